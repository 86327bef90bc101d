"""Which columns tell the time. Their content decides; headings only break ties."""

import re
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np

from wayra.core.series import Floats
from wayra.core.times import DAY_S, EARLIEST_CLOCK_S
from wayra.ingest.logs import names
from wayra.ingest.logs.arrays import median
from wayra.ingest.logs.header import Header
from wayra.ingest.logs.layouts import Layout
from wayra.ingest.logs.stamps import parse_stamps
from wayra.ingest.logs.values import read_number
from wayra.ingest.logs.written_time import Content, Joined, choose_written, written_content
from wayra.ingest.logs.zone_names import zone_in

_EPOCH_RANGE_S = (EARLIEST_CLOCK_S, 2.5e9)  # to 2049; above it, 2603021005 is a date written without marks
_SPREADSHEET_DAYS = (38_353, 54_789)  # 2005 to 2049, counted from 30 December 1899
_ROUNDED = re.compile(r"\d([.,]\d{0,5})?e\+?\d+", re.IGNORECASE)  # 1.48944E+09, as a spreadsheet saves it
_SAME_CLOCK_S = 600  # zones lie at least a quarter of an hour apart
_NOTHING = Joined(())


@dataclass(frozen=True, kw_only=True)
class TimeColumns:
    """`written` is a date with a clock, or either; `clock` is the clock where it stands apart.

    `counted` is a number instead: since 1970, in a spreadsheet's days, or since the log began. With none of
    them, only the order of the rows is left.
    """

    written: Joined | None = None
    clock: Joined | None = None
    counted: int | None = None
    epoch_is_local: bool = False
    zone_column: int | None = None
    zone: tzinfo | None = None
    heading: str = ""
    every: tuple[int, ...] = ()  # all that hold times, used or not


def choose_time(header: Header, layout: Layout) -> TimeColumns:
    content = written_content(header)
    counts = [index for index in _counts(header) if index not in content]
    chosen = _preferred(header, layout, content, counts)
    used = [*(chosen.written or _NOTHING).columns, *(chosen.clock or _NOTHING).columns]
    used += [] if chosen.counted is None else [chosen.counted]
    every = (*used, *content, *(index for index in counts if names.TIME.search(header.names[index])))
    heading = " ".join(header.headings[index] for index in used if index < len(header.headings))
    notes = [" ".join(row.cells) for row in header.above[:-1]]
    notes = [note for note in notes if names.ZONE.search(names.words(note))]
    zones = [index for index in header.matching(names.ZONE) if any(map(zone_in, header.cells(index)[:5]))]
    return replace(
        chosen,
        zone_column=next((index for index in zones if index not in every), None),
        zone=next(filter(None, map(zone_in, [heading, *notes])), None),
        heading=heading,
        every=every,
    )


def _preferred(header: Header, layout: Layout, content: dict[int, Content], counts: list[int]) -> TimeColumns:
    """A written time with its zone, then a count since 1970, then any date, then whatever is left."""
    written, clock = choose_written(header, content)
    first = content.get(written.columns[0]) if written else None
    epoch = next((index for index in counts if _is_epoch(header, index)), None)
    if epoch is not None and not (first and first.zoned):
        local = (
            _echoes(header, epoch, clock.columns[0]) if clock and not clock.join else layout.epoch_is_local
        )
        if layout.epoch_is_local or not local:
            return TimeColumns(counted=epoch, epoch_is_local=local)
    if written and (first is None or first.dates or clock):
        return TimeColumns(written=written, clock=clock)
    for index in counts:
        if is_spreadsheet_day(np.array(header.numbers(index))):
            return TimeColumns(counted=index, clock=written)
    return TimeColumns(written=written) if written else TimeColumns(counted=next(iter(counts), None))


def _echoes(header: Header, epoch: int, clock: int) -> bool:
    """Whether a count since 1970 only repeats the wall clock beside it, and so tells no zone."""
    rows = [row for row in header.sample if len(row) > max(epoch, clock)]
    counts = np.array([number.value if (number := read_number(row[epoch])) else np.nan for row in rows])
    apart_s = counts / (epoch_scale(counts) or 1) - parse_stamps([row[clock] for row in rows]).clock_s
    return not median(np.abs((apart_s + DAY_S / 2) % DAY_S - DAY_S / 2)) > _SAME_CLOCK_S


def epoch_scale(values: Floats) -> float | None:
    """Counts to a second, if the values are times since 1970. A clock may be unset for most of a log."""
    for scale in (1.0, 1e3, 1e6, 1e9):
        plausible = (values >= _EPOCH_RANGE_S[0] * scale) & (values < _EPOCH_RANGE_S[1] * scale)
        if plausible.sum() > 0.1 * np.isfinite(values).sum():
            return scale
    return None


def is_spreadsheet_day(values: Floats) -> bool:
    days = values[np.isfinite(values)]
    if not len(days) or np.mean((days >= _SPREADSHEET_DAYS[0]) & (days <= _SPREADSHEET_DAYS[1])) < 0.9:
        return False
    return len(days) == 1 or bool(np.median(np.abs(np.diff(days))) < 0.5)


def unit_s(name: str) -> float | None:
    return next((seconds for pattern, seconds in names.SECONDS_IN if pattern.search(name)), None)


def _counts(header: Header) -> list[int]:
    """Columns of numbers that may count time, those with a unit first."""
    found = []
    for index, name in enumerate(header.names):
        bare_unit = any(pattern.fullmatch(name.removeprefix("t ")) for pattern, _ in names.SECONDS_IN)
        named = names.TIME.search(name) or names.ELAPSED.search(name) or bare_unit
        if (named or not name or names.COUNTER.search(name)) and not (
            names.CO2.search(name) or names.IDENTITY.search(name)
        ):
            numbers, cells = header.numbers(index), header.cells(index)
            rounded = sum(bool(_ROUNDED.fullmatch(cell)) for cell in cells) > len(cells) / 2
            if not numbers or names.ZONE.search(name) or (rounded and max(numbers) > EARLIEST_CLOCK_S):
                continue
            if named or np.mean(np.diff(numbers, prepend=-1) >= 0) > 0.9:
                found.append(index)
    return sorted(found, key=lambda i: (not unit_s(header.names[i]), not names.TIME.search(header.names[i])))


def _is_epoch(header: Header, index: int) -> bool:
    return not names.ELAPSED.search(header.names[index]) and bool(
        epoch_scale(np.array(header.numbers(index)))
    )
