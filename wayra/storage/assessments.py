"""The engine's results: each room's snapshot, day reports, assessments by the minute and hourly sums."""

from collections.abc import Collection
from contextlib import suppress
from itertools import repeat

import numpy as np
from pydantic import ValidationError
from sqlalchemy import Connection, Table, bindparam, delete, select, update

from wayra.core.assessment import DayReport, Hourly, Snapshot, Timeline, day_of, day_span
from wayra.core.findings import Ventilation
from wayra.core.series import Floats
from wayra.core.times import DAY_S, Span
from wayra.storage import tables as t
from wayra.storage.sql import fetch_numbers, from_json, insert_new, nullable, to_json, to_ms, upsert

_OF_ROOM = t.snapshots.c.room_key == bindparam("room")
_CLAIM = (
    update(t.snapshots)
    .where(_OF_ROOM, t.snapshots.c.revision == bindparam("seen"))
    .values(revision=t.snapshots.c.revision + 1)
)
_SAVE_SNAPSHOT = update(t.snapshots).where(_OF_ROOM)


def revisions(connection: Connection, room_keys: Collection[int]) -> dict[int, int]:
    query = select(t.snapshots.c.room_key, t.snapshots.c.revision).where(
        t.snapshots.c.room_key.in_(list(room_keys))
    )
    return {row.room_key: row.revision for row in connection.execute(query)}


def claim(connection: Connection, room_key: int, revision: int) -> bool:
    """Takes the right to write a room's results. False if another engine has done so since `revision`."""
    return connection.execute(_CLAIM, {"room": room_key, "seen": revision}).rowcount == 1


def hold_room(connection: Connection, room_key: int) -> None:
    """Keeps other engines from writing the room until this transaction ends."""
    connection.execute(select(t.snapshots.c.revision).where(_OF_ROOM).with_for_update(), {"room": room_key})


def save_snapshot(connection: Connection, room_key: int, snapshot: Snapshot | None) -> None:
    connection.execute(_SAVE_SNAPSHOT, {"room": room_key, "snapshot": snapshot and to_json(snapshot)})


def load_snapshots(connection: Connection, room_keys: Collection[int] | None = None) -> dict[int, Snapshot]:
    """By room key. A room has none if it has no readings, or a damaged one that awaits the full pass."""
    query = select(t.snapshots).where(t.snapshots.c.snapshot.is_not(None))
    if room_keys is not None:
        query = query.where(t.snapshots.c.room_key.in_(list(room_keys)))
    snapshots = {}
    for row in connection.execute(query):
        with suppress(ValidationError):
            snapshots[row.room_key] = from_json(Snapshot, row.snapshot)
    return snapshots


def load_reports(connection: Connection, room_key: int, span: Span) -> list[DayReport]:
    """Those of the days that the span touches, oldest first."""
    columns = t.day_reports.c
    days = columns.day.between(day_of(span.start_s), day_of(span.end_s))
    query = select(columns.report).where(columns.room_key == room_key, days).order_by(columns.day)
    return [from_json(DayReport, text) for text in connection.scalars(query)]


def reported_days(connection: Connection, room_key: int, span: Span) -> list[int]:
    columns = t.day_reports.c
    days = columns.day.between(day_of(span.start_s), day_of(span.end_s))
    return list(
        connection.scalars(
            select(columns.day).where(columns.room_key == room_key, days).order_by(columns.day)
        )
    )


def load_ventilation(connection: Connection, room_key: int, span: Span) -> list[Ventilation]:
    """The estimates that overlap the span, oldest first."""
    reports = load_reports(connection, room_key, Span(span.start_s - DAY_S, span.end_s + DAY_S))
    return [found for report in reports for found in report.ventilation if found.span.overlaps(span)]


def load_timeline(connection: Connection, room_key: int, span: Span) -> Timeline:
    """At most one assessment a minute. Beyond a few weeks, use `load_hourly`."""
    return Timeline(*_load_rows(connection, t.assessments, room_key, span).T)


def load_hourly(connection: Connection, room_key: int, span: Span) -> Hourly:
    return Hourly(*_load_rows(connection, t.hourly, room_key, span).T)


def save_day(
    connection: Connection, room_key: int, report: DayReport, timeline: Timeline, hourly: Hourly
) -> None:
    upsert(connection, t.day_reports, room_key=room_key, day=report.day, report=to_json(report))
    _replace_rows(connection, t.assessments, room_key, day_span(report.day), timeline.table)
    _replace_rows(connection, t.hourly, room_key, day_span(report.day), hourly.table)


def delete_day(connection: Connection, room_key: int, day: int) -> None:
    connection.execute(
        delete(t.day_reports).where(t.day_reports.c.room_key == room_key, t.day_reports.c.day == day)
    )
    for table in (t.assessments, t.hourly):
        _delete_rows(connection, table, room_key, day_span(day))


def _load_rows(connection: Connection, table: Table, room_key: int, span: Span) -> Floats:
    query = select(*list(table.c)[1:]).where(
        table.c.room_key == room_key,
        table.c.time_ms >= to_ms(span.start_s),
        table.c.time_ms < to_ms(span.end_s),
    )
    rows = fetch_numbers(connection, query.order_by(table.c.time_ms))
    rows[:, 0] /= 1000
    return rows


def _delete_rows(connection: Connection, table: Table, room_key: int, span: Span) -> None:
    during = (table.c.time_ms >= to_ms(span.start_s)) & (table.c.time_ms < to_ms(span.end_s))
    connection.execute(delete(table).where(table.c.room_key == room_key, during))


def _replace_rows(connection: Connection, table: Table, room_key: int, span: Span, rows: Floats) -> None:
    """Rewrites only from the first row that differs, which spares an SD card most of the day."""
    stored = _load_rows(connection, table, room_key, span)
    old, new = stored[: len(rows)], rows[: len(stored)]
    same = ((old == new) | (np.isnan(old) & np.isnan(new))).all(axis=1)
    kept = len(same) if same.all() else int(same.argmin())
    if kept < len(stored):
        _delete_rows(connection, table, room_key, Span(stored[kept, 0], span.end_s))
    time_s, *others = rows[kept:].T
    columns = (nullable(time_s * 1000, whole=True), *map(nullable, others))
    insert_new(connection, table, list(zip(repeat(room_key), *columns)))
