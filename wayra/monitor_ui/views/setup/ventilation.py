"""The guided ventilation test's page."""

import time
from dataclasses import asdict, replace

import streamlit as st
from markupsafe import Markup

from wayra.core.assessment import Level, Snapshot, day_of, day_span
from wayra.core.findings import Ventilation
from wayra.core.kinds import KINDS
from wayra.core.messages import Message
from wayra.core.records import RoomRecord
from wayra.core.room import Room
from wayra.core.times import DAY_S, HOUR_S, MINUTE_S, Span
from wayra.core.units import LPS_TO_M3H
from wayra.core.wording import duration
from wayra.engine import ventilation_test as rules
from wayra.engine.status import RoomStatus, room_status
from wayra.engine.ventilation_test import Fall, Readiness, VentilationTest
from wayra.engine.window import MARGIN_S, MEMORY_DAYS
from wayra.monitor_ui.shell import markup
from wayra.monitor_ui.shell.access import changing, may_change, unlocked
from wayra.monitor_ui.shell.formats import figure, moment, number, stretch
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.links import link_button
from wayra.monitor_ui.shell.live import live
from wayra.monitor_ui.shell.markup import Content, icon, page_title, simulated_chip, stat, tag
from wayra.monitor_ui.shell.notices import notice
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.views.choosing import room_in_url
from wayra.monitor_ui.views.setup.chart import chart_points, show_co2
from wayra.monitor_ui.views.setup.pieces import progress, steps
from wayra.storage.assessments import load_reports, load_timeline
from wayra.storage.readings import room_series
from wayra.storage.site_values import get_value, set_value

_STEPS = (Message("setup.test_fill"), Message("setup.test_empty"), Message("setup.test_result"))
_LEAD_IN_S = 20 * MINUTE_S
_FORGOTTEN_AFTER_S = 12 * HOUR_S  # a test that nobody went on with
_WHO_LPS = 10  # a person, in the WHO's 2021 ventilation roadmap
_FILLING = {
    Readiness.TOO_LOW: ("groups", Message("setup.test_stay"), Message("setup.test_stay_lead"), "info"),
    Readiness.USABLE: ("groups", Message("setup.test_nearly"), Message("setup.test_nearly_lead"), "info"),
    Readiness.READY: ("logout", Message("setup.test_leave"), Message("setup.test_leave_lead"), "good"),
}


def show() -> None:
    if (record := room_in_url("test")) is None:
        return
    page_title(Message("setup.test_of", room=record.room.label))
    test = _load(record)
    if test and (fall := _fall(record, test)) and fall.end_s is not None:
        _show_result(record, test, fall)
    else:
        _follow(record)
    unlocked("test")


@live()
def _follow(record: RoomRecord) -> None:
    test, status = _load(record), _status(record)
    fall = _fall(record, test) if test else None
    if test and fall:
        if fall.end_s is not None:
            st.rerun()
        _falling(status, test, fall)
    elif not (status.snapshot and status.level is not Level.UNKNOWN):
        sensors = link_button(Message("setup.see_sensors"), "sensors", "setup", tab="sensors")
        markup.empty_state("sensors_off", Message("setup.test_needs_sensor"), status.action, sensors)
    elif test:
        _filling(status, status.snapshot, test)
    else:
        _introduce(status, status.snapshot)


def _introduce(status: RoomStatus, snapshot: Snapshot) -> None:
    vehicle = KINDS[status.room.kind].vehicle
    how = ("setup.test_how_fill", "setup.test_how_empty", "setup.test_how_result")
    markup.show(
        tag(
            ".w-panel.w-narrow.w-how",
            tag("p", Message("setup.test_lead")),
            tag("ol", [tag("li", Message(key)) for key in how]),
            notice(Message("setup.test_vehicle")) if vehicle else None,
        )
    )
    if _pressed(Message("setup.test_start"), primary=True):
        outdoor_ppm = rules.outdoor_level_ppm(snapshot, current_site().air)
        _save(status.record, VentilationTest(started_s=time.time(), outdoor_ppm=outdoor_ppm))


def _filling(status: RoomStatus, snapshot: Snapshot, test: VentilationTest) -> None:
    outdoor_ppm = rules.outdoor_level_ppm(snapshot, current_site().air)
    excess_ppm = snapshot.co2_ppm - outdoor_ppm
    readiness = rules.readiness(
        excess_ppm=excess_ppm,
        trend_ppm_per_h=snapshot.trend_ppm_per_h,
        waited_s=time.time() - test.started_s,
        high=status.level is Level.HIGH,
    )
    symbol, title, lead, tone = _FILLING[readiness]
    ready, goal_ppm = readiness is Readiness.READY, round(outdoor_ppm + rules.AMPLE_PPM, -1)
    figures = _figures(status, None if ready else goal_ppm)
    share = 1 if ready else excess_ppm / rules.AMPLE_PPM
    markup.show(steps(_STEPS, 0), _order(symbol, title, tone, lead, progress(share, title), figures))
    with st.container(horizontal=True):
        if _pressed(Message("setup.test_left"), primary=ready, disabled=readiness is Readiness.TOO_LOW):
            _save(status.record, replace(test, emptied_s=time.time(), outdoor_ppm=outdoor_ppm))
        if _pressed(Message("setup.test_cancel")):
            _save(status.record, None)
    _chart(status.record, Span(test.started_s, time.time()), goal_ppm=goal_ppm)


def _falling(status: RoomStatus, test: VentilationTest, fall: Fall) -> None:
    assert test.emptied_s is not None
    title = Message("setup.test_keep_empty")
    lead = Message(
        "setup.test_keep_empty_lead",
        since=moment(test.emptied_s),
        until=moment(test.emptied_s + rules.LONGEST_S),
    )
    goal_ppm = fall.goal_ppm and round(fall.goal_ppm, -1)
    silent = notice(status.action, tone="warning") if status.level is Level.UNKNOWN else None
    order = _order(
        "door_front",
        title,
        "info",
        lead,
        progress(fall.share_done, title),
        _figures(status, goal_ppm),
        silent,
    )
    markup.show(steps(_STEPS, 1), order)
    with st.container(horizontal=True):
        if _pressed(Message("setup.test_finish")):
            _save(status.record, replace(test, stopped_s=time.time()))
        if _pressed(Message("setup.test_cancel")):
            _save(status.record, None)
    _chart(status.record, Span(test.emptied_s, time.time()), goal_ppm=goal_ppm)


def _show_result(record: RoomRecord, test: VentilationTest, fall: Fall) -> None:
    assert test.emptied_s is not None
    assert fall.end_s is not None
    site, empty = current_site(), Span(test.emptied_s, fall.end_s)
    midnight_s = day_span(day_of(empty.start_s)).start_s
    with site.database.read() as connection:
        readings = room_series(connection, record.key, Span(empty.start_s - 2 * MARGIN_S, empty.end_s + 1))
        earlier = load_reports(connection, record.key, Span(midnight_s - MEMORY_DAYS * DAY_S, midnight_s - 1))
    found = rules.measure(empty, readings, earlier, site.air)
    simulated = simulated_chip() if any(sensor.simulated for sensor, _ in readings) else None
    if isinstance(found, Ventilation):
        cut_short = notice(Message("setup.test_cut_short")) if fall.interrupted else None
        figures = _result_figures(record.room, found, empty)
        title, lead = Message("setup.test_done"), Message("setup.test_done_lead")
        order = _order(
            "check_circle", title, "good", lead, figures, _verdict(record.room, found), cut_short, simulated
        )
    else:
        reason = Message("setup.test_rose") if fall.interrupted else found
        order = _order(
            "help", Message("setup.test_declined"), "warning", reason, tag(".w-note", stretch(empty))
        )
    markup.show(steps(_STEPS, 2), order)
    with st.container(horizontal=True, vertical_alignment="center"):
        see = link_button(Message("setup.see_room"), "arrow_forward", "room", room=record.room.id)
        st.html(str(see), width="content")
        if _pressed(Message("setup.test_again")):
            _save(record, None)
    _chart(record, empty, decay=found if isinstance(found, Ventilation) else None)


def _result_figures(room: Room, found: Ventilation, empty: Span) -> Markup:
    ach = found.ach
    value = (figure(ach.value), tag("small", " ", Message("monitor.air_changes")))
    interval = Message("setup.test_interval", low=figure(ach.low), high=figure(ach.high))
    figures = [
        stat(Message("monitor.ventilation"), value, interval, stretch(empty)),
        stat(Message("setup.test_one_change"), duration(HOUR_S / ach.value)),
    ]
    if lps := _lps_each(room, ach.value):
        people = Message("setup.test_with_people", count=room.occupants or 0)
        figures.append(stat(Message("setup.test_fresh_air"), (figure(lps), tag("small", " L/s")), people))
    return tag(".w-stats", figures)


def _verdict(room: Room, found: Ventilation) -> Markup:
    """By the whole interval, so that a doubtful figure is neither passed nor failed."""
    least_lps, most_lps = _lps_each(room, found.ach.low), _lps_each(room, found.ach.high)
    if least_lps is None or most_lps is None:
        return notice(Message("setup.test_needs_size"))
    if least_lps >= _WHO_LPS:
        return notice(Message("setup.test_enough", lps=_WHO_LPS), tone="good")
    key = "setup.test_too_little" if most_lps < _WHO_LPS else "setup.test_borderline"
    return notice(Message(key, lps=_WHO_LPS), tone="warning")


def _lps_each(room: Room, ach: float) -> float | None:
    """Only from a size and a head count that staff have given."""
    return ach * room.volume_m3 / room.occupants / LPS_TO_M3H if room.volume_m3 and room.occupants else None


def _order(symbol: str, title: Message, tone: str, lead: Message, *more: Content) -> Markup:
    """What to do now, large enough to read from the door."""
    return tag(
        f".w-panel.w-order.{tone}", tag(".w-action", icon(symbol), tag("span", title)), tag("p", lead), more
    )


def _figures(status: RoomStatus, goal_ppm: float | None) -> Markup:
    now_ppm = status.snapshot.co2_ppm if status.snapshot and status.fresh else None
    levels = {Message("setup.test_co2_now"): now_ppm, Message("setup.goal"): goal_ppm}
    shown = [stat(label, (number(ppm), tag("small", " ppm"))) for label, ppm in levels.items() if ppm]
    return tag(".w-stats", shown, tag("", simulated_chip()) if status.simulated else None)


def _chart(
    record: RoomRecord, span: Span, *, goal_ppm: float | None = None, decay: Ventilation | None = None
) -> None:
    with current_site().database.read() as connection:
        timeline = load_timeline(connection, record.key, Span(span.start_s - _LEAD_IN_S, span.end_s + 1))
    if len(timeline) > 1:
        with st.container(border=True, key="w-card-test"):
            points = chart_points(timeline.time_s, timeline.co2_ppm)
            show_co2(points, goal_ppm=goal_ppm, decays=[decay] if decay else [])


def _pressed(label: Message, *, primary: bool = False, disabled: bool = False) -> bool:
    return st.button(
        md(label),
        key=label.key,
        type="primary" if primary else "secondary",
        disabled=disabled or not may_change(),
    )


def _status(record: RoomRecord) -> RoomStatus:
    site = current_site()
    with site.database.read() as connection:
        return room_status(connection, site.air, record.room.id, time.time())


def _fall(record: RoomRecord, test: VentilationTest) -> Fall | None:
    if test.emptied_s is None:
        return None
    with current_site().database.read() as connection:
        timeline = load_timeline(
            connection, record.key, Span(test.emptied_s, test.emptied_s + rules.LONGEST_S)
        )
    return rules.follow_fall(test, timeline.time_s, timeline.co2_ppm, time.time())


def _load(record: RoomRecord) -> VentilationTest | None:
    with current_site().database.read() as connection:
        stored = get_value(connection, f"ventilation_test:{record.room.id}")
    test = VentilationTest(**stored) if stored else None
    forgotten = test and test.emptied_s is None and time.time() - test.started_s > _FORGOTTEN_AFTER_S
    return None if forgotten else test


def _save(record: RoomRecord, test: VentilationTest | None) -> None:
    with changing() as connection:
        set_value(connection, f"ventilation_test:{record.room.id}", test and asdict(test))
    st.rerun()
