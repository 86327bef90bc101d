"""Where the parts of a date and time stand in a cell, worked out from its shape.

A shape is the cell in lower case with every digit turned to 0. A file has only a few shapes, so each is
studied once, however many rows have it.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from wayra.ingest.logs.zone_names import ABBREVIATIONS_H

_MONTHS = (
    "jan january ene enero|feb february febrero|mar march marzo|apr april abr abril|may mayo|jun june junio"
    "|jul july julio|aug august ago agosto|sep sept september set septiembre setiembre|oct october octubre"
    "|nov november noviembre|dec december dic diciembre"
)
_MONTH_NUMBERS = {name: n for n, names in enumerate(_MONTHS.split("|"), 1) for name in names.split()}
_MONTH = rf"(?P<month>{'|'.join(_MONTH_NUMBERS)})\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mi[e?]|jue|vie|s[a?]b|dom)[a-z]*[., ]+)?"
_GAP = r"(?:[-/., ]|del? )*"

_MERIDIEM = r"[: ]*(?P<meridiem>[ap])\.? ?m\b\.?"
_ZONE = (
    rf" *(?:(?:utc|gmt)? ?(?P<sign>[-+])(?P<zone_h>00?)(?::?(?P<zone_m>00))?(?![-/.0])"
    r"(?: [a-z]{3,4}\b| [-+]00)?"
    rf"|(?P<zone>z|{'|'.join(ABBREVIATIONS_H)})\b"
    rf"|(?!{'|'.join(_MONTH_NUMBERS)})[a-z]{{1,4}}\b\.?)?(?: *[(\[].*)?"
)
_CLOCKS = tuple(
    re.compile(clock + _ZONE)
    for clock in (
        r"(?<![0:])(?P<hour>00?) ?: ?(?P<minute>00?)(?: ?: ?(?P<second>00?)(?:[.,:](?P<fraction>0+))?)?"
        rf"(?:{_MERIDIEM})?(?![0:]|\.0)",
        # Other marks than the colon are a clock only after a date.
        r"(?<=[0,][ t_])(?P<hour>00?)(?P<mark>[-._h])(?P<minute>00)(?:(?P=mark)(?P<second>00))?"
        rf"(?:{_MERIDIEM})?(?![-.0])",
        r"(?:(?<=^0{8})|(?<=^0{8}[-t_ ]))(?P<hour>00)(?P<minute>00)(?P<second>00)?(?!0)",
        rf"(?<![0:])(?P<hour>00?){_MERIDIEM}",
    )
)
_DATES = tuple(
    re.compile(rf"[ ,'\"\[]*{_WEEKDAY}{date}(?:[-, t_@\]\"]|at|a las)*")
    for date in (
        r"(?P<year>0000)[-/.:_] ?(?P<month>00?)[-/.:_] ?(?P<day>00?)",
        r"(?P<year>0000)(?P<month>00)(?P<day>00)",
        r"(?P<first>00?)(?P<mark>[-/.:]) ?(?P<middle>00?)(?P=mark) ?(?P<last>0000|00)",
        rf"(?P<day>00?){_GAP}{_MONTH}{_GAP}(?P<year>0000|00)",
        rf"{_MONTH}{_GAP}(?P<day>00?)(?:st|nd|rd|th)?[-/, ]+(?P<year>0000|00)",
        rf"(?P<year>0000){_GAP}{_MONTH}{_GAP}(?P<day>00?)",
    )
)
_LONGEST = 100


@dataclass(frozen=True)
class Shape:
    """`digits` locates each part that is written in digits, and `texts` holds the others."""

    digits: dict[str, range] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)

    @property
    def named_month(self) -> int:
        return _MONTH_NUMBERS.get(self.texts.get("month", ""), 0)


@lru_cache(maxsize=1024)
def study(shape: str) -> Shape | None:
    """None unless the whole cell is a date, a time of day or both."""
    if len(shape) > _LONGEST or "0" not in shape:
        return None
    for pattern in _CLOCKS:
        if clock := pattern.search(shape):
            rest = shape[: clock.start()] + " " * len(clock[0]) + shape[clock.end() :]
            if not rest.strip(" t'\"[]"):
                return _parts(clock)
            if date := _date(rest):
                return _parts(clock, date)
    return _parts(date) if (date := _date(shape)) else None


def _date(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)


def _parts(*matches: re.Match[str]) -> Shape:
    shape = Shape()
    for match in matches:
        for name, text in match.groupdict().items():
            if text and text.isdigit():
                shape.digits[name] = range(*match.span(name))
            elif text:
                shape.texts[name] = text
    return shape
