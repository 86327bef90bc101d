"""A region's case counts, day by day, with what had to be corrected to get them."""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

import numpy as np

from wayra.core.messages import Message
from wayra.core.series import Floats

WEEK_DAYS = 7
# The region that sums all the others, and the name of a series that has none.
TOTAL = "total"
# How many of a file's largest regions inform the search for σ: more would add time and little evidence.
PEER_REGIONS = 12


class Measure(StrEnum):
    """What a table counts."""

    CASES = "cases"
    DEATHS = "deaths"
    RECOVERED = "recovered"
    ACTIVE = "active"


class CorrectionKind(StrEnum):
    SPREAD = "spread"  # one report covered several days
    NEGATIVE = "negative"  # the total was revised downward
    BACKLOG = "backlog"  # old cases were added on one day
    GAP = "gap"  # nothing was reported, and the cases never came
    BREAK = "break"  # the counts fell faster than an epidemic can
    FROZEN = "frozen"  # the total stopped changing for good
    INCOMPLETE = "incomplete"  # the last days are still being counted
    PARTIAL = "partial"  # a large part of a sum of regions is missing


@dataclass(frozen=True)
class Correction:
    """One kind of repair, made on `count` days between `first` and `last`.

    `in_part` means that it was made in some of the regions that the series sums.
    """

    kind: CorrectionKind
    count: int
    first: date
    last: date
    in_part: bool = False

    @property
    def message(self) -> Message:
        told = Message(f"cases.{self.kind}", count=self.count, first=str(self.first), last=str(self.last))
        return Message("cases.in_part", correction=told) if self.in_part else told


@dataclass(frozen=True, eq=False, kw_only=True)
class CaseSeries:
    """Every array has one value a day from `start`, and NaN where that is unknown.

    `new_cases` is repaired, so its sum may differ from `cases_total`, which is the source's own figure.
    `report_days` is the number of days that each day's report covered: 1 if daily, 7 if weekly.
    `new_deaths` and `active` are there only if the source has them.
    """

    region: str
    start: date
    new_cases: Floats
    report_days: Floats
    cases_total: int
    corrections: tuple[Correction, ...] = ()
    population: float | None = None
    new_deaths: Floats | None = None
    active: Floats | None = None
    measure: Measure = Measure.CASES
    simulated: bool = False

    def __len__(self) -> int:
        return len(self.new_cases)

    def date_of(self, day: int) -> date:
        return self.start + timedelta(days=int(day))

    @property
    def last_day(self) -> date:
        """Of the source, whether or not its count can be trusted."""
        return self.date_of(len(self) - 1)

    @property
    def known_days(self) -> int:
        """The length without the unknown days at the end."""
        known = np.flatnonzero(np.isfinite(self.new_cases))
        return int(known[-1]) + 1 if len(known) else 0

    @property
    def as_of(self) -> date | None:
        """The last day whose count can be trusted."""
        return self.date_of(self.known_days - 1) if self.known_days else None


def trailing_sum(values: Floats, days: int) -> Floats:
    """Each day's sum over the `days` that end on it; NaN until there are that many, or if one is unknown."""
    sums = np.convolve(values, np.ones(days))[: len(values)] if len(values) else values.copy()
    sums[: days - 1] = np.nan
    return sums


def trailing_mean(values: Floats, days: int) -> Floats:
    """Each day's mean of the known values among the `days` that end on it; NaN if there is none."""
    known = np.isfinite(values)
    sums, counts = (
        np.convolve(column, np.ones(days))[: len(values)] for column in (np.where(known, values, 0), known)
    )
    return np.where(counts > 0, sums / counts.clip(1), np.nan)
