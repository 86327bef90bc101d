"""The columns in which a date and a time of day are written out, together or apart."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wayra.core.times import DAY_S
from wayra.ingest.logs import names
from wayra.ingest.logs.header import Header
from wayra.ingest.logs.stamps import parse_stamps
from wayra.ingest.logs.zone_names import zone_in
from wayra.ingest.tables import Block, parse_number

_LEAST_SHARE = 0.3  # of a column's first cells; the rest may be a logger's remarks
_MERIDIEM = re.compile(r"[ap]\.?\s?m\.?", re.IGNORECASE)
_MINUTES_SECONDS = re.compile(r"(?<!h )\b(?:mm ss|min s(?:e[cg])?)\b")
_CLOCK_HEADING = re.compile(r"^(?:time|hora|hh ?mm(?: ?ss)?)$")


class Joined(NamedTuple):
    """Text made from one or more columns."""

    columns: tuple[int, ...]
    join: Callable[..., str] | None = None

    def cells(self, block: Block) -> list[str]:
        columns = [block.column(index) for index in self.columns]
        return list(map(self.join, *columns)) if self.join else columns[0]


class Content(NamedTuple):
    dates: bool
    clocks: bool
    zoned: bool
    varies: bool
    named: bool


def written_content(header: Header) -> dict[int, Content]:
    """What each column of dates or clocks holds."""
    found = {index: _content(header, index) for index in range(len(header.headings))}
    return {
        index: content for index, content in found.items() if content and (content.dates or content.clocks)
    }


def choose_written(header: Header, content: dict[int, Content]) -> tuple[Joined | None, Joined | None]:
    """The best that there is, and the clock if it stands apart from the date."""

    def best(*, dates: bool, clocks: bool) -> int | None:
        found = [index for index, each in content.items() if (each.dates, each.clocks) == (dates, clocks)]
        return max(found, key=lambda i: (content[i].varies, content[i].named, content[i].zoned), default=None)

    both, date, clock = (best(dates=d, clocks=c) for d, c in ((True, True), (True, False), (False, True)))
    if both is not None and (content[both].varies or clock is None):
        return _clock_column(header, both), None
    year, month, day = (header.matching(part)[:1] for part in names.DATE_PARTS)
    dated = Joined((*year, *month, *day), "{}-{}-{}".format) if year and month and day else None
    date = both if date is None else date
    dated = dated if date is None else Joined((date,))
    timed = _clock_in_numbers(header, dated=bool(dated)) if clock is None else _clock_column(header, clock)
    return (dated, timed) if dated else (timed, None)


def _content(header: Header, index: int) -> Content | None:
    cells, name = header.cells(index), header.names[index]
    named = bool(names.TIME.search(name))
    if not cells or (header.numbers(index) and not (named and cells[-1].startswith("20"))):
        return None
    stamps = parse_stamps(cells)
    clocks = np.isfinite(stamps.clock_s)
    dates = bool(np.mean(stamps.date > 0) > _LEAST_SHARE)
    zoned = np.isfinite(stamps.offset_s).mean() > _LEAST_SHARE or zone_in(header.headings[index])
    return Content(
        dates=dates,
        clocks=bool(clocks.mean() > _LEAST_SHARE and (not dates or (stamps.clock_s[clocks] % DAY_S).any())),
        zoned=bool(zoned) and not names.ZONE.search(name),
        varies=len(set(cells)) > 1,
        named=not (names.ELAPSED.search(name) or names.OTHER_MOMENT.search(name)),
    )


def _clock_column(header: Header, index: int) -> Joined:
    beside = header.cells(index + 1)
    if sum(bool(_MERIDIEM.fullmatch(cell)) for cell in beside) > len(beside) / 2:
        return Joined((index, index + 1), "{} {}".format)
    stopwatch = _MINUTES_SECONDS.search(header.names[index]) and header.cells(index)[0].count(":") == 1
    return Joined((index,), _from_stopwatch if stopwatch else None)


def _clock_in_numbers(header: Header, *, dated: bool) -> Joined | None:
    hour, minute, second = (header.matching(part)[:1] for part in names.CLOCK_PARTS)
    if hour and minute:
        parts = (*hour, *minute, *second)
        return Joined(parts, ":".join(["{}"] * len(parts)).format)
    for index in (*hour, *header.matching(_CLOCK_HEADING)) if dated else ():
        if header.numbers(index):
            for rewrite in (_from_day_share, _from_dotted, _from_digits(header.cells(index)), "{}:00".format):
                if np.isfinite(parse_stamps(list(map(rewrite, header.cells(index)))).clock_s).all():
                    return Joined((index,), rewrite)
    return None


def _from_day_share(cell: str) -> str:
    """0.4375 is how a spreadsheet holds 10:30."""
    if not (number := parse_number(cell)) or not 0 <= number.value < 1:
        return ""
    minutes, seconds = divmod(round(number.value * DAY_S), 60)
    return f"{minutes // 60}:{minutes % 60}:{seconds}"


def _from_stopwatch(cell: str) -> str:
    minutes, _, seconds = cell.strip().partition(":")
    return (
        "{}:{}:{}".format(*divmod(int(minutes), 60), seconds) if re.fullmatch("[0-9]{1,4}", minutes) else ""
    )


def _from_dotted(cell: str) -> str:
    return cell.replace(".", ":") if re.fullmatch(r"\s*\d\d?\.\d\d\s*", cell) else ""


def _from_digits(sample: list[str]) -> Callable[[str], str]:
    """1030 or 103000, which lose their leading zeros as numbers."""
    longest = max(map(len, sample))
    width = longest + longest % 2

    def rewrite(cell: str) -> str:
        digits = cell.strip()
        return ":".join(re.findall("..", digits.zfill(width))) if digits.isdigit() and width in (4, 6) else ""

    return rewrite
