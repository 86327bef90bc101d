"""What a caller gives to the reader of logs, and what it gets back."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Literal

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.series import Series

DateOrder = Literal["dmy", "mdy", "ymd"]
OptionName = Literal["date_order", "column", "select", "sheet", "start", "interval_s"]

_LISTED = 12
_SHOWN_CHARACTERS = 80


@dataclass(frozen=True, kw_only=True)
class LogOptions:
    """What settles a file that cannot speak for itself."""

    timezone: tzinfo | None = None  # of times that carry none; None is UTC, with a warning
    date_order: DateOrder | None = None
    column: str | None = None  # the CO2 column's heading, or its position from 1
    select: str | None = None  # the sensor or room to take from a file that holds several
    sheet: str | None = None  # of a workbook, or a file inside a ZIP
    start: datetime | None = None  # when a log without dates began
    interval_s: float | None = None  # what one count of a time column without a unit stands for
    undated_ok: bool = False  # without `start`, put such a log on a stand-in day: never for storing


@dataclass(frozen=True)
class Skipped:
    reason: Message
    count: int
    first_line: int


@dataclass(frozen=True, kw_only=True)
class Log:
    """Every row is accounted for: `rows == len(series) + skipped_count`. Titles and headers are no rows."""

    series: Series
    layout: str
    column: str
    device: str | None
    rows: int
    skipped: tuple[Skipped, ...] = ()
    warnings: tuple[Message, ...] = ()

    @property
    def skipped_count(self) -> int:
        return sum(skipped.count for skipped in self.skipped)


class AmbiguousLogError(InputError):
    """Setting `option` of `LogOptions` settles it. `choices` is empty where the value must be typed."""

    def __init__(self, message: Message, option: OptionName, choices: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)


def shown(text: str) -> str:
    """A file's own text, made fit for a message: short, and with nothing that a terminal would obey."""
    clean = "".join(letter if letter.isprintable() else " " for letter in text[:_SHOWN_CHARACTERS])
    return clean.strip() + "…" * (len(text) > _SHOWN_CHARACTERS)


def listed(texts: Iterable[str]) -> str:
    quoted = [f'"{shown(text)}"' for text in texts if text]
    return ", ".join(quoted[:_LISTED]) + ", …" * (len(quoted) > _LISTED)
