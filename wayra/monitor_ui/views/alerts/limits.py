"""Each room's thresholds and opening hours."""

from itertools import groupby

import streamlit as st

from wayra.core.messages import Message
from wayra.core.records import Origin, RoomRecord
from wayra.core.room import Room
from wayra.core.schedule import WEEKDAYS, Hours
from wayra.core.wording import name_of, odds
from wayra.monitor_ui.shell import markup
from wayra.monitor_ui.shell.dialogs import change_dialog
from wayra.monitor_ui.shell.formats import number, weekday_names
from wayra.monitor_ui.shell.links import link_button
from wayra.monitor_ui.shell.markup import Content, chip, empty_state, table, tag
from wayra.monitor_ui.shell.notices import notice
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.views.alerts.limits_form import limits_form, preset_of

_PARAMETER = "limits"
_HEADINGS = (
    "monitor.page_room",
    "alerts.co2_levels",
    "alerts.risk_limit",
    "alerts.least_ach",
    "alerts.hours",
)


def show_limits() -> None:
    records = current_site().rooms().values()
    if not records:
        start = link_button(Message("monitor.start_setup"), "add", "setup")
        empty_state("tune", Message("alerts.no_rooms"), Message("alerts.limits_lead"), start)
        return
    asked = next((each for each in records if each.room.id == st.query_params.get(_PARAMETER)), None)
    declared = asked is not None and asked.origin is Origin.SETTINGS
    markup.show(
        tag(
            ".w-stack",
            tag(".w-intro", tag("p", Message("alerts.limits_lead"))),
            notice(Message("storage.declared_in_settings", id=asked.room.label))
            if asked and declared
            else None,
            tag(".w-panel.w-list", table([*map(Message, _HEADINGS), ""], map(_row, records))),
        )
    )
    if asked and not declared:
        editable = [each.room.id for each in records if each.origin is not Origin.SETTINGS]
        title = Message("alerts.limits_title", room=asked.room.label)
        change_dialog(_PARAMETER, title, lambda: limits_form(_PARAMETER, asked.room, editable))


def _row(record: RoomRecord) -> list[Content]:
    room, limits = record.room, record.room.limits
    preset = preset_of(room.thresholds)
    control = (
        chip(Message("alerts.declared"), "lock")
        if record.origin is Origin.SETTINGS
        else link_button(Message("alerts.change"), "edit", "alerts", tab="limits", limits=room.id)
    )
    return [
        room.label,
        (
            f"{number(limits.co2_warning_ppm)} / {number(limits.co2_high_ppm)} ppm",
            tag(".w-note", name_of(preset) if preset else Message("alerts.own_levels")),
        ),
        odds(limits.risk_per_hour),
        Message("alerts.per_hour", ach=limits.min_ach) if limits.min_ach else Message("alerts.no_minimum"),
        _opening_hours(room),
        tag(".w-buttons", control),
    ]


def _opening_hours(room: Room) -> Content:
    lines = [tag("", f"{_days(hours)} {hours.start:%H:%M}–{hours.end:%H:%M}") for hours in room.opening_hours]
    return lines or Message("alerts.always_open")


def _days(hours: Hours) -> str:
    """ "Mon–Wed, Fri"."""
    week = groupby(zip(WEEKDAYS, weekday_names(), strict=True), lambda day: day[0] in hours.days)
    runs = [[name for _, name in run] for is_open, run in week if is_open]
    return ", ".join(f"{run[0]}–{run[-1]}" if run[2:] else ", ".join(run) for run in runs)
