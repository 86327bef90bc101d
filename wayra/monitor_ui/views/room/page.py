"""The room page, from the top down."""

import streamlit as st

from wayra.core.messages import Message
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.views.choosing import room_in_url
from wayra.monitor_ui.views.room.details import show_details
from wayra.monitor_ui.views.room.downloads import show_downloads
from wayra.monitor_ui.views.room.group import offer_group_dialog
from wayra.monitor_ui.views.room.history import show_history
from wayra.monitor_ui.views.room.now import show_now
from wayra.monitor_ui.views.room.period import choose_period
from wayra.monitor_ui.views.room.weeks import show_weeks
from wayra.storage.assessments import load_snapshots


def show() -> None:
    if (record := room_in_url("room")) is None:
        return
    with current_site().database.read() as connection:
        snapshot = load_snapshots(connection, [record.key]).get(record.key)
    offer_group_dialog(record.room, snapshot)
    show_now(record.room.id, had_readings=snapshot is not None)
    if snapshot is None:
        return
    with st.expander(md(Message("monitor.details")), icon=":material/calculate:"):
        show_details(record.room.id)
    period = choose_period(record, snapshot)
    show_history(record, period)
    show_weeks(record, period)
    show_downloads(record, period)
