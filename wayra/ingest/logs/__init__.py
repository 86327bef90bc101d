"""Logged files to readings. docs/logged-files.md gives the rules."""

from wayra.ingest.logs.log import AmbiguousLogError, DateOrder, Log, LogOptions, Skipped
from wayra.ingest.logs.reader import read_log, read_log_bytes

__all__ = ["AmbiguousLogError", "DateOrder", "Log", "LogOptions", "Skipped", "read_log", "read_log_bytes"]
