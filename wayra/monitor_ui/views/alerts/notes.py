"""Acknowledging an alert, and its note."""

import time
from collections.abc import Mapping

import streamlit as st

from wayra.core.alerts import Alert
from wayra.core.messages import Message
from wayra.core.records import RoomRecord
from wayra.core.wording import name_of
from wayra.monitor_ui.shell.access import changing
from wayra.monitor_ui.shell.dialogs import change_dialog, close_dialog
from wayra.monitor_ui.shell.formats import moment
from wayra.monitor_ui.shell.language import md, tr
from wayra.monitor_ui.shell.markup import Content, icon, tag
from wayra.monitor_ui.shell.notices import errors_shown
from wayra.monitor_ui.shell.site import current_site
from wayra.storage.alerts import acknowledge, alert_by_id

_PARAMETER = "acknowledge"
_LONGEST_NOTE = 500
_LONGEST_ID = 9


def acknowledgement(alert: Alert) -> Content:
    if alert.acknowledged_s is None:
        return None
    when = Message("alerts.acknowledged", when=moment(alert.acknowledged_s))
    return icon("done_all"), " ", when, alert.note and (": ", tag("q", alert.note))


def note_parameters(alert: Alert) -> dict[str, str]:
    """For a link that opens the dialog over the view as it is."""
    return st.query_params.to_dict() | {_PARAMETER: str(alert.id)}


def offer_note_dialog(rooms: Mapping[str, RoomRecord]) -> None:
    asked = st.query_params.get(_PARAMETER, "")
    if not asked.isdecimal() or len(asked) > _LONGEST_ID:
        return
    with current_site().database.read() as connection:
        alert = alert_by_id(connection, int(asked))
    if alert and alert.room_id in rooms:
        title = Message("alerts.alert_in", kind=name_of(alert.kind), room=rooms[alert.room_id].room.label)
        change_dialog(_PARAMETER, title, lambda: _form(alert))


def _form(alert: Alert) -> None:
    unanswered = alert.live and alert.until_s is None and alert.acknowledged_s is None
    with st.form(f"acknowledge_{alert.id}", border=False):
        if unanswered:
            st.caption(md(Message("alerts.acknowledge_help")))
        # Keys, so that what is being typed outlasts the alert's end or a colleague's acknowledgement.
        note = st.text_input(
            md(Message("alerts.note")),
            alert.note,
            max_chars=_LONGEST_NOTE,
            key=f"note_{alert.id}",
            placeholder=tr(Message("alerts.note_example")),
        )
        label = Message("alerts.acknowledge" if unanswered else "monitor.save")
        if not st.form_submit_button(md(label), key="save_note", type="primary", width="stretch"):
            return
    with errors_shown():
        with changing() as connection:
            acknowledge(connection, alert.id, alert.acknowledged_s or time.time(), note.strip())
        close_dialog(_PARAMETER, Message("monitor.saved"))
