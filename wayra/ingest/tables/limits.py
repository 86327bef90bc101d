"""Sizes beyond which a file is refused at once. A year of one-minute AirVisual rows takes 45 MB."""

from dataclasses import dataclass

from wayra.core.errors import InputError
from wayra.core.messages import Message

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 250 * MEGABYTE  # also for all that an archive or a workbook unpacks to
MAX_JSON_BYTES = 50 * MEGABYTE  # parsed whole, at about ten times its size in memory
MAX_JSON_RECORDS = 2_000_000
MAX_LINE_BYTES = 100_000
MAX_ROWS = 10_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_ARCHIVE_FILES = 1000


def check_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise InputError(Message("tables.too_large", name=name, limit=limit // MEGABYTE))


@dataclass
class Tally:
    """What a file has come to so far, over all its sheets and packed files."""

    name: str
    unpacked_bytes: int = 0
    text_bytes: int = 0  # a workbook stores a repeated text only once
    cells: int = 0

    def add_unpacked(self, size: int) -> None:
        self.unpacked_bytes += size
        check_size(self.name, self.unpacked_bytes)

    def add_row(self, cells: list[str]) -> None:
        self.text_bytes += sum(map(len, cells))
        self.cells += len(cells) or 1
        check_size(self.name, self.text_bytes)
        if self.cells > MAX_SHEET_CELLS:
            raise InputError(Message("tables.too_many_cells", name=self.name, limit=MAX_SHEET_CELLS))
