"""Finds the headings among titles, export details and rows of units."""

import re
from collections import Counter
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from itertools import islice, zip_longest
from typing import NamedTuple

from wayra.ingest.logs import names
from wayra.ingest.logs.stamps import is_stamp
from wayra.ingest.logs.values import read_number
from wayra.ingest.tables import Row, Table

_HEAD_ROWS = 300
_MAX_COLUMNS = 1000
_GAPS = (r"(?<=[)\]])\s+", r"\s{2,}", r"[,;\t]")  # typed between headings instead of the separator
_ROWS_BELOW = 4  # of units, rules and a logger's greetings, between the headings and the data
_UNIT = re.compile(rf"[(\[]?\s*(?:{names.UNITS}|s|min|h|[dmya]+[-/.][dmya]+[-/.].*)\s*[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """`headings` are empty in a file that has none. `above` holds every row down to `last_line`."""

    headings: list[str]
    last_line: int
    above: list[Row]
    sample: list[list[str]]
    _numbers: dict[int, list[float]] = field(default_factory=dict)

    @cached_property
    def names(self) -> list[str]:
        return [names.words(heading) for heading in self.headings]

    def matching(self, pattern: re.Pattern[str]) -> list[int]:
        return [index for index, name in enumerate(self.names) if pattern.search(name)]

    def cells(self, index: int) -> list[str]:
        """The column's first cells that are not empty."""
        return [row[index] for row in self.sample if index < len(row) and row[index]]

    def numbers(self, index: int) -> list[float]:
        """Empty unless the column is mostly numbers."""
        if index not in self._numbers:
            cells = self.cells(index)
            found = [number.value for cell in cells if (number := read_number(cell))]
            self._numbers[index] = found if len(found) > len(cells) / 2 else []
        return self._numbers[index]

    def title(self, index: int) -> str:
        """What `--column` takes: the heading, or the position if the heading does not tell it apart."""
        heading = self.headings[index]
        return heading if heading and self.headings.count(heading) == 1 else str(index + 1)


class _Kind(Enum):
    DATA = auto()
    DATED = auto()  # a row whose reading is missing, or the day of the export
    UNITS = auto()
    WORDS = auto()


class _Merit(NamedTuple):
    """What speaks for a row as the header, the weightiest first."""

    names_co2: bool
    precedes_data: bool
    spans_data: bool
    names_time: bool
    more_than_units: bool
    words_only: bool
    touches_data: bool


def find_header(table: Table) -> Header:
    rows = [Row(line, cells[:_MAX_COLUMNS]) for line, cells in islice(table.rows(), _HEAD_ROWS)]
    values = [_count_values(row.cells) for row in rows]
    least = min(2, max(values) or 1)
    kinds = [_kind(row.cells, count, least) for row, count in zip(rows, values, strict=True)]
    data = [row.cells for row, kind in zip(rows, kinds, strict=True) if kind is _Kind.DATA]
    width = _usual_width(data)
    merits = {
        index: _merit(row.cells, values[index], kinds[index + 1 : index + 2 + _ROWS_BELOW], width)
        for index, row in enumerate(rows)
        if kinds[index] in (_Kind.WORDS, _Kind.UNITS)
    }
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or (data and not (merits[best].names_co2 or merits[best].spans_data)):
        start = kinds.index(_Kind.DATA) if data else 0
        return Header(_from_rows([""] * width, data), rows[start].line - 1, rows[:start], data)
    end = best + 1
    while end < min(len(rows), best + 1 + _ROWS_BELOW) and not values[end]:
        end += 1
    sample = [row.cells for row, count in zip(rows[end:], values[end:], strict=True) if count]
    sample = [cells for cells in sample if cells not in (row.cells for row in rows[:end])]
    headings = _combined(rows[best].cells, rows[best - 1].cells if best else [], rows[best + 1 : end])
    return Header(_from_rows(_repaired(headings, sample), sample), rows[end - 1].line, rows[:end], sample)


def _merit(cells: list[str], values: int, below: list[_Kind], width: int) -> _Merit:
    words = [names.words(cell) for cell in cells]
    wide = _filled(cells) >= 0.6 * width and sum(map(bool, words)) >= min(2, width - 1)
    return _Merit(
        names_co2=wide and any(map(names.CO2.search, words)) and (len(cells) > 1 or width == 1),
        precedes_data=_Kind.DATA in below,
        spans_data=wide,
        names_time=any(map(names.TIME.search, words)),
        more_than_units=not _is_units(cells),
        words_only=not values,
        touches_data=[kind for kind in below if kind is not _Kind.UNITS][:1] == [_Kind.DATA],
    )


def _count_values(cells: list[str]) -> int:
    return sum(bool(read_number(cell) or is_stamp(cell)) for cell in cells)


def _kind(cells: list[str], values: int, least: int) -> _Kind:
    # Headings may be numbers, such as rooms 101 and 102, beside a word for the time.
    if values >= least and (any(map(is_stamp, cells)) or not names.TIME.fullmatch(names.words(cells[0]))):
        return _Kind.DATA
    if values and any(map(is_stamp, cells)):
        return _Kind.DATED
    return _Kind.UNITS if _is_units(cells) else _Kind.WORDS


def _filled(cells: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


def _usual_width(rows: list[list[str]]) -> int:
    return Counter(map(_filled, rows)).most_common(1)[0][0] if rows else 0


def _is_units(cells: list[str]) -> bool:
    return any(_UNIT.fullmatch(cell) for cell in cells) and not any(map(names.names_co2, cells))


def _combined(cells: list[str], groups: list[str], below: list[Row]) -> list[str]:
    """Adds units from below and, to headings that are blank or repeat, the group's name from above."""
    headings, group, counts = [], "", Counter(cells)
    grouped = sum(map(bool, groups)) > 1
    for cell, above in zip(cells, [*groups, *[""] * len(cells)], strict=False):
        group = above or group
        prefix = (group if counts[cell] > 1 else "") if cell else above
        headings.append(f"{prefix} {cell}".strip() if grouped else cell)
    for row in below:
        if _is_units(row.cells):
            pairs = zip_longest(headings, row.cells, fillvalue="")
            headings = [f"{name} ({unit})" if _UNIT.fullmatch(unit) else name for name, unit in pairs]
    return headings


def _repaired(headings: list[str], sample: list[list[str]]) -> list[str]:
    """Mends a header that is narrower than its rows, where the missing heading's place is plain."""
    width = _usual_width([[cell if read_number(cell) else "" for cell in row] for row in sample[:20]])
    named = headings[: _filled(headings)]
    if width <= len(named):
        return headings
    for gap in _GAPS:
        parts = [part.strip() for heading in named for part in re.split(gap, heading)]
        if len(parts) == width:
            return parts
    timed = [bool(names.TIME.search(names.words(heading))) for heading in named[:2]]
    clocks = sum(is_stamp(row[1]) and ":" in row[1] for row in sample if len(row) > 1)
    if width == len(named) + 1 and timed == [True, False] and clocks > len(sample) / 2:
        return ["", *named]  # R's row numbers, or a date and a time under one heading
    return headings


def _from_rows(headings: list[str], sample: list[list[str]]) -> list[str]:
    """Some loggers name a number in every row: `CO2:` before it, or a unit after each `Value`."""

    def constant(index: int) -> str:
        texts = {row[index] for row in sample if 0 <= index < len(row)}
        text = texts.pop() if len(texts) == 1 else ""
        return "" if _count_values([text]) else text

    if not any(headings):
        return [constant(index - 1) for index in range(len(headings))]
    values = [index for index, heading in enumerate(headings) if names.VALUE.search(names.words(heading))]
    if len(values) < 2:
        return headings
    return [
        f"{heading} ({constant(index + 1)})" if index in values and constant(index + 1) else heading
        for index, heading in enumerate(headings)
    ]
