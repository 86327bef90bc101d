"""The list of rooms: adding, changing, retiring and bringing back."""

import time
from collections import Counter

import streamlit as st

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.records import Origin, RoomRecord
from wayra.core.room import Room
from wayra.core.wording import name_of
from wayra.monitor_ui.shell.access import changing
from wayra.monitor_ui.shell.dialogs import change_dialog, close_dialog
from wayra.monitor_ui.shell.formats import number
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.links import link_button, url_of
from wayra.monitor_ui.shell.markup import Content, chip, show, table, tag
from wayra.monitor_ui.shell.notices import notice
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.views.setup.pieces import opener
from wayra.monitor_ui.views.setup.room_form import change_room_form, new_room_form
from wayra.storage.rooms import list_rooms, retire_room, retired_rooms, save_room
from wayra.storage.sensors import list_sensors

_HEADINGS = (
    Message("monitor.page_room"),
    Message("monitor.volume"),
    Message("setup.people_heading"),
    Message("setup.sensors"),
    "",
)


def show_rooms() -> None:
    with current_site().database.read() as connection:
        records = list_rooms(connection)
        sensors = Counter(r.sensor.room for r in list_sensors(connection) if r.origin is not Origin.FILE)
    opened = next((record for record in records if record.room.id == st.query_params.get("room")), None)
    if opened and opened.origin is Origin.SETTINGS:
        show(notice(Message("storage.declared_in_settings", id=opened.room.label), symbol="lock"))
    elif opened:
        change_dialog("room", Message("core.verbatim", text=opened.room.label), lambda: _change(opened))
    elif "new" in st.query_params:
        change_dialog("new", Message("setup.new_room"), new_room_form)
    show(
        tag(
            ".w-buttons.w-lead",
            link_button(Message("setup.new_room"), "add", "setup", tab="rooms", new="room"),
        )
    )
    if records:
        show(tag(".w-panel.w-list", table(_HEADINGS, (_row(r, sensors[r.room.id]) for r in records))))
    show_retired()


def show_retired() -> None:
    with current_site().database.read() as connection:
        retired = retired_rooms(connection)
    if not retired:
        return
    with st.expander(md(Message("setup.retired_rooms"))):
        show(tag(".w-buttons", [opener(room.label, "undo", restore=room.id) for room in retired]))
    if chosen := next((room for room in retired if room.id == st.query_params.get("restore")), None):
        change_dialog("restore", Message("core.verbatim", text=chosen.label), lambda: _restore(chosen))


def _row(record: RoomRecord, sensor_count: int) -> list[Content]:
    room, assumed = record.room, tag("span.w-chip.assumed", Message("words.source_default"))
    add_sensor = tag("a", Message("setup.add_sensor"), href=url_of("setup", connect=room.id))
    actions = (
        chip("wayra.toml", "lock")
        if record.origin is Origin.SETTINGS
        else link_button(Message("setup.change"), "edit", "setup", room=room.id),
        link_button(Message("alerts.limits_link"), "tune", "alerts", tab="limits", limits=room.id),
        link_button(Message("setup.test_short"), "air", "test", room=room.id),
    )
    return [
        (
            tag("a", room.label, href=url_of("room", room=room.id)),
            tag(".w-note", name_of(room.kind), " · ", room.id),
        ),
        (number(room.conditions.volume_m3), " m³ ", None if room.volume_m3 else assumed),
        (number(room.conditions.occupants), " ", None if room.occupants else assumed),
        number(sensor_count) if sensor_count else add_sensor,
        tag(".w-buttons", actions),
    ]


def _change(record: RoomRecord) -> None:
    if change_room_form(record.room):
        close_dialog("room", Message("monitor.saved"))
    with st.expander(md(Message("setup.retire")), icon=":material/archive:"):
        st.caption(md(Message("setup.retire_help")))
        if not st.button(md(Message("setup.retire_now"))):
            return
    with changing() as connection:
        for placed in list_sensors(connection, record.key):
            if placed.origin is Origin.SETTINGS:  # Wayra would not start again without its room
                raise InputError(Message("setup.holds_declared_sensor", sensor=placed.sensor.label))
        retire_room(connection, record.room.id, time.time())
    close_dialog("room", Message("setup.retired"))


def _restore(room: Room) -> None:
    st.caption(md(Message("setup.restore_help")))
    if st.button(md(Message("setup.restore")), type="primary"):
        with changing() as connection:
            save_room(connection, room, time.time())
        close_dialog("restore", Message("monitor.saved"))
