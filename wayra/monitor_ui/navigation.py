"""The table of pages."""

from dataclasses import dataclass
from importlib import import_module

import streamlit as st
from streamlit.navigation.page import Page as StreamlitPage

from wayra.core.messages import Message
from wayra.monitor_ui.shell.language import tr


@dataclass(frozen=True)
class Page:
    """`module` lies in `views/` and has a `show()`. It is imported when first opened, to spare memory.

    A page with no `icon` is not in the menu; `under` is the path of the entry that is then marked.
    """

    path: str
    module: str
    title: Message
    icon: str | None = None
    under: str | None = None


PAGES: tuple[Page, ...] = (
    Page("", "overview", Message("monitor.page_overview"), "grid_view"),
    Page("room", "room.page", Message("monitor.page_room"), under=""),
    Page("wall", "wall", Message("monitor.page_wall")),
    Page("alerts", "alerts.page", Message("monitor.page_alerts"), "notifications"),
    Page("planner", "planner.page", Message("planner.page"), "tune"),
    Page("epidemic", "epidemic.page", Message("context.page"), "coronavirus"),
    Page("setup", "setup.page", Message("setup.page"), "settings"),
    Page("test", "setup.ventilation.page", Message("setup.test_page"), under="setup"),
)


def streamlit_page(page: Page) -> StreamlitPage:
    def show() -> None:
        import_module(f"wayra.monitor_ui.views.{page.module}").show()

    return st.Page(show, title=tr(page.title), url_path=page.path or "overview", default=not page.path)
