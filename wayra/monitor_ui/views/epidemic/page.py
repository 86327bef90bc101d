"""The epidemic page, from the top down."""

import streamlit as st

from wayra.core.messages import Message
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.views.epidemic.forms import offer_dialogs
from wayra.monitor_ui.views.epidemic.headline import show_headline
from wayra.monitor_ui.views.epidemic.hospitals import show_hospitals
from wayra.monitor_ui.views.epidemic.scenarios import show_scenarios
from wayra.monitor_ui.views.epidemic.trend import show_trend
from wayra.storage.cases import load_cases


def show() -> None:
    with current_site().database.read() as connection:
        cases = load_cases(connection)
    offer_dialogs()
    show_headline(cases.loaded_s if cases else None)
    if cases:
        show_trend(cases)
    with st.container(border=True, key="w-card-scenarios"):
        show_scenarios()
    with st.expander(md(Message("context.hospitals")), icon=":material/local_hospital:"):
        show_hospitals()
