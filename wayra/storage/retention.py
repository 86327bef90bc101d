"""Days that retention has dealt with.

A *frozen* day's results are final: the engine never works it out again. A *pruned* day is a frozen one
whose readings and assessments by the minute are gone, which leaves its report, hourly sums and alerts.
"""

from collections.abc import Iterator

from sqlalchemy import ColumnElement, Connection, delete, func, select, update

from wayra.core.assessment import day_of, day_span
from wayra.core.times import Span
from wayra.storage import tables as t
from wayra.storage.readings import room_extent
from wayra.storage.sql import insert_new, to_ms

_FROZEN, _REPORTS = t.frozen_days.c, t.day_reports.c


def days_to_prune(connection: Connection, detail_days: int, today: int) -> list[tuple[int, int]]:
    """Each room's key with its days that have at least `detail_days` assessed ones after them.

    Counting days with readings, and not the calendar's, means that a clock which leaps ahead deletes nothing.
    """
    found = []
    for room_key in connection.scalars(select(t.rooms.c.key).order_by(t.rooms.c.key)).all():
        reported = select(_REPORTS.day).where(_REPORTS.room_key == room_key, _REPORTS.day <= today)
        old = reported.order_by(_REPORTS.day.desc()).offset(detail_days).subquery()
        pruned = select(_FROZEN.day).where(_FROZEN.room_key == room_key, _FROZEN.pruned)
        days = connection.scalars(select(old.c.day).where(old.c.day.not_in(pruned)).order_by(old.c.day))
        found += [(room_key, day) for day in days]
    return found


def freeze(connection: Connection, room_key: int, day: int) -> None:
    """Notes how many readings the day's results stand for. A day that is frozen already stays as it was."""
    insert_new(connection, t.frozen_days, [(room_key, day, _count(connection, room_key, day), False)])


def prune(connection: Connection, room_key: int, day: int) -> int:
    """Returns how many readings of this frozen day were deleted: none, if any has come since it froze."""
    of_day = (_FROZEN.room_key == room_key, _FROZEN.day == day, ~_FROZEN.pruned)
    if (summarized := connection.scalar(select(_FROZEN.readings).where(*of_day))) is None:
        return 0
    connection.execute(update(t.frozen_days).where(*of_day).values(pruned=True))
    span, minutes = day_span(day), t.assessments.c
    during = (minutes.time_ms >= to_ms(span.start_s), minutes.time_ms < to_ms(span.end_s))
    connection.execute(delete(t.assessments).where(minutes.room_key == room_key, *during))
    with connection.begin_nested() as deletion:
        deleted = 0
        for sensor_key, own in _readings_of(connection, room_key, day):
            # A sensor's newest reading stays, since it tells when the sensor was last heard.
            newest = select(func.max(t.readings.c.time_ms)).where(t.readings.c.sensor_key == sensor_key)
            older = t.readings.c.time_ms < (connection.scalar(newest) or 0)
            deleted += connection.execute(delete(t.readings).where(own, older)).rowcount
        if deleted + _count(connection, room_key, day) == summarized:
            return deleted
        deletion.rollback()
        return 0


def frozen_days(connection: Connection, room_key: int, span: Span) -> list[int]:
    return list(connection.scalars(select(_FROZEN.day).where(_within(room_key, span)).order_by(_FROZEN.day)))


def pruned_span(connection: Connection, room_key: int, span: Span) -> Span | None:
    """The part of the span from its first pruned day to its last."""
    query = select(func.min(_FROZEN.day), func.max(_FROZEN.day)).where(
        _within(room_key, span), _FROZEN.pruned
    )
    first, last = connection.execute(query).one()
    if first is None:
        return None
    return Span(max(day_span(first).start_s, span.start_s), min(day_span(last).end_s, span.end_s))


def recorded_extent(connection: Connection, room_key: int, span: Span) -> Span | None:
    """Like `room_extent`, but the hours of pruned days count too."""
    extent = room_extent(connection, room_key, span)
    times_s = [extent.start_s, extent.end_s] if extent else []
    if pruned := pruned_span(connection, room_key, span):
        hour = t.hourly.c.time_ms
        own = (t.hourly.c.room_key == room_key, hour >= to_ms(pruned.start_s), hour < to_ms(pruned.end_s))
        ends_ms = (connection.scalar(select(end(hour)).where(*own)) for end in (func.min, func.max))
        times_s += [time_ms / 1000 for time_ms in ends_ms if time_ms is not None]
    return Span(min(times_s), max(times_s)) if times_s else None


def _within(room_key: int, span: Span) -> ColumnElement[bool]:
    last_day = day_of(span.end_s - 0.001)  # a span stops short of its end
    return (_FROZEN.room_key == room_key) & _FROZEN.day.between(day_of(span.start_s), last_day)


def _count(connection: Connection, room_key: int, day: int) -> int:
    return sum(
        connection.execute(select(func.count()).select_from(t.readings).where(own)).scalar_one()
        for _, own in _readings_of(connection, room_key, day)
    )


def _readings_of(
    connection: Connection, room_key: int, day: int
) -> Iterator[tuple[int, ColumnElement[bool]]]:
    """For each sensor that was in the room that day: its key, and what picks its readings from there."""
    start_ms, end_ms = to_ms(day_span(day).start_s), to_ms(day_span(day).end_s)
    placed, time_ms = t.placements.c, t.readings.c.time_ms
    stays = select(t.placements).where(
        placed.room_key == room_key, placed.from_ms < end_ms, placed.until_ms > start_ms
    )
    for stay in connection.execute(stays).all():
        during = (time_ms >= max(stay.from_ms, start_ms)) & (time_ms < min(stay.until_ms, end_ms))
        yield stay.sensor_key, (t.readings.c.sensor_key == stay.sensor_key) & during
