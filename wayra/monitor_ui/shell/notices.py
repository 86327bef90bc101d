"""Telling the reader what went wrong, or that a change was made."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import streamlit as st
from markupsafe import Markup

from wayra.core.errors import WayraError
from wayra.core.messages import Message
from wayra.monitor_ui.shell.language import md
from wayra.monitor_ui.shell.markup import Content, icon, show, tag

_PENDING = "pending_confirmation"


def notice(*content: Content, tone: str = "info", symbol: str | None = None) -> Markup:
    """`tone` is "info", "good", "warning" or "high"."""
    symbol = symbol or {"info": "info", "good": "check_circle", "warning": "warning", "high": "error"}[tone]
    role = "alert" if tone == "high" else None
    return tag(f".w-notice.{tone}", icon(symbol), tag("", content), role=role)


def show_error(error: WayraError) -> None:
    show(notice(error.message, tone="high"))


@contextmanager
def errors_shown() -> Iterator[None]:
    """A `WayraError` ends the block and is shown in its place; the rest of the page goes on."""
    try:
        yield
    except WayraError as error:
        show_error(error)


def confirm_next(message: Message) -> None:
    """Says so on the next page that is drawn."""
    st.session_state[_PENDING] = message


def done(message: Message) -> NoReturn:
    """After a change, outside its transaction: draws the page again, and says that it was made."""
    confirm_next(message)
    st.rerun()


def show_confirmation() -> None:
    if message := st.session_state.pop(_PENDING, None):
        st.toast(md(message), icon=":material/check_circle:")
