"""A table of case counts, in whatever layout, to one clean daily series for each region."""

from wayra.ingest.cases.casefile import TOTAL, CaseFile, read_cases
from wayra.ingest.cases.options import Counts, DateOrder, ReadOptions

__all__ = ["TOTAL", "CaseFile", "Counts", "DateOrder", "ReadOptions", "read_cases"]
