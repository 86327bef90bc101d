"""Rt over time, where it would lead, and other regions beside it."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd
import streamlit as st

from wayra.core.cases import CaseSeries, trailing_sum
from wayra.core.messages import Message
from wayra.core.series import Floats
from wayra.core.site_cases import SiteCases
from wayra.core.times import DAY_S
from wayra.models.epidemic.rt import RtMethod, RtSeries
from wayra.models.epidemic.sir import FAN, ILLNESS_DAYS, projection_fan
from wayra.monitor_ui.shell.charts import legend, show_chart
from wayra.monitor_ui.shell.formats import number
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.markup import section, show, tag
from wayra.monitor_ui.shell.notices import errors_shown, notice
from wayra.monitor_ui.shell.theme import BLUE, GREY, ORANGE, VIOLET
from wayra.monitor_ui.views.epidemic.labels import region_name, standing_chips
from wayra.monitor_ui.views.epidemic.results import Results, results_of
from wayra.monitor_ui.views.epidemic.specs import fan_spec, rt_spec

_PERIODS = {
    90: Message("context.three_months"),
    365: Message("context.one_year"),
    36_500: Message("context.everything"),
}
_PROJECTED_DAYS = 60
_ABREAST = 3
_EPOCH = date(1970, 1, 1)


def show_trend(cases: SiteCases) -> None:
    series, results = cases.series, results_of(cases)
    chips = standing_chips(series)
    left, right = st.columns([3, 2])
    with left.container(border=True, key="w-card-rt", height="stretch"):
        section(Message("context.rt_chart"), (Message("context.rt_lead"), " ", chips))
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            days = st.segmented_control(
                md(Message("monitor.period")),
                _PERIODS,
                default=min(_PERIODS),
                required=True,
                format_func=lambda days: md(_PERIODS[days]),
                label_visibility="collapsed",
                key="rt_days",
            )
            second = st.toggle(md(Message("context.second_opinion")), key="second_opinion")
        last = series.as_of or series.last_day
        span = (max(last - timedelta(days), series.start), last)
        _show_rt(results.own, results.rt_of(series, RtMethod.CORI) if second else None, span)
    with right.container(border=True, key="w-card-fan", height="stretch"), errors_shown():
        section(Message("context.fan_chart"), (Message("context.fan_lead"), " ", chips))
        _show_fan(series, results.own, span[0])
    if results.others:
        with st.container(border=True, key="w-card-regions"):
            section(Message("context.regions"), (Message("context.regions_lead"), " ", chips))
            _show_regions(results, span)


def _show_rt(rt: RtSeries, second: RtSeries | None, span: tuple[date, date]) -> None:
    datasets = {"rt": _rt_rows(rt, span), "second": _rt_rows(second, span)}
    if all(rows.empty for rows in datasets.values()):
        show(notice(Message("context.no_rt")))
        return
    spec = rt_spec(_ms(span), _top(list(datasets.values())))
    show_chart(spec, Message("context.rt_chart"), datasets, height=300)
    keys = [("line", BLUE, Message("context.bettencourt")), ("area", BLUE, Message("epidemic.interval"))]
    show(legend(*keys, *([("dashes", ORANGE, Message("context.cori"))] if second else [])))


def _show_regions(results: Results, span: tuple[date, date]) -> None:
    names = list(results.others)
    label = md(Message("context.regions"))
    chosen = st.pills(
        label,
        names,
        selection_mode="multi",
        default=names[:_ABREAST],
        format_func=md,
        wrap=True,
        label_visibility="collapsed",
    )
    with st.spinner(md(Message("context.working"))):
        found = [results.own, *(results.rt_of(results.others[name]) for name in names if name in chosen)]
    rows = [_rt_rows(rt, span) for rt in found]
    spec = rt_spec(_ms(span), _top(rows))  # one scale, so that they can be compared
    with st.container(key="w-multiples"):
        for rt, own_rows in zip(found, rows, strict=True):
            with st.container(gap="xsmall"):
                trend = Message(f"epidemic.trend_{rt.latest.trend if rt.latest else 'none'}")
                latest = f"Rt {number(rt.latest.rt, 2)} · " if rt.latest else None
                show(tag("h3", region_name(rt.region)), tag(".w-note", latest, trend))
                datasets = {"rt": own_rows, "second": _rt_rows(None, span)}
                show_chart(
                    spec, Message("context.rt_of", region=region_name(rt.region)), datasets, height=150
                )


def _show_fan(series: CaseSeries, rt: RtSeries, first: date) -> None:
    ill = trailing_sum(series.new_cases[: series.known_days], ILLNESS_DAYS)
    past = _daily_rows(series.start, {"ill": ill}).iloc[(first - series.start).days :]
    ahead = dict.fromkeys(FAN, np.empty(0))
    if rt.latest and series.population:
        fan = projection_fan(series, rt.latest, population=series.population)
        ahead = {bound: course.infected[: _PROJECTED_DAYS + 1] for bound, course in fan.items()}
    datasets = {"past": past, "ahead": _daily_rows(series.date_of(series.known_days - 1), ahead)}
    show_chart(fan_spec(), Message("context.fan_chart"), datasets, height=300)
    if datasets["ahead"].empty:
        show(tag(".w-note", Message("context.no_fan")))
        return
    keys = (
        ("line", GREY, Message("context.reported")),
        ("dashes", VIOLET, Message("context.projected")),
        ("area", VIOLET, Message("context.fan_bands")),
    )
    show(legend(*keys), tag(".w-note.w-aside", Message("context.fan_note")))


def _rt_rows(rt: RtSeries | None, span: tuple[date, date]) -> pd.DataFrame:
    """One row a day, blank where there is no estimate, so that a line breaks there."""
    measured = {e.date: e for e in rt.estimates if not e.provisional} if rt else {}
    days = [span[0] + timedelta(n) for n in range((span[1] - span[0]).days + 1)]
    if measured.keys().isdisjoint(days):
        days = []
    columns = {
        name: np.array([getattr(measured.get(each), name, np.nan) for each in days], float)
        for name in ("rt", "low", "high")
    }
    return _daily_rows(span[0], columns)


def _daily_rows(first: date, columns: Mapping[str, Floats]) -> pd.DataFrame:
    rows = pd.DataFrame(columns)
    return rows.assign(time=_ms([first])[0] + np.arange(len(rows)) * DAY_S * 1000.0)


def _ms(days: Sequence[date]) -> list[float]:
    return [(each - _EPOCH).days * DAY_S * 1000.0 for each in days]


def _top(frames: Sequence[pd.DataFrame]) -> float:
    """Room for every estimate, though not for the widest intervals, which would flatten the rest."""
    return float(np.ceil(2 * np.nanmax([1.6, *(frame.rt.max() for frame in frames)]) + 0.5) / 2)
