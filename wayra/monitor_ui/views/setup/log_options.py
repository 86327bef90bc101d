"""The choices that settle how a logged file is read."""

import re
from dataclasses import replace
from datetime import date, datetime, time
from itertools import takewhile
from typing import Any, get_args

import streamlit as st

from wayra.core.messages import Message
from wayra.core.times import DAY_S, find_zone
from wayra.ingest.logs import AmbiguousLogError, DateOrder, LogOptions
from wayra.ingest.logs.labels import EVERY
from wayra.monitor_ui.shell.formats import DATE_INPUT_FORMAT
from wayra.monitor_ui.shell.language import md, tr
from wayra.monitor_ui.shell.markup import section, show
from wayra.monitor_ui.shell.notices import errors_shown, notice
from wayra.monitor_ui.shell.typed import typed_number
from wayra.monitor_ui.views.setup.place import choose_zone

_LABELS = {
    "timezone": Message("setup.zone"),
    "date_order": Message("setup.option_date_order"),
    "column": Message("setup.option_column"),
    "select": Message("setup.option_select"),
    "sheet": Message("setup.option_sheet"),
    "start": Message("setup.option_start"),
    "interval_s": Message("setup.option_interval"),
}
_QUESTIONS = {
    "date_order": Message("setup.ask_date_order"),
    "column": Message("setup.ask_column"),
    "select": Message("setup.ask_select"),
    "sheet": Message("setup.ask_sheet"),
    "start": Message("setup.ask_start"),
    "interval_s": Message("setup.ask_interval"),
}
_ORDERS = {"dmy": Message("setup.dmy"), "mdy": Message("setup.mdy"), "ymd": Message("setup.ymd")}
_FLAG = re.compile(r"--(timezone|date-order|column|select|sheet|start|interval)\b")
_EARLIEST_DAY = date(2005, 1, 2)


def in_page_words(message: Message) -> str:
    """The reader's messages name the command's options; here they name this page's fields."""

    def field(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_").replace("interval", "interval_s")
        return tr(Message("setup.quoted", text=_LABELS[name]))

    return _FLAG.sub(field, tr(message))


def settle(doubt: AmbiguousLogError, options: LogOptions) -> LogOptions | None:
    """Asks the one question that the file leaves open. No answer is chosen beforehand."""
    option = doubt.option
    with errors_shown(), st.form(f"settle-{option}"):
        section(_QUESTIONS[option], in_page_words(doubt.message) if option == "interval_s" else _cause(doubt))
        answer = _ask(doubt)
        if not st.form_submit_button(md(Message("setup.continue")), type="primary"):
            return None
        if option == "interval_s":
            answer = typed_number(answer, _LABELS[option], 0.001, DAY_S)
        if answer is not None:
            return replace(options, **{option: answer})
        show(notice(Message("setup.needed", field=_LABELS[option]), tone="high"))
    return None


def _cause(doubt: AmbiguousLogError) -> str:
    """Its message without the advice on options, which the fields below it replace."""
    sentences = re.split(r"(?<=\.) ", tr(doubt.message))
    return " ".join(takewhile(lambda sentence: not _FLAG.search(sentence), sentences))


def _ask(doubt: AmbiguousLogError) -> Any:
    label = md(_LABELS[doubt.option])
    if doubt.choices:
        names = _ORDERS if doubt.option == "date_order" else {}
        choices: dict[str, Message | str] = {choice: names.get(choice) or choice for choice in doubt.choices}
        if doubt.option == "select":
            choices[EVERY] = Message("setup.all_one_sensor")
        return st.radio(label, list(choices), None, lambda choice: md(choices[choice]))
    if doubt.option == "start":
        day = st.date_input(label, None, _EARLIEST_DAY, format=DATE_INPUT_FORMAT)
        first_row = st.time_input(md(Message("setup.option_start_time")), None, step=60)
        return day and datetime.combine(day, first_row or time())
    return st.text_input(label)


def reconsider(options: LogOptions) -> LogOptions | None:
    """For a file that was read, but not as it should be."""
    with st.expander(md(Message("setup.read_otherwise"))), st.form("reconsider", border=False):
        zone = choose_zone(str(options.timezone))
        orders = ["", *get_args(DateOrder)]
        order: Any = st.selectbox(
            md(_LABELS["date_order"]),
            orders,
            orders.index(options.date_order or ""),
            lambda order: tr(_ORDERS.get(order, Message("setup.automatic"))),
            filter_mode=None,
        )
        automatic = tr(Message("setup.automatic"))
        typed: dict[str, Any] = {
            name: st.text_input(md(_LABELS[name]), getattr(options, name) or "", placeholder=automatic)
            or None
            for name in ("column", "select", "sheet")
        }
        if st.form_submit_button(md(Message("setup.read_again"))):
            # A start or an interval that is still needed is asked for again.
            return LogOptions(timezone=find_zone(zone or "UTC"), date_order=order or None, **typed)
    return None
