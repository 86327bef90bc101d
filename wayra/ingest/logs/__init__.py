"""Logged files to readings. docs/logged-files.md gives the rules.

`reader` takes a table through three steps. `plan` studies its first rows (`header`, `layouts`, `columns`,
`time_columns`). `scan` turns the chosen columns into arrays (`stamps`, `values`, `labels`). `readings` then
judges with the whole file in view (`timeline`, `date_order`, `local_time`, `checks`).
"""

from wayra.ingest.logs.log import AmbiguousLogError, DateOrder, Log, LogOptions, Skipped
from wayra.ingest.logs.reader import read_log, read_log_bytes

__all__ = ["AmbiguousLogError", "DateOrder", "Log", "LogOptions", "Skipped", "read_log", "read_log_bytes"]
