"""The two crowd models: a form for each, and its last run beside the one before."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from wayra.core.messages import Message
from wayra.core.wording import percent, two_digits
from wayra.models.crowd.automaton import Automaton
from wayra.models.crowd.contact import Contact
from wayra.monitor_ui.shell.language import language, md, tr
from wayra.monitor_ui.shell.live import live
from wayra.monitor_ui.shell.markup import section, show, tag
from wayra.monitor_ui.shell.notices import errors_shown, notice
from wayra.monitor_ui.views.planner.crowd_results import show_ensemble
from wayra.monitor_ui.views.planner.crowd_runs import run_of

Model = Automaton | Contact

_MODELS: dict[str, type[Model]] = {"automaton": Automaton, "contact": Contact}
_ASKED = {
    "automaton": ("people", "infected", "side", "mobility", "vaccinated", "seed"),
    "contact": ("people", "infected", "width_m", "length_m", "distance_m", "protection", "rounds", "seed"),
}
# Narrower than the models allow, so that no run takes a small computer minutes.
_WHOLE = {
    "people": (2, 10_000),
    "infected": (1, 10_000),
    "side": (4, 300),
    "width_m": (1, 10_000),
    "length_m": (1, 10_000),
    "rounds": (1, 20),
    "seed": (0, 999_999),
}
_TENTHS = tuple(tenth / 10 for tenth in range(11))
_STEPPED: dict[str, tuple[tuple[float, ...], Callable[[float], Message]]] = {
    "mobility": (_TENTHS, percent),
    "vaccinated": (_TENTHS, percent),
    "distance_m": ((0.5, 1, 1.5, 2, 3, 4, 5, 6, 7, 8), two_digits),
    "protection": ((0.5, 0.75, 1, 1.2, 1.5, 2, 3, 5), two_digits),
}


def show_crowds() -> None:
    section(Message("planner.crowds"), Message("planner.crowds_lead"))
    for name, kind in _MODELS.items():
        with st.expander(md(Message(f"planner.{name}")), icon=":material/groups:", key=f"planner-{name}"):
            show(notice(tag("b", Message("crowd.illustrative")), " ", Message(f"planner.{name}_about")))
            runs: list[Model] = st.session_state.setdefault(f"planner_runs_{name}", [])
            with errors_shown():
                if (asked := _ask(name, runs[-1] if runs else kind())) and [asked] != runs[-1:]:
                    runs[:] = [*runs[-1:], asked]
                if runs:
                    _show_runs(runs)


def _ask(name: str, last: Model) -> Model | None:
    with st.form(f"planner_{name}", border=False):
        with st.container(horizontal=True, key=f"planner-crowd-{name}"):
            values = {field: _input(name, field, getattr(last, field)) for field in _ASKED[name]}
        submitted = st.form_submit_button(md(Message("planner.run")), icon=":material/play_arrow:")
    return type(last).parse(values) if submitted else None


def _input(name: str, field: str, value: float) -> Any:
    label, key = md(Message(f"planner.crowd_{field}")), f"planner_{name}_{field}_{language()}"
    if field in _WHOLE:
        return st.number_input(label, *_WHOLE[field], int(value), key=key)
    steps, text = _STEPPED[field]
    return st.select_slider(label, steps, value, lambda step: tr(text(step)), key=key)


def _show_runs(runs: list[Model]) -> None:
    futures = [run_of(crowd) for crowd in runs]
    if not all(future.done() for future in futures):
        _wait_for(runs)
    elif any(future.exception() for future in futures):
        run_of.cache_clear()
        runs.clear()
        show(notice(Message("planner.run_failed"), tone="high"))
    else:
        show_ensemble(runs[-1], futures[-1].result(), futures[0].result() if futures[1:] else None)


@live(1)
def _wait_for(runs: list[Model]) -> None:
    if all(run_of(crowd).done() for crowd in runs):
        st.rerun()
    show(notice(Message("planner.running", runs=runs[-1].runs), symbol="hourglass_top"))
