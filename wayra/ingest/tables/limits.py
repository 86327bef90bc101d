"""Sizes beyond which a file is refused at once. A year of one-minute AirVisual rows takes 45 MB."""

from wayra.core.errors import InputError
from wayra.core.messages import Message

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 250 * MEGABYTE  # also for all that an archive or a workbook unpacks to
MAX_JSON_BYTES = 50 * MEGABYTE  # parsed whole, at about ten times its size in memory
MAX_LINE_BYTES = 100_000
MAX_ROWS = 10_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_ARCHIVE_FILES = 1000


def check_size(name: str, size: int, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise InputError(Message("tables.too_large", name=name, limit=limit // MEGABYTE))
