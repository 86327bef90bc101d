"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5 or 1.2E3."""

import re
import unicodedata
from typing import NamedTuple

_PLAIN = re.compile(r"[-+]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][-+]?\d{1,2})?", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?", re.ASCII)
_LONGEST = 60


class Number(NamedTuple):
    """`mark` is the decimal mark that the cell used, if any.

    `doubtful` is for 1,234 and 1.234: `value` takes the mark as decimal, but if it separates thousands
    the number is a thousand times that. Only the rest of the column, or its meaning, can tell.
    """

    value: float
    mark: str
    doubtful: bool = False


def parse_number(cell: str) -> Number | None:
    """None for anything else, NaN and infinity included."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    cell = cell.strip().removeprefix("'")
    if len(cell) > _LONGEST:
        return None
    grouped = _GROUPED.fullmatch(cell)
    if plain := _PLAIN.fullmatch(cell):
        return Number(float(cell.replace(",", ".")), plain[1] or plain[2] or "", doubtful=bool(grouped))
    if grouped:
        return Number(float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}"), grouped[3] or "")
    return None
