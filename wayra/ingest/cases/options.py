"""What a user may have to say about a file that does not explain itself."""

from dataclasses import dataclass
from enum import StrEnum

from wayra.ingest.logs import DateOrder


class Counts(StrEnum):
    NEW = "new"
    CUMULATIVE = "cumulative"


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`column` is the heading of the case counts. None leaves each to be detected."""

    column: str | None = None
    counts: Counts | None = None
    date_order: DateOrder | None = None
