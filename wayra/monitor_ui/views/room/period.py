"""Which stretch of a room's past is shown."""

import time
from dataclasses import dataclass
from datetime import date

import streamlit as st
from sqlalchemy import Connection

from wayra.core.assessment import Snapshot
from wayra.core.messages import Message
from wayra.core.records import RoomRecord
from wayra.core.times import ALWAYS, CLOCK_SLACK_S, DAY_S, HOUR_S, Span
from wayra.monitor_ui.shell.formats import DATE_INPUT_FORMAT, days_span, local
from wayra.monitor_ui.shell.language import md
from wayra.storage.retention import recorded_extent

_LENGTHS_S = {"hours": 3 * HOUR_S, "day": DAY_S, "week": 7 * DAY_S, "month": 30 * DAY_S, "year": 365 * DAY_S}
_DATES = "dates"
_EARLIEST, _LATEST = date(1971, 1, 1), date(2199, 12, 31)


@dataclass(frozen=True)
class Period:
    """Either fixed dates, or the stretch of this length that ends with the room's newest reading."""

    length_s: float
    dates: Span | None = None

    def span(self, connection: Connection, room_key: int) -> Span:
        if self.dates:
            return self.dates
        # One reading with a wrong date must not carry the charts off into the future.
        past = recorded_extent(connection, room_key, Span(0, time.time() + CLOCK_SLACK_S))
        extent = past or recorded_extent(connection, room_key, ALWAYS) or Span(0, time.time())
        return Span(max(extent.end_s - self.length_s, extent.start_s), extent.end_s + 1)


def choose_period(record: RoomRecord, snapshot: Snapshot) -> Period:
    # A room that has stood empty, or whose readings are an old log, has more to show in a week.
    in_use = snapshot.exposure and time.time() - snapshot.exposure.span.middle_s < DAY_S
    first = st.session_state.setdefault(f"first_period_{record.key}", "day" if in_use else "week")
    with st.container(horizontal=True, vertical_alignment="center", key="period"):
        chosen = st.segmented_control(
            md(Message("monitor.period")),
            [*_LENGTHS_S, _DATES],
            default=first,
            required=True,
            format_func=lambda name: md(Message(f"monitor.period_{name}")),
            label_visibility="collapsed",
            key=f"period_{record.key}",
        )
        if chosen != _DATES:
            return Period(_LENGTHS_S[chosen or first])
        last = st.session_state.setdefault(f"first_date_{record.key}", local(snapshot.time_s).date())
        days = [_ask_day(label, last) for label in (Message("monitor.from_day"), Message("monitor.to_day"))]
    span = days_span(min(days), max(days))
    return Period(span.duration_s, span)


def _ask_day(label: Message, shown: date) -> date:
    return st.date_input(
        md(label),
        shown,
        _EARLIEST,
        max(_LATEST, shown),
        format=DATE_INPUT_FORMAT,
        required=True,
        label_visibility="collapsed",
        width=150,
    )
