"""Calendar dates as case tables write them. A time of day or a zone after the date is ignored."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from typing import get_args

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.times import DAY_S
from wayra.ingest.cases.names import fold
from wayra.ingest.logs import DateOrder

_MONTH_NAMES = "jan|ene feb mar apr|abr may jun jul aug|ago sep|set oct nov dec|dic"
_MONTHS = {name: n for n, names in enumerate(_MONTH_NAMES.split(), 1) for name in names.split("|")}
_CLOCK = re.compile(r"[T ,:]+\d{1,2}:\d\d.*$")
_NUMERIC = re.compile(r"(?:X|[^\W\d]+\.?,? )?(\d{1,4})[-/. _]+(\d{1,2})[-/. _]+(\d{1,4})\.?Z?", re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:T?\d{4,6}Z?)?", re.ASCII)
_WEEK = re.compile(r"(\d{4})[- ]?(?:W|SE|S)[- ]?(\d{1,2})", re.ASCII | re.IGNORECASE)
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?|\d{9,10}(?:\d{3})?", re.ASCII)
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_YEARS = range(1900, 2100)
_ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)


def parse_date(cell: str, order: DateOrder, *, serial: bool = False) -> date | None:
    """A week stands for its last day. `serial` allows a spreadsheet's day number, or seconds since 1970."""
    text = _CLOCK.sub("", cell.strip().removeprefix("'")) if len(cell) < 60 else ""
    with suppress(ValueError, OverflowError):
        if week := _WEEK.fullmatch(text):
            return _checked(date.fromisocalendar(int(week[1]), 1, 7) + timedelta(weeks=int(week[2]) - 1))
        if serial and _SERIAL.fullmatch(text):
            return _checked(_from_serial(text))
        if parts := _with_month_name(text) or _in_figures(text, order):
            year, month, day = parts
            return _checked(date(year + (2000 if year < 100 else 0), month, day))
    return None


def is_date(cell: str, *, serial: bool = False) -> bool:
    return any(parse_date(cell, order, serial=serial) for order in _ORDERS)


def parse_dates(cells: Iterable[str], order: DateOrder | None) -> dict[str, date]:
    """The readable cells, in the order of day and month that reads the most and packs them closest."""
    distinct = set(cells)
    readings = [
        {cell: day for cell in distinct if (day := parse_date(cell, each, serial=True))}
        for each in ([order] if order else _ORDERS)
    ]
    best, *others = sorted(readings, key=_implausibility)
    for other in others:
        if other != best and _implausibility(other) == _implausibility(best):
            example = min(cell for cell in best if best[cell] != other.get(cell))
            raise InputError(Message("cases.ambiguous_dates", text=example))
    return best


def _implausibility(dates: dict[str, date]) -> tuple[int, int]:
    return -len(dates), (max(dates.values()) - min(dates.values())).days if dates else 0


def _checked(day: date) -> date | None:
    return day if day.year in _YEARS else None


def _from_serial(text: str) -> date:
    if len(text) in (9, 10, 13) and text.isdigit():
        return date(1970, 1, 1) + timedelta(days=int(text[:10]) // DAY_S)
    return _SPREADSHEET_EPOCH + timedelta(days=int(text[:5]))


def _in_figures(text: str, order: DateOrder) -> tuple[int, int, int] | None:
    if not (
        match := _COMPACT.fullmatch(text) or _NUMERIC.fullmatch(fold(text) if not text.isascii() else text)
    ):
        return None
    a, b, c = map(int, match.groups())
    if len(match[1]) == 4 or (order == "ymd" and len(match[1]) == 2):
        return (a, b, c) if len(match[3]) <= 2 else None
    if order == "ymd" or len(match[3]) not in (2, 4):
        return None
    return (c, b, a) if order == "dmy" else (c, a, b)


def _with_month_name(text: str) -> tuple[int, int, int] | None:
    tokens = re.findall(r"[a-z]+|[0-9]+", fold(text))
    months = [_MONTHS[token[:3]] for token in tokens if token[:3] in _MONTHS]
    numbers = [token for token in tokens if token.isdigit()]
    if not months or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return int(year), months[-1], int(day)  # the last, since "martes" also begins like March
