"""Time zones as headings and cells name them."""

import re
from contextlib import suppress
from datetime import timedelta, timezone, tzinfo

from wayra.core.errors import InputError
from wayra.core.times import find_zone

# Only those with one meaning in practice. CST, IST, BST and AST have several, so they count as no zone.
ABBREVIATIONS_H = {
    "utc": 0, "gmt": 0, "bot": -4, "pet": -5, "cot": -5, "brt": -3, "clt": -4, "clst": -3,
    "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
    "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9, "aest": 10, "aedt": 11,
}  # fmt: skip

_IANA = re.compile(r"[a-z]{3,}/[a-z_-]{3,}(?:/[a-z_-]{3,})?", re.IGNORECASE)
_OFFSET = re.compile(r"(?:^|utc|gmt) ?([-+−])(1[0-4]|0?\d)(?::?([0-5]\d))?(?!\d)", re.IGNORECASE)


def zone_in(text: str) -> tzinfo | None:
    """From `timestamp(America/Denver)`, `Date Time, GMT-04:00`, `datetime_utc` or `Date-Time (MST)`."""
    for name in _IANA.findall(text):
        for spelling in (name, name.title()):
            with suppress(InputError):
                return find_zone(spelling)
    if offset := _OFFSET.search(text.strip()):
        length = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(length if offset[1] == "+" else -length)
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower())
    # `est` and `pet` are also plain words, so in lower case they need brackets.
    marked = {word.lower() for word in re.findall(r"(?<![A-Za-z])[A-Z]+(?![a-z])|(?<=\()\w+(?=\))", text)}
    hours = {ABBREVIATIONS_H[word] for word in {*marked, *{"utc", "gmt"} & {*words}} & ABBREVIATIONS_H.keys()}
    return timezone(timedelta(hours=hours.pop())) if len(hours) == 1 else None
