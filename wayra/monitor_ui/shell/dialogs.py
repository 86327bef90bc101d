"""Dialogs that a link opens. Being in the URL, one outlasts refreshes and the password prompt."""

from collections.abc import Callable
from typing import NoReturn

import streamlit as st

from wayra.core.messages import Message
from wayra.monitor_ui.shell.access import unlocked
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.notices import done, errors_shown


def change_dialog(parameter: str, title: Message, draw: Callable[[], None]) -> None:
    """Call it while `parameter` is in the URL. `draw` ends with `close_dialog` once its change is made."""

    @st.dialog(md(title), on_dismiss=lambda: _forget(parameter))
    def dialog() -> None:
        with errors_shown():
            if unlocked(parameter):
                draw()

    dialog()


def close_dialog(parameter: str, confirmation: Message) -> NoReturn:
    _forget(parameter)
    done(confirmation)


def _forget(parameter: str) -> None:
    st.query_params.pop(parameter, None)
