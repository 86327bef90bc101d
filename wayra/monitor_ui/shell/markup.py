"""HTML in which text stays text: whatever is not a `Markup` is escaped, and a `Message` is translated."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import TypeAlias

import streamlit as st
from markupsafe import Markup

from wayra.core.assessment import Level
from wayra.core.messages import Message
from wayra.core.wording import name_of
from wayra.monitor_ui.shell.language import tr
from wayra.monitor_ui.shell.theme import LEVEL_ICONS

Content: TypeAlias = "str | Message | Iterable[Content] | None"


def joined(content: Content) -> Markup:
    return Markup(_html(content))


def _html(content: Content) -> str:
    """Plain strings until the end, since a page of cards has tens of thousands of pieces."""
    if isinstance(content, Markup):
        return content
    if isinstance(content, str):
        return escape(content)
    if isinstance(content, Message):
        return escape(tr(content)).replace(" %", "\N{NO-BREAK SPACE}%")
    return "".join([_html(part) for part in content or () if part])


def tag(selector: str, *content: Content, **attributes: str | Message | None) -> Markup:
    """`tag("a.card.good", "text", href=…, aria_label=…)`. With no name before the dot it is a div."""
    name, _, classes = selector.partition(".")
    named = {"class": classes.replace(".", " ") or None} | attributes
    written = "".join(
        f' {key.replace("_", "-")}="{_html(value)}"' for key, value in named.items() if value is not None
    )
    return Markup(f"<{name or 'div'}{written}>{_html(content)}</{name or 'div'}>")


def show(*content: Content) -> None:
    if html := joined(content):
        st.html(str(html))


def icon(name: str) -> Markup:
    """A Material symbol, from the font that Streamlit carries."""
    return tag("i.w-icon", data_icon=name, aria_hidden="true")


def level_badge(level: Level) -> Markup:
    """By word, icon and colour."""
    return tag(f"span.w-level.{level}", icon(LEVEL_ICONS[level]), name_of(level))


def chip(text: Message | str, symbol: str | None = None) -> Markup:
    return tag("span.w-chip", symbol and icon(symbol), text)


def simulated_chip() -> Markup:
    return chip(Message("monitor.simulated"), "science")


def stat(label: Content, value: Content, *notes: Content) -> Markup:
    """One figure with its name and standing. Put several in `tag(".w-stats", …)`."""
    small = [tag(".w-note", note) for note in notes if note]
    return tag(".w-stat", tag(".w-label", label), tag(".w-value", value), small)


def table(headings: Sequence[Message | str], rows: Iterable[Sequence[Content]]) -> Markup:
    """On a phone each row becomes a block, so nothing is cut off."""
    head = tag("thead", tag("tr", [tag("th", heading) for heading in headings]))
    body = (
        tag(
            "tr",
            [tag("td", tag("span", cell), data_label=name) for name, cell in zip(headings, row, strict=True)],
        )
        for row in rows
    )
    return tag("table.w-table", head, tag("tbody", body))


def page_title(title: Message | str, lead: Content = None) -> None:
    show(tag(".w-title", tag("h1", title), lead and tag("p", lead)))


def section(title: Message | str, lead: Content = None) -> None:
    show(tag(".w-section", tag("h2", title), lead and tag("p", lead)))


def empty_state(symbol: str, title: Message, *content: Content) -> None:
    show(tag(".w-empty", icon(symbol), tag("h2", title), [tag("p", part) for part in content if part]))
