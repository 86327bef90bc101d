"""Links between pages. They keep the reader's language, and `page.js` follows them without a reload."""

from typing import NoReturn
from urllib.parse import urlencode

import streamlit as st
from markupsafe import Markup

from wayra.core.messages import Message
from wayra.monitor_ui.navigation import PAGES, streamlit_page
from wayra.monitor_ui.shell.language import LANGUAGE_PARAMETER, chosen_language
from wayra.monitor_ui.shell.markup import icon, tag


def url_of(path: str, **parameters: str) -> str:
    """Relative, so that it holds under a proxy's prefix. The overview's path is ""."""
    if chosen := chosen_language():
        parameters.setdefault(LANGUAGE_PARAMETER, chosen)
    return f"./{path}?{urlencode(parameters)}".removesuffix("?")


def link_button(text: Message | str, symbol: str, path: str, **parameters: str) -> Markup:
    return tag("a.w-button", icon(symbol), text, href=url_of(path, **parameters))


def go_to(path: str, **parameters: str) -> NoReturn:
    page = next(page for page in PAGES if page.path == path)
    st.switch_page(streamlit_page(page), query_params=parameters)
