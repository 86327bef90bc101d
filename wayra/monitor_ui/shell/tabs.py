"""Tabs that are links, so that each has a URL and only the open one is drawn."""

from collections.abc import Mapping

from markupsafe import Markup

from wayra.core.messages import Message
from wayra.monitor_ui.shell.links import url_of
from wayra.monitor_ui.shell.markup import icon, tag


def tabs(path: str, entries: Mapping[str, tuple[Message, str]], opened: str) -> Markup:
    """`entries` gives a title and an icon for each value of `?tab=`."""
    links = []
    for name, (title, symbol) in entries.items():
        current = "page" if name == opened else None
        links.append(tag("a", icon(symbol), title, href=url_of(path, tab=name), aria_current=current))
    return tag("nav.w-tabs", links)
