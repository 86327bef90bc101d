"""Small things that the set-up pages share."""

from collections.abc import Sequence

import streamlit as st
from markupsafe import Markup

from wayra.core.messages import Message
from wayra.core.room import Room
from wayra.monitor_ui.shell.language import md, tr
from wayra.monitor_ui.shell.links import link_button
from wayra.monitor_ui.shell.markup import icon, tag
from wayra.monitor_ui.shell.site import current_site


def rooms_in_use() -> dict[str, Room]:
    return {room_id: record.room for room_id, record in current_site().rooms().items()}


def opener(text: Message | str, symbol: str, **parameters: str) -> Markup:
    """A link to this very view with more in its URL, which opens a dialog over it."""
    return link_button(text, symbol, "setup", **st.query_params.to_dict() | parameters)


def steps(names: Sequence[Message], current: int) -> Markup:
    """Those before `current` are ticked."""
    items = (
        tag(
            "li",
            tag("b", icon("check") if index < current else str(index + 1)),
            tag("span", name),
            aria_current="step" if index == current else None,
        )
        for index, name in enumerate(names)
    )
    return tag("ol.w-steps", items)


def progress(share: float, label: Message) -> Markup:
    percent = f"{min(max(share, 0), 1):.0%}"
    bar = tag("i", style=f"width: {percent}")
    return tag(".w-progress", bar, role="progressbar", aria_valuenow=percent[:-1], aria_label=label)


def choose_room(rooms: dict[str, Room], shown: str | None, blank: Message) -> str | None:
    """Of several rooms none is chosen beforehand, so that readings never go into one by oversight."""
    ids = ["", *rooms]
    chosen = st.selectbox(
        md(Message("monitor.page_room")),
        ids,
        ids.index(shown) if shown and shown in rooms else int(len(rooms) == 1),
        lambda room_id: rooms[room_id].label if room_id else tr(blank),
    )
    return chosen or None


def choose_compensated(shown: bool | None) -> bool | None:
    answers = {
        None: Message("setup.compensated_unknown"),
        False: Message("setup.compensated_no"),
        True: Message("setup.compensated_yes"),
    }
    index = st.radio(
        md(Message("setup.compensated")),
        range(len(answers)),
        list(answers).index(shown),
        lambda index: md(list(answers.values())[index]),
        horizontal=True,
    )
    st.caption(md(Message("setup.compensated_help")))
    return list(answers)[index]
