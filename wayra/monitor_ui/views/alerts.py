"""Alerts that stand now, with their acknowledgement, and those that are over."""

import time
from collections.abc import Mapping

import streamlit as st
from markupsafe import Markup

from wayra.core.alerts import Alert, AlertKind
from wayra.core.messages import Message
from wayra.core.records import RoomRecord
from wayra.core.times import ALWAYS, DAY_S, Span
from wayra.core.wording import duration, name_of, odds
from wayra.engine.status import RoomStatus, site_status
from wayra.monitor_ui.shell import markup
from wayra.monitor_ui.shell.access import changing
from wayra.monitor_ui.shell.dialogs import change_dialog, close_dialog
from wayra.monitor_ui.shell.formats import ago, figure, moment, stretch
from wayra.monitor_ui.shell.language import md, tr
from wayra.monitor_ui.shell.links import link_button, url_of
from wayra.monitor_ui.shell.live import live
from wayra.monitor_ui.shell.markup import Content, icon, page_title, section, simulated_chip, table, tag
from wayra.monitor_ui.shell.notices import errors_shown, notice
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.shell.theme import ALERT_ICONS
from wayra.storage.alerts import acknowledge, alerts_within
from wayra.storage.rooms import list_rooms

_PARAMETER = "acknowledge"
_LONGEST_NOTE = 500
_PAGE_ROWS = 25


def show() -> None:
    page_title(Message("monitor.page_alerts"))
    with current_site().database.read() as connection:
        rooms = {record.room.id: record for record in list_rooms(connection)}
    _offer_dialog(rooms)
    _standing()
    section(Message("monitor.past_alerts"))
    ids, asked = list(rooms), st.query_params.get("room")
    room_id = st.selectbox(
        md(Message("monitor.page_room")),
        ids,
        ids.index(asked) if asked in ids else None,
        lambda each: rooms[each].room.label,
        placeholder=tr(Message("monitor.every_room")),
        label_visibility="collapsed",
        width=360,
    )
    _past(rooms[room_id].key if room_id else None)


def _statuses() -> dict[str, RoomStatus]:
    site = current_site()
    with site.database.read() as connection:
        return {status.room.id: status for status in site_status(connection, site.air, time.time())}


@live()
def _standing() -> None:
    rooms = _statuses()
    alerts = [alert for status in rooms.values() for alert in status.alerts if alert.live]
    alerts.sort(key=lambda alert: (alert.acknowledged_s is not None, -alert.since_s))
    calm = tag(".w-now", notice(Message("monitor.no_alerts"), symbol="notifications_off"))
    markup.show([_card(alert, rooms[alert.room_id]) for alert in alerts] or calm)


def _card(alert: Alert, status: RoomStatus) -> Markup:
    tone = "high" if alert.kind in (AlertKind.CO2, AlertKind.RISK) else "warning"
    since = Message("monitor.since", when=moment(alert.since_s), ago=ago(alert.since_s))
    seen = alert.acknowledged_s is not None
    label = Message("monitor.edit_note" if seen else "monitor.acknowledge")
    return tag(
        f".w-panel.w-alert.{tone}",
        icon(ALERT_ICONS[alert.kind]),
        tag(
            ".w-alert-text",
            tag("h2", name_of(alert.kind), " · ", _room_link(status)),
            tag(".w-now.w-advice", _advice(alert, status)),
            tag(".w-note", since, " ", _evidence(alert, status)),
            tag("", _acknowledgement(alert)),
        ),
        link_button(label, "edit" if seen else "done", "alerts", acknowledge=str(alert.id)),
        data_alert=alert.kind,
    )


def _room_link(status: RoomStatus) -> Content:
    link = tag("a", status.room.label, href=url_of("room", room=status.room.id))
    return (link, " ", simulated_chip()) if status.simulated else link


def _advice(alert: Alert, status: RoomStatus) -> Message:
    """These two stand even while the room's air is good."""
    if alert.kind is AlertKind.SENSOR:
        return Message("engine.check_sensor")
    return Message("monitor.improve_ventilation") if alert.kind is AlertKind.VENTILATION else status.action


def _evidence(alert: Alert, status: RoomStatus) -> Message:
    if alert.kind is AlertKind.CO2:
        return Message("monitor.worst_co2", worst=alert.worst, limit=alert.threshold)
    if alert.kind is AlertKind.RISK:
        return Message("monitor.worst_risk", worst=odds(alert.worst), limit=odds(alert.threshold))
    if alert.kind is AlertKind.VENTILATION:
        return Message("monitor.worst_ach", worst=figure(alert.worst), limit=figure(alert.threshold))
    names = {record.sensor.id: record.sensor.label for record in status.sensors}
    sensor = names.get(alert.sensor_id or "", alert.sensor_id or "")
    return Message("monitor.silent_for", sensor=sensor, allowed=duration(alert.threshold))


def _acknowledgement(alert: Alert) -> Content:
    if alert.acknowledged_s is None:
        return None
    when = Message("monitor.acknowledged", when=moment(alert.acknowledged_s))
    return icon("done_all"), " ", when, alert.note and (": ", tag("q", alert.note))


@live(10)
def _past(room_key: int | None) -> None:
    rooms, rows = _statuses(), st.session_state.get("past_alert_rows", _PAGE_ROWS)
    standing = sum(alert.live for status in rooms.values() for alert in status.alerts)
    with current_site().database.read() as connection:
        found = alerts_within(connection, ALWAYS, room_key, limit=rows + standing + 1)
    past = [alert for alert in found if alert.until_s is not None or not alert.live]
    if not past:
        markup.show(tag(".w-note", Message("monitor.no_past_alerts")))
        return
    names = ("alert", "page_room", "when", "what_happened", "note")
    listed = [_row(alert, rooms) for alert in past[:rows] if alert.room_id in rooms]
    markup.show(tag(".w-panel", table([Message(f"monitor.{name}") for name in names], listed)))
    if past[rows:]:
        more = {"past_alert_rows": 4 * rows}
        st.button(md(Message("monitor.show_more")), on_click=lambda: st.session_state.update(more))


def _row(alert: Alert, rooms: Mapping[str, RoomStatus]) -> list[Content]:
    status = rooms[alert.room_id]
    when = (
        Message("monitor.until_readings_end", when=moment(alert.since_s))
        if alert.until_s is None
        else stretch(Span(alert.since_s, alert.until_s))
    )
    remark = "monitor.withdrawn" if alert.withdrawn else None if alert.live else "monitor.found_later"
    return [
        tag("span.w-kind", icon(ALERT_ICONS[alert.kind]), " ", name_of(alert.kind)),
        _room_link(status),
        when,
        (_evidence(alert, status), remark and tag(".w-note", Message(remark))),
        _acknowledgement(alert),
    ]


def _offer_dialog(rooms: Mapping[str, RoomRecord]) -> None:
    if (asked := st.query_params.get(_PARAMETER)) is None:
        return
    # One that has just ended can still be given its note.
    with current_site().database.read() as connection:
        recent = alerts_within(connection, Span(time.time() - DAY_S, ALWAYS.end_s))
    if alert := next((each for each in recent if str(each.id) == asked and each.room_id in rooms), None):
        title = Message("monitor.alert_in", kind=name_of(alert.kind), room=rooms[alert.room_id].room.label)
        change_dialog(_PARAMETER, title, lambda: _note_form(alert))


def _note_form(alert: Alert) -> None:
    with st.form(f"acknowledge_{alert.id}", border=False):
        st.caption(md(Message("monitor.acknowledge_help")))
        note = st.text_input(
            md(Message("monitor.note")),
            alert.note,
            max_chars=_LONGEST_NOTE,
            placeholder=tr(Message("monitor.note_example")),
        )
        label = Message("monitor.acknowledge" if alert.acknowledged_s is None else "monitor.save")
        if not st.form_submit_button(md(label), type="primary", width="stretch"):
            return
    with errors_shown():
        with changing() as connection:
            acknowledge(connection, alert.id, alert.acknowledged_s or time.time(), note.strip())
        close_dialog(_PARAMETER, Message("monitor.saved"))
