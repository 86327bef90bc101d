"""The chosen period, to take away."""

from collections.abc import Callable, Iterator

import streamlit as st
from sqlalchemy import Connection

from wayra.core.messages import Message
from wayra.core.records import RoomRecord
from wayra.core.times import Span
from wayra.engine.export import assessments_csv, readings_csv
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.markup import section
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.views.room.period import Period

Writer = Callable[[Connection, int, Span], Iterator[str]]


def show_downloads(record: RoomRecord, period: Period) -> None:
    section(Message("monitor.downloads"))
    with st.container(horizontal=True):
        _csv_button(Message("monitor.readings_csv"), "readings", readings_csv, record, period)
        _csv_button(Message("monitor.assessments_csv"), "assessments", assessments_csv, record, period)


def _csv_button(label: Message, name: str, write: Writer, record: RoomRecord, period: Period) -> None:
    def contents() -> str:
        with current_site().database.read() as connection:
            return "".join(write(connection, record.key, period.span(connection, record.key)))

    file_name = f"{record.room.id}-{name}.csv"
    st.download_button(
        md(label), contents, file_name, "text/csv", on_click="ignore", icon=":material/download:"
    )
