"""Finds the headings among titles, export details and rows of units."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, zip_longest

import numpy as np

from wayra.ingest.logs import names
from wayra.ingest.logs.stamps import parse_stamps
from wayra.ingest.logs.values import split_unit
from wayra.ingest.tables import Row, Table, parse_number

_HEAD_ROWS = 300
_MAX_COLUMNS = 1000
_ROWS_BELOW = 4  # of units, rules and a logger's greetings, between the headings and the data
_UNIT = re.compile(rf"[(\[]?\s*(?:{names.UNITS}|s|min|h|[dmya]+[-/.][dmya]+[-/.].*)\s*[)\]]?", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """`headings` are empty in a file that has none. `above` holds every row down to `last_line`."""

    headings: list[str]
    last_line: int
    above: list[Row]
    sample: list[list[str]]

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
        cells = self.cells(index)
        found = [number.value for cell in cells if (number := parse_number(split_unit(cell)[0]))]
        return found if len(found) > len(cells) / 2 else []

    def title(self, index: int) -> str:
        """What `--column` takes: the heading, or the position if the heading does not tell it apart."""
        heading = self.headings[index]
        return heading if heading and self.headings.count(heading) == 1 else str(index + 1)


def find_header(table: Table) -> Header:
    rows = [Row(line, cells[:_MAX_COLUMNS]) for line, cells in islice(table.rows(), _HEAD_ROWS)]
    kinds = [_count_values(row.cells) for row in rows]
    is_data = [values >= min(2, len(row.cells)) for row, values in zip(rows, kinds, strict=True)]
    data = [row.cells for row, wanted in zip(rows, is_data, strict=True) if wanted]
    width = Counter(map(_filled, data)).most_common(1)[0][0] if data else 0

    def merit(index: int) -> tuple[bool, ...]:
        cells = [names.words(cell) for cell in rows[index].cells]
        return (
            _filled(cells) >= 0.6 * width
            and any(names.CO2.search(cell) for cell in cells)
            and len(cells) > 1,
            any(is_data[index + 1 : index + 2 + _ROWS_BELOW]),
            _filled(cells) >= 0.6 * width and sum(map(bool, cells)) >= min(2, width),
            any(names.TIME.search(cell) for cell in cells),
            not _is_units(rows[index].cells),
            not kinds[index],
            any(is_data[index + 1 : index + 2]),
        )

    candidates = [index for index, row in enumerate(rows) if not is_data[index] or _is_named(row.cells)]
    best = max(candidates, key=merit, default=None)
    if best is None or (data and not any(merit(best)[0:3:2])):
        start = is_data.index(True)
        return Header([""] * width, rows[start].line - 1, rows[:start], data)
    end = best + 1
    while end < min(len(rows), best + 1 + _ROWS_BELOW) and not kinds[end]:
        end += 1
    sample = [row.cells for row, values in zip(rows[end:], kinds[end:], strict=True) if values]
    sample = [cells for cells in sample if cells not in (row.cells for row in rows[:end])]
    headings = _combined(rows[best].cells, rows[best - 1].cells if best else [], rows[best + 1 : end])
    return Header(_repaired(headings, sample), rows[end - 1].line, rows[:end], sample)


def _count_values(cells: list[str]) -> int:
    others = [cell for cell in cells if cell and not parse_number(split_unit(cell)[0])]
    stamps = parse_stamps(others)
    return sum(map(bool, cells)) - int(((stamps.date == 0) & np.isnan(stamps.clock_s)).sum())


def _is_named(cells: list[str]) -> bool:
    """Headings may be numbers, such as rooms 101 and 102, beside a word for the time."""
    return bool(names.TIME.fullmatch(names.words(cells[0])))


def _filled(cells: list[str]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell), default=0)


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
    width = Counter(map(_filled, sample)).most_common(1)[0][0] if sample else 0
    if width <= len(headings):
        return headings
    for gap in (r"(?<=[)\]])\s+", r"\s{2,}", r"[,;\t]"):
        parts = [part.strip() for heading in headings for part in re.split(gap, heading)]
        if len(parts) == width:
            return parts
    if width == len(headings) + 1 and names.TIME.search(names.words(headings[0])):
        second = parse_stamps([row[1] for row in sample if len(row) > 1])
        if np.isfinite(second.clock_s).mean() > 0.5 and not any(
            map(names.TIME.search, map(names.words, headings[1:2]))
        ):
            return ["", *headings]  # R's row numbers, or a date and a time under one heading
    return headings
