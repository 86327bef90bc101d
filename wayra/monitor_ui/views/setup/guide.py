"""From an empty site to a live reading, a step at a time. The step follows from what is stored."""

import time

import streamlit as st

from wayra.core.messages import Message
from wayra.core.room import Room
from wayra.monitor_ui.shell.access import unlocked
from wayra.monitor_ui.shell.formats import number
from wayra.monitor_ui.shell.links import link_button
from wayra.monitor_ui.shell.live import live
from wayra.monitor_ui.shell.markup import empty_state, page_title, section, show, tag
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.views.setup import place, sensors
from wayra.monitor_ui.views.setup.pieces import opener, steps
from wayra.monitor_ui.views.setup.room_form import new_room_form
from wayra.monitor_ui.views.setup.rooms import show_retired
from wayra.monitor_ui.views.setup.sensor_form import ADDED
from wayra.monitor_ui.views.setup.usb import bridge_report

_STEPS = (
    Message("setup.place"),
    Message("monitor.page_room"),
    Message("setup.sensor"),
    Message("setup.reading"),
)


def show_beginning() -> None:
    placed = not place.missing() or "skip" in st.query_params
    page_title(Message("setup.begin"), Message("setup.begin_lead"))
    show(steps(_STEPS, int(placed)))
    if not unlocked("guide"):
        return
    with st.container(border=True, key="w-card-guide"):
        if placed:
            section(Message("setup.first_room"), Message("setup.first_room_lead"))
            new_room_form()
        else:
            section(Message("setup.where"), Message("setup.where_lead"))
            place.place_form()
    if placed:
        place.show_summary()
    else:
        show(opener(Message("setup.skip_place"), "skip_next", skip="place"))
    show_retired()


def show_connecting(room: Room, *, first: bool) -> None:
    page_title(Message("setup.connect_to", room=room.label))
    if added := st.query_params.get(ADDED):
        _await_reading(room, added, first=first)
        return
    show(steps(_STEPS, 2) if first else None)
    sensors.show_ways_to_add()
    upload = link_button(Message("setup.upload_instead"), "upload_file", "setup", tab="logs", into=room.id)
    show(tag(".w-buttons", upload, link_button(Message("setup.later"), "skip_next", "setup")))


@live()
def _await_reading(room: Room, sensor_id: str, *, first: bool) -> None:
    status = current_site().status_of(room.id)
    heard_s = next((record.last_s for record in status.sensors if record.sensor.id == sensor_id), None)
    snapshot = status.snapshot
    if not (snapshot and status.fresh and heard_s and time.time() - heard_s < room.limits.silent_s):
        show(steps(_STEPS, 3) if first else None)
        trouble = (report := bridge_report()) and report.troubles.get(sensor_id)
        health = link_button(Message("setup.see_sensors"), "sensors", "setup", tab="sensors")
        lead = trouble or Message("setup.awaiting_lead")
        empty_state("hourglass_top", Message("setup.awaiting"), lead, tag("span.w-buttons", health))
        return
    show(steps(_STEPS, len(_STEPS)) if first else None)
    links = (
        link_button(Message("setup.see_room"), "arrow_forward", "room", room=room.id),
        link_button(Message("alerts.limits_link"), "tune", "alerts", tab="limits", limits=room.id),
        link_button(Message("setup.test_page"), "air", "test", room=room.id),
    )
    title = Message("setup.it_works", ppm=number(snapshot.co2_ppm))
    empty_state("check_circle", title, Message("setup.where_to_put"), tag("span.w-buttons.w-lead", links))
    show(place.reminder())
