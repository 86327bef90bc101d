"""What staff can change: the counts, a prevalence of their own, and the assumptions."""

import time
from collections.abc import Callable

import streamlit as st
from markupsafe import Markup

from wayra.core.messages import Message
from wayra.core.people import Pathogen
from wayra.core.site_cases import HIGHEST_PREVALENCE, LOWEST_PREVALENCE, Assumptions, TypedPrevalence
from wayra.core.times import local_date
from wayra.core.wording import name_of
from wayra.ingest.cases.importing import set_population
from wayra.models.epidemic.prevalence import INFECTIOUS_DAYS, OLDEST_DAYS, UNDER_REPORTING
from wayra.monitor_ui.shell.access import changing
from wayra.monitor_ui.shell.dialogs import change_dialog, close_dialog
from wayra.monitor_ui.shell.language import md, tr
from wayra.monitor_ui.shell.links import link_button
from wayra.monitor_ui.shell.markup import tag
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.shell.typed import as_typed, typed_number
from wayra.monitor_ui.views.epidemic.upload import PARAMETER, population_input, upload_form
from wayra.storage.cases import load_assumptions, load_cases, load_typed, save_assumptions, save_typed

_DISEASES = [pathogen for pathogen in Pathogen if pathogen is not Pathogen.COVID_PAPER]


def _typed_form() -> None:
    site = current_site()
    with site.database.read() as connection:
        typed = load_typed(connection)
    with st.form("typed", border=False):
        st.caption(md(Message("context.type_help", days=OLDEST_DAYS)))
        people = st.number_input(
            md(Message("context.one_in_how_many")),
            min_value=round(1 / HIGHEST_PREVALENCE),
            max_value=round(1 / LOWEST_PREVALENCE),
            value=round(1 / typed.share) if typed else None,
            placeholder=tr(Message("context.type_blank")),
        )
        saved = st.form_submit_button(md(Message("monitor.save")), type="primary", width="stretch")
        withdrawn = typed and st.form_submit_button(md(Message("context.withdraw")), width="stretch")
    if withdrawn:
        typed = None
    elif saved and people:
        typed = TypedPrevalence(share=1 / people, typed_on=local_date(time.time(), site.zone))
    else:
        return
    with changing() as connection:
        save_typed(connection, typed)
    close_dialog(PARAMETER, Message("monitor.saved"))


def _assumptions_form() -> None:
    site = current_site()
    with site.database.read() as connection:
        cases, shown = load_cases(connection), load_assumptions(connection)
    declared = bool(site.settings.cases and site.settings.cases.population)
    with st.form("assumptions", border=False):
        st.caption(md(Message("context.assumptions_help")))
        population = population_input(cases.series.population, disabled=declared) if cases else None
        disease = st.selectbox(
            md(Message("context.disease")),
            _DISEASES,
            next(index for index, each in enumerate(_DISEASES) if shown.covers(each)),
            lambda each: "COVID-19" if each is Pathogen.SARS_COV_2 else tr(name_of(each)),
            filter_mode=None,
        )
        days = _factor(Message("context.infectious_days"), shown.infectious_days, INFECTIOUS_DAYS.value, 365)
        ratio = _factor(
            Message("context.under_reporting"), shown.under_reporting, UNDER_REPORTING.value, 1000
        )
        if not st.form_submit_button(md(Message("monitor.save")), type="primary", width="stretch"):
            return
    assumptions = Assumptions(disease=disease, infectious_days=days(), under_reporting=ratio())
    with changing() as connection:
        save_assumptions(connection, assumptions)
        if population:
            set_population(connection, population)
    close_dialog(PARAMETER, Message("monitor.saved"))


def _factor(label: Message, shown: float | None, usual: float, highest: float) -> Callable[[], float | None]:
    """Draws the field, and returns how to read it. A blank stands for the usual figure."""
    typed = st.text_input(md(Message("context.usually", label=label, value=usual)), as_typed(shown or usual))
    return lambda: typed_number(typed, label, 1, highest)


_DIALOGS = {
    "counts": (Message("context.load"), "upload", upload_form),
    "prevalence": (Message("context.type"), "edit", _typed_form),
    "assumptions": (Message("context.assumptions"), "tune", _assumptions_form),
}


def change_buttons() -> Markup:
    links = (
        link_button(text, symbol, "epidemic", change=name) for name, (text, symbol, _) in _DIALOGS.items()
    )
    return tag(".w-buttons.w-lead", links)


def offer_dialogs() -> None:
    if asked := _DIALOGS.get(st.query_params.get(PARAMETER, "")):
        title, _, form = asked
        change_dialog(PARAMETER, title, form)
