"""A room's figures in plain words, the same on its card, its page and its wall display."""

from markupsafe import Markup

from wayra.core.assessment import Level, Snapshot
from wayra.core.findings import Ventilation
from wayra.core.messages import Message
from wayra.core.wording import name_of, odds
from wayra.engine.status import RoomStatus
from wayra.monitor_ui.shell.formats import ago, figure, moment, number, stretch
from wayra.monitor_ui.shell.markup import Content, chip, icon, simulated_chip, stat, tag
from wayra.monitor_ui.shell.theme import ALERT_ICONS

# 20 ppm in ten minutes: a slower change cannot be told from a sensor's noise.
_STEADY_PPM_PER_H = 120.0

_ACTION_ICONS = {Level.GOOD: "thumb_up", Level.UNKNOWN: "build"}


def action_line(status: RoomStatus) -> Markup:
    return tag(".w-action", icon(_ACTION_ICONS.get(status.level, "air")), tag("span", status.action))


def main_figures(status: RoomStatus, selector: str, *more: Content) -> Markup | None:
    """CO2, ventilation and risk. Those of a silent room are the last known: greyed and dated."""
    if (snapshot := status.snapshot) is None:
        return None
    return tag(
        selector if status.fresh else f"{selector}.w-old",
        _co2(snapshot, fresh=status.fresh),
        _ventilation(snapshot.ventilation, dated=not status.fresh),
        _risk(snapshot, fresh=status.fresh),
        more,
    )


def _co2(snapshot: Snapshot, *, fresh: bool) -> Markup:
    value = (tag("span.w-co2", number(snapshot.co2_ppm)), tag("small", " ppm"))
    if not fresh:
        return stat(Message("monitor.last_co2"), value, moment(snapshot.time_s))
    return stat("CO₂", value, _trend(snapshot.trend_ppm_per_h))


def _risk(snapshot: Snapshot, *, fresh: bool) -> Markup:
    if (exposure := snapshot.exposure) is None:
        return stat(Message("monitor.risk"), "–", Message("monitor.nobody_seen"))
    chance, condition = odds(exposure.probability.value), Message("monitor.if_one_infectious")
    if fresh and exposure.under_way:
        return stat(Message("monitor.risk_since", when=moment(exposure.span.start_s)), chance, condition)
    return stat(Message("monitor.last_risk"), chance, condition, stretch(exposure.span))


def _ventilation(ventilation: Ventilation | None, *, dated: bool) -> Markup:
    label = Message("monitor.ventilation")
    if ventilation is None:
        return stat(label, "–", Message("monitor.not_measured"))
    when = moment(ventilation.span.end_s)
    measured = Message(
        "monitor.measured_at" if ventilation.in_use else "monitor.measured_empty_at", when=when
    )
    value = (figure(ventilation.ach.value), tag("small", " ", Message("monitor.air_changes")))
    return stat(label, value, measured if dated or not ventilation.in_use else None)


def standing(status: RoomStatus) -> Markup:
    """The reading's age, and whatever else qualifies the figures."""
    snapshot = status.snapshot
    kinds = dict.fromkeys(alert.kind for alert in status.alerts if status.fresh or alert.live)
    return tag(
        ".w-standing",
        [tag("span.w-chip.alert", icon(ALERT_ICONS[kind]), name_of(kind)) for kind in kinds],
        [chip(name_of(kind), "build") for kind in dict.fromkeys(fault.kind for fault in status.faults)],
        simulated_chip() if status.simulated else None,
        tag("span.w-age", icon("schedule"), ago(snapshot.time_s)) if snapshot else None,
    )


def _trend(ppm_per_h: float | None) -> tuple[Markup, Message] | None:
    if ppm_per_h is None:
        return None
    if abs(ppm_per_h) < _STEADY_PPM_PER_H:
        return icon("trending_flat"), Message("monitor.steady")
    if ppm_per_h > 0:
        return icon("trending_up"), Message("monitor.rising")
    return icon("trending_down"), Message("monitor.falling")
