"""The engine's queue. Whatever alters a room's record notes the stretch here, in the same transaction."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from sqlalchemy import Connection, bindparam, delete, func, select, text

from wayra.core.times import Span
from wayra.storage import tables as t
from wayra.storage.sql import to_ms

_COLUMNS = ("room_key", "first_ms", "last_ms")
_NOTE_READINGS = t.changes.insert().from_select(
    _COLUMNS,
    select(
        t.placements.c.room_key, *(bindparam(name, type_=t.changes.c[name].type) for name in _COLUMNS[1:])
    ).where(
        t.placements.c.sensor_key == bindparam("sensor_key"),
        t.placements.c.from_ms <= bindparam("last_ms"),
        t.placements.c.until_ms > bindparam("first_ms"),
    ),
)
_MARK_STALE = text(
    "INSERT INTO stale_days SELECT :room, :day WHERE NOT EXISTS "
    "(SELECT 1 FROM frozen_days WHERE room_key = :room AND day = :day) ON CONFLICT DO NOTHING"
)
_MOST_WAITING = 50_000


@dataclass(frozen=True)
class Change:
    id: int
    room_key: int
    span: Span


def note_change(connection: Connection, room_key: int, span: Span) -> None:
    row = {"room_key": room_key, "first_ms": to_ms(span.start_s), "last_ms": to_ms(span.end_s)}
    connection.execute(t.changes.insert(), row)


def note_readings(connection: Connection, stretches: Iterable[tuple[int, int, int]]) -> None:
    """Takes each sensor's key with its first and last new time, and finds the rooms that it was in."""
    rows = [{"sensor_key": key, "first_ms": first, "last_ms": last} for key, first, last in stretches]
    connection.execute(_NOTE_READINGS, rows)


def waiting_changes(connection: Connection, room_key: int | None = None) -> list[Change]:
    query = select(t.changes).order_by(t.changes.c.id)
    if room_key is not None:
        query = query.where(t.changes.c.room_key == room_key)
    return [
        Change(row.id, row.room_key, Span(row.first_ms / 1000, row.last_ms / 1000))
        for row in connection.execute(query)
    ]


def drop_changes(connection: Connection, changes: Collection[Change]) -> None:
    if changes:
        statement = delete(t.changes).where(t.changes.c.id == bindparam("done"))
        connection.execute(statement, [{"done": change.id} for change in changes])


def merge_changes(connection: Connection) -> None:
    """Bounds the queue while no engine works it off, by leaving one stretch for each room."""
    if connection.execute(select(func.count()).select_from(t.changes)).scalar_one() <= _MOST_WAITING:
        return
    waiting = waiting_changes(connection)
    merged: dict[int, Span] = {}
    for change in waiting:
        new, so_far = change.span, merged.get(change.room_key, change.span)
        merged[change.room_key] = Span(min(new.start_s, so_far.start_s), max(new.end_s, so_far.end_s))
    drop_changes(connection, waiting)
    for room_key, span in merged.items():
        note_change(connection, room_key, span)


def mark_stale(connection: Connection, room_key: int, days: Iterable[int]) -> None:
    """Passes over frozen days, some of whose readings may be gone."""
    if rows := [{"room": room_key, "day": day} for day in days]:
        connection.execute(_MARK_STALE, rows)


def mark_fresh(connection: Connection, room_key: int, through_day: int) -> None:
    columns = t.stale_days.c
    connection.execute(delete(t.stale_days).where(columns.room_key == room_key, columns.day <= through_day))


def stale_days(connection: Connection, room_key: int) -> list[int]:
    columns = t.stale_days.c
    return list(
        connection.scalars(select(columns.day).where(columns.room_key == room_key).order_by(columns.day))
    )


def rooms_with_stale_days(connection: Connection) -> list[int]:
    return list(connection.scalars(select(t.stale_days.c.room_key).distinct()))
