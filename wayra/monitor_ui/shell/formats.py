"""Times in the site's zone and numbers with the reader's marks."""

import time
from datetime import date, datetime, timedelta

from babel.dates import format_skeleton, format_timedelta, get_day_names

from wayra.core.messages import Message, format_number
from wayra.core.times import DAY_S, Span
from wayra.core.wording import duration
from wayra.monitor_ui.shell.language import language
from wayra.monitor_ui.shell.site import current_site

# For `st.date_input`, in both languages: the one order that no reader takes for another.
DATE_INPUT_FORMAT = "YYYY-MM-DD"

_IN_DAYS_UP_TO_S = 60 * DAY_S


def number(value: float, decimals: int = 0) -> str:
    return format_number(value, f",.{decimals}f", language())


def figure(value: float) -> str:
    """An estimate, such as an ACH: 0.45, 3.2, 28."""
    return number(value, 2 if abs(value) < 1 else 1 if abs(value) < 10 else 0)


def local(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, current_site().zone)


def clock(time_s: float) -> str:
    return f"{local(time_s):%H:%M}"


def day(when: float | date) -> str:
    """ "Mar 2, 2026", of a date or of an instant."""
    chosen = when if isinstance(when, date) else local(when).date()
    return format_skeleton("yMMMd", datetime.combine(chosen, datetime.min.time()), locale=language())


def moment(time_s: float) -> str:
    """The time of day, with the date unless it is today."""
    today = local(time_s).date() == local(time.time()).date()
    return clock(time_s) if today else f"{day(time_s)}, {clock(time_s)}"


def stretch(span: Span) -> str:
    same_day = local(span.start_s).date() == local(span.end_s).date()
    end = clock(span.end_s) if same_day else f"{day(span.end_s)}, {clock(span.end_s)}"
    return f"{moment(span.start_s)} – {end}"


def dated_stretch(span: Span) -> str:
    """With both dates, even today's."""
    return " – ".join(f"{day(time_s)}, {clock(time_s)}" for time_s in (span.start_s, span.end_s))


def ago(time_s: float) -> Message:
    age_s = time.time() - time_s
    if age_s > _IN_DAYS_UP_TO_S:
        return Message("monitor.ago", age=format_timedelta(timedelta(seconds=age_s), locale=language()))
    return Message("monitor.ago", age=duration(age_s))


def weekday_names() -> list[str]:
    """Short, from Monday."""
    names = get_day_names("abbreviated", locale=language())
    return [names[weekday] for weekday in range(7)]


def days_span(first: date, last: date) -> Span:
    """From the first local midnight to the one that ends the last day."""
    start, end = (
        datetime.combine(each, datetime.min.time(), current_site().zone)
        for each in (first, last + timedelta(days=1))
    )
    return Span(start.timestamp(), end.timestamp())
