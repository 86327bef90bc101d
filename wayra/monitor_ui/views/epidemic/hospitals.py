"""SEIR: the days on which beds and ventilators would run out."""

import numpy as np
import pandas as pd
import streamlit as st
from markupsafe import Markup

from wayra.core.messages import Message
from wayra.core.wording import percent
from wayra.models.epidemic.seir import Seir
from wayra.monitor_ui.shell.charts import legend, show_chart
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.markup import show, stat, tag
from wayra.monitor_ui.shell.theme import GREY, ORANGE
from wayra.monitor_ui.views.epidemic.specs import course_spec

_DAYS = 730
_DAYS_AFTER = 7
_MOST = 10**7


def show_hospitals() -> None:
    show(tag(".w-note", Message("context.hospitals_lead")))
    chart, controls = st.columns([2, 1], gap="medium")
    usual = Seir()
    with controls:
        model = Seir(
            r0=st.slider(md(Message("context.r0")), 0.5, 8.0, usual.r0, 0.1, format="localized", key="r0"),
            population=_whole(Message("context.population"), usual.population, 100, 10**10, 100_000),
            beds=_whole(Message("context.beds"), usual.beds, 1, _MOST, 50),
            ventilators=_whole(Message("context.ventilators"), usual.ventilators, 1, _MOST, 50),
            days=_DAYS,
        )
    course = model.run()
    beds_day, ventilators_day = model.beds_run_out(course), model.ventilators_run_out(course)
    peak = course.peak
    when = Message("context.still_rising" if course.still_rising else "context.on_day", day=peak.day)
    # The peak is a thousand times the capacity, so the chart ends soon after that is passed.
    days = beds_day + _DAYS_AFTER if beds_day else _DAYS
    patients = course.infected[: days + 1] * model.bed_share
    rows = pd.DataFrame({"day": np.arange(len(patients)), "scenario": patients, "reference": model.beds})
    with chart:
        show(
            tag(
                ".w-stats.w-three",
                _runs_out(Message("context.beds_out"), beds_day),
                _runs_out(Message("context.ventilators_out"), ventilators_day),
                stat(Message("epidemic.peak_infected"), percent(peak.infected / model.population), when),
            )
        )
        needed = Message("context.need_a_bed")
        show_chart(course_spec(ORANGE, needed), needed, {"course": rows}, height=240)
        show(legend(("line", ORANGE, needed), ("dashes", GREY, Message("context.beds"))))


def _whole(label: Message, usual: float, lowest: int, highest: int, step: int) -> int:
    return st.number_input(md(label), lowest, highest, round(usual), step, key=f"seir_{label.key}")


def _runs_out(label: Message, day: int | None) -> Markup:
    return stat(label, Message("context.never_out") if day is None else Message("context.on_day", day=day))
