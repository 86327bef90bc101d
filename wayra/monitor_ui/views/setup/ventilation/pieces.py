"""What every step of the test shows."""

import streamlit as st
from markupsafe import Markup

from wayra.core.findings import Ventilation
from wayra.core.messages import Message
from wayra.core.records import RoomRecord
from wayra.core.times import MINUTE_S, Span
from wayra.monitor_ui.shell.access import may_change
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.markup import Content, icon, tag
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.views.setup.chart import chart_points, show_co2
from wayra.storage.assessments import load_timeline

STEPS = (Message("setup.test_fill"), Message("setup.test_empty"), Message("setup.test_result"))
_LEAD_IN_S = 20 * MINUTE_S


def order_card(symbol: str, title: Message, tone: str, lead: Message, *more: Content) -> Markup:
    """What to do now, large enough to read from the door."""
    return tag(
        f".w-panel.w-order.{tone}", tag(".w-action", icon(symbol), tag("span", title)), tag("p", lead), more
    )


def show_test_chart(
    record: RoomRecord, span: Span, *, goal_ppm: float | None = None, decay: Ventilation | None = None
) -> None:
    with current_site().database.read() as connection:
        timeline = load_timeline(connection, record.key, Span(span.start_s - _LEAD_IN_S, span.end_s + 1))
    if len(timeline) > 1:
        with st.container(border=True, key="w-card-test"):
            points = chart_points(timeline.time_s, timeline.co2_ppm)
            show_co2(points, goal_ppm=goal_ppm, decays=[decay] if decay else [])


def pressed(label: Message, *, primary: bool = False, disabled: bool = False) -> bool:
    return st.button(
        md(label),
        key=label.key,
        type="primary" if primary else "secondary",
        disabled=disabled or not may_change(),
    )
