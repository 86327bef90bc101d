"""CO2 and risk over the chosen period."""

from collections.abc import Iterator

import pandas as pd
import streamlit as st
from markupsafe import Markup
from sqlalchemy import Connection

from wayra.core.assessment import DayReport
from wayra.core.messages import Message
from wayra.core.records import RoomRecord
from wayra.core.times import DAY_S, HOUR_S, Span
from wayra.monitor_ui.shell.charts import legend, on_wall_clock, show_chart, wall_ms
from wayra.monitor_ui.shell.formats import dated_stretch, day
from wayra.monitor_ui.shell.live import live
from wayra.monitor_ui.shell.markup import empty_state, section, show, tag
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.shell.theme import BLUE, GREY, ORANGE, VIOLET
from wayra.monitor_ui.views.room import series, specs
from wayra.monitor_ui.views.room.period import Period
from wayra.storage.assessments import load_hourly, load_reports, load_timeline
from wayra.storage.retention import pruned_span

_FINE_UP_TO_S = 8 * DAY_S
_HOURLY_UP_TO_S = 62 * DAY_S


@live(20)  # there is one assessment a minute
def show_history(record: RoomRecord, period: Period) -> None:
    with current_site().database.read() as connection:
        span = period.span(connection, record.key)
        pruned = pruned_span(connection, record.key, span)
        fine = span.duration_s <= _FINE_UP_TO_S and not pruned
        points = _points(connection, record.key, span, fine=fine)
        reports = load_reports(connection, record.key, _widened(span)) if fine else []
    if points.empty:
        empty_state("event_busy", Message("monitor.no_readings_then"), dated_stretch(span))
        return
    bounds = on_wall_clock(pd.DataFrame({"time_s": [span.start_s, span.end_s]}))
    limits, risks = record.room.limits, points.dropna(subset="risk")
    with st.container(border=True, key="w-card-co2"):
        section(Message("monitor.co2_chart"), dated_stretch(span))
        datasets = {"points": points, "ranges": points[:0] if fine else points, "bounds": bounds}
        datasets |= _findings(reports, span)
        show_chart(specs.co2_spec(limits), Message("monitor.co2_chart"), datasets)
        show(legend(*_co2_legend(fine=fine)), _only_summaries(pruned) if pruned else None)
    with st.container(border=True, key="w-card-risk"):
        section(Message("monitor.risk_chart"), Message("monitor.risk_chart_lead"))
        if risks.empty:
            show(tag(".w-note", Message("monitor.nobody_then")))
            return
        curves, peaks = (risks, risks[:0]) if fine else (risks[:0], risks)
        datasets = {"risks": risks, "curves": curves, "peaks": peaks, "bounds": bounds}
        show_chart(specs.risk_spec(limits), Message("monitor.risk_chart"), datasets, height=220)
        band = ("area", VIOLET, Message("monitor.legend_interval"))
        line = ("line", VIOLET, Message("monitor.tip_risk" if fine else "monitor.legend_worst_risk"))
        show(legend(line, band) if fine else legend(line))


def _points(connection: Connection, room_key: int, span: Span, *, fine: bool) -> pd.DataFrame:
    if fine:
        return on_wall_clock(series.fine_points(load_timeline(connection, room_key, span)))
    hourly = load_hourly(connection, room_key, span)
    step_s = HOUR_S if span.duration_s <= _HOURLY_UP_TO_S else DAY_S
    return on_wall_clock(series.coarse_points(hourly, wall_ms(hourly.time_s) / 1000, step_s))


def _only_summaries(pruned: Span) -> Markup:
    first, last = day(pruned.start_s), day(pruned.end_s - 1)
    return tag(".w-note", Message("upkeep.only_summaries", first=first, last=last))


def _widened(span: Span) -> Span:
    """A decay or a stay is kept with the day that holds its middle."""
    return Span(span.start_s - DAY_S, span.end_s + DAY_S)


def _findings(reports: list[DayReport], span: Span) -> dict[str, pd.DataFrame]:
    stays = [each.span for report in reports for each in report.exposures if each.span.overlaps(span)]
    starts_s, ends_s = (
        [max(s.start_s, span.start_s) for s in stays],
        [min(s.end_s, span.end_s) for s in stays],
    )
    curves = series.decay_curves([found for report in reports for found in report.ventilation])
    return {
        "stays": pd.DataFrame({"time": wall_ms(starts_s), "end": wall_ms(ends_s)}),
        "decays": on_wall_clock(curves[curves.time_s.between(span.start_s, span.end_s)]),
    }


def _co2_legend(*, fine: bool) -> Iterator[tuple[str, str, Message]]:
    if fine:
        yield "line", BLUE, Message("monitor.tip_co2")
        yield "dashes", ORANGE, Message("monitor.legend_decay")
        yield "area", GREY, Message("monitor.legend_occupied")
    else:
        yield "line", BLUE, Message("monitor.legend_mean")
        yield "area", BLUE, Message("monitor.legend_range")
