"""A table of case counts, in whatever layout, to one clean daily series for each region.

`grid` and `columns` find what the table holds, `layouts` reads it, and `counting` tells new counts from
totals. `casefile` then cleans a region when it is asked for, with `repair`, `tail` and `summing`.
`importing` stores a region at a site, and `refresh` does so from a `download` on a schedule.
"""

from wayra.ingest.cases.casefile import CaseFile, read_cases
from wayra.ingest.cases.options import Counts, ReadOptions

__all__ = ["CaseFile", "Counts", "ReadOptions", "read_cases"]
