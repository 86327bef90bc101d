"""Weekly hours in local time: when a room is open, and who is expected in it."""

from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta, tzinfo
from typing import Literal, get_args

from pydantic import Field

from wayra.core.schema import Schema
from wayra.core.times import Span

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


class Hours(Schema):
    """An `end` that is not after `start` falls on the next day."""

    days: tuple[Weekday, ...] = WEEKDAYS
    start: time
    end: time

    def spans(self, within: Span, zone: tzinfo) -> Iterator[Span]:
        """Each whole occurrence that touches `within`, in order."""
        day = datetime.fromtimestamp(within.start_s, zone).date() - timedelta(days=1)
        length = timedelta(days=self.end <= self.start)
        while (start_s := datetime.combine(day, self.start, zone).timestamp()) <= within.end_s:
            end_s = datetime.combine(day + length, self.end, zone).timestamp()
            if WEEKDAYS[day.weekday()] in self.days and end_s > within.start_s:
                yield Span(start_s, end_s)
            day += timedelta(days=1)


class Booking(Hours):
    """A regular class, show or shift. Each occurrence is a new group of people."""

    occupants: int = Field(ge=1, le=100_000)


def open_spans(hours: Iterable[Hours], within: Span, zone: tzinfo) -> tuple[Span, ...]:
    return tuple(sorted(span for entry in hours for span in entry.spans(within, zone)))
