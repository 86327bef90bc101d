"""Which of 01/02/03 is the day, from the evidence of a whole file."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import get_args

import numpy as np

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.series import Floats
from wayra.core.times import DAY_S, EARLIEST_CLOCK_S, HOUR_S
from wayra.ingest.logs.arrays import Ints, usual_step_s
from wayra.ingest.logs.log import AmbiguousLogError, DateOrder
from wayra.ingest.logs.stamps import Form, WrittenDate

ORDERS: tuple[DateOrder, ...] = get_args(DateOrder)
_YEARS = range(1970, 2100)
_GARBLED_SHARE = 0.02  # so few impossible dates are a logger's glitches, and no evidence against an order
_MUCH_SHORTER = 10
_STATED: dict[DateOrder, str] = {
    "ymd": r"\b(?:y{2,4}|a{2,4}) ?m{1,2} ?d{1,2}\b",
    "dmy": r"\bd{1,2} ?m{1,2} ?[ya]{1,4}\b|\bd[ai][ya] m\w+ (?:year|ano)",
    "mdy": r"\bm{1,2} ?d{1,2} ?[ya]{1,4}\b|\bm\w+ d[ai][ya] (?:year|ano)",
}


@dataclass(frozen=True, kw_only=True)
class Hints:
    chosen: DateOrder | None
    usual: DateOrder | None  # for the product that wrote the file
    heading: str  # as `words` gives it
    file_name: str
    from_spreadsheet: bool


def midnights(dates: Ints, clock_s: Floats, lines: Ints, hints: Hints) -> tuple[Floats, list[Message]]:
    """Each row's date as seconds since 1970, or NaN, and warnings about what had to be inferred."""
    column = _Dates(dates, clock_s, lines)
    order, warnings = _settle(column, hints) if column.open_rows.any() else (ORDERS[0], [])
    days_s = column.read(order)
    if hints.from_spreadsheet or column.open_rows.any():
        # A spreadsheet that expects the other order swaps the dates that it can, and leaves the rest as text.
        swapped_s = column.read(order, swap=True)
        possible = np.isfinite(swapped_s).sum() == np.isfinite(days_s).sum()
        if possible and column.step_s <= HOUR_S and column.joins(swapped_s) > column.joins(days_s):
            days_s, warnings = swapped_s, [*warnings, Message("logs.dates_swapped_back")]
    return days_s[column.date_of], warnings


class _Dates:
    """The distinct dates of a column. Methods take and give one value for each of them."""

    def __init__(self, dates: Ints, clock_s: Floats, lines: Ints) -> None:
        packed = np.unique(dates[np.flatnonzero(np.diff(dates, prepend=-1))])
        self.date_of = np.searchsorted(packed, dates)
        self.written = [WrittenDate.unpack(date) if date else None for date in packed.tolist()]
        is_open = [date is not None and date.form != Form.YEAR_FIRST for date in self.written]
        self.open_rows = np.bincount(self.date_of, minlength=len(packed)) * np.array(is_open, bool)
        self._clock_s, self._lines = clock_s, lines

    def read(self, order: DateOrder, *, swap: bool = False) -> Floats:
        return np.array([_midnight_s(date, order, swap) if date else np.nan for date in self.written])

    @cached_property
    def step_s(self) -> float:
        return usual_step_s(self._clock_s) or DAY_S

    def joins(self, days_s: Floats) -> int:
        """How often the log runs on unbroken from one date to the next."""
        rows = np.flatnonzero(np.diff(self.date_of))
        steps = np.diff([days_s[self.date_of[at]] + self._clock_s[at] for at in (rows, rows + 1)], axis=0)
        return int((np.abs(steps) <= max(1.5 * self.step_s, HOUR_S)).sum())

    def example(self, among: Ints) -> dict[str, str | int]:
        row = int((among > 0)[self.date_of].argmax())
        _, *parts = self.written[self.date_of[row]] or (0,)
        return {"line": int(self._lines[row]), "date": "/".join(f"{part:02}" for part in parts)}


def _midnight_s(date: WrittenDate, order: DateOrder, swap: bool) -> float:
    form, *parts = date
    if form == Form.YEAR_FIRST:
        year, month, day = (parts[0], parts[2], parts[1]) if swap else parts
    else:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        year += 0 if year >= 100 else 2000 if year < 70 else 1900
    with suppress(ValueError):
        return datetime(year, month, day, tzinfo=UTC).timestamp() if year in _YEARS else np.nan
    return np.nan


def _settle(column: _Dates, hints: Hints) -> tuple[DateOrder, list[Message]]:
    days_s = {order: np.where(column.open_rows > 0, column.read(order), np.nan) for order in ORDERS}
    orders = _possible(column, days_s, hints.chosen)
    for evidence, certain in _evidence(column, days_s, hints):
        scores = {order: evidence(order) for order in orders}
        best = [order for order in orders if scores[order] == max(scores.values())]
        if all(np.array_equal(days_s[best[0]], days_s[order], equal_nan=True) for order in best):
            first = f"{datetime.fromtimestamp(np.nanmin(days_s[best[0]], initial=2**32), UTC):%Y-%m-%d}"
            return best[0], [] if certain else [Message("logs.date_order_assumed", first=first)]
        orders = best
    message = Message(
        "logs.date_order_unknown", choices=", ".join(orders), **column.example(column.open_rows)
    )
    raise AmbiguousLogError(message, "date_order", orders)


def _possible(column: _Dates, days_s: dict[DateOrder, Floats], chosen: DateOrder | None) -> list[DateOrder]:
    readable = column.open_rows * np.isfinite(list(days_s.values())).any(axis=0)
    unfit = {order: readable * np.isnan(days_s[order]) for order in ORDERS}
    orders = [order for order in ORDERS if unfit[order].sum() <= _GARBLED_SHARE * readable.sum()]
    if not orders:
        raise InputError(Message("logs.date_orders_mixed", **column.example(min(unfit.values(), key=np.sum))))
    if chosen and chosen not in orders:
        example = column.example(unfit[chosen])
        message = Message("logs.date_order_wrong", order=chosen, choices=", ".join(orders), **example)
        raise AmbiguousLogError(message, "date_order", orders)
    return [chosen] if chosen else orders


def _evidence(
    column: _Dates, days_s: dict[DateOrder, Floats], hints: Hints
) -> list[tuple[Callable[[DateOrder], float], bool]]:
    """Scores for an order, the strongest first, each with whether it is proof or only likelihood."""
    dotted = any(date and date.form == Form.DOTTED for date in column.written)
    named = re.findall(r"(20\d\d)[-_]?(\d\d)[-_]?(\d\d)", hints.file_name)
    named_s = [_midnight_s(WrittenDate(Form.YEAR_FIRST, *map(int, date)), "ymd", False) for date in named]
    known_s = {order: days[np.isfinite(days)] for order, days in days_s.items()}
    spans_s = {order: np.ptp(days) if len(days) else np.inf for order, days in known_s.items()}
    tomorrow_s = time.time() + DAY_S
    return [
        (lambda order: column.joins(days_s[order]), True),
        (lambda order: column.open_rows[np.isfinite(days_s[order])].sum(), True),
        (lambda order: bool(re.search(_STATED[order], hints.heading)), True),
        (lambda order: bool(np.isin(named_s, known_s[order]).any()), True),
        (lambda order: dotted and order == "dmy", True),
        (lambda order: all(EARLIEST_CLOCK_S <= day_s <= tomorrow_s for day_s in known_s[order]), False),
        (lambda order: spans_s[order] < _MUCH_SHORTER * min(spans_s.values()), False),
        (lambda order: order == hints.usual, False),
    ]
