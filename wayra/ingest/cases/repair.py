"""From counts as they were reported to the likeliest count of each day."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import sqrt

import numpy as np

from wayra.core.cases import WEEK_DAYS, CorrectionKind, trailing_sum
from wayra.core.series import Floats
from wayra.ingest.cases.tail import CHANCE_CASES, untrusted_days

# A report that covers more than a fortnight says nothing of how its cases came.
_LONGEST_REPORT_DAYS = 16
_WEEKEND_DAYS = 2
# Small outbreaks come in bursts, so calling their quiet days lost takes more than chance would.
_LOST_CASES = 12
# Even with no transmission at all, a week keeps about a sixth of the cases of the week before.
_BREAK_SHARE = 0.1
_BREAK_CASES = 100
_BACKLOG_FACTOR = 3.0
_LAST_DAY_BACKLOG_FACTOR = 2.0  # doubting the last day costs only a day's wait
_BACKLOG_CASES = 30
_SHAPING_ROUNDS = 8


@dataclass
class Repaired:
    """One value a day, NaN where unknown, and the days that each kind of correction touched."""

    cases: Floats
    report_days: Floats
    corrected: dict[CorrectionKind, list[int]] = field(default_factory=lambda: defaultdict(list))

    def discard(self, days: range, kind: CorrectionKind) -> None:
        self.cases[days.start : days.stop] = np.nan
        self.corrected[kind] += days

    def drop_untrusted_tail(self, last_row: int) -> None:
        for days, kind in untrusted_days(self.cases[: last_row + 1], self.report_days):
            self.discard(days, kind)


def cadence_days(reported: Floats) -> int:
    """The usual days from one row to the next where that is a week or more, else 1."""
    spacing = np.diff(np.flatnonzero(np.isfinite(reported)))
    usual = int(np.median(spacing)) if len(spacing) else 1
    return usual if usual >= WEEK_DAYS and np.mean(abs(spacing - usual) <= usual // 10) > 0.5 else 1


def repair(reported: Floats, *, cumulative: bool) -> Repaired:
    """`reported` has NaN on the days without a value. No day before the first value is estimated."""
    rows = np.flatnonzero(np.isfinite(reported))
    result = Repaired(np.full(len(reported), np.nan), np.ones(len(reported)))
    if not len(rows):
        return result
    cadence = cadence_days(reported)
    counts = reported.copy()
    if cumulative:
        counts[rows] = np.diff(reported[rows], prepend=reported[rows[0]])
    # A first total holds all that came before it, and a first week began before the series did.
    first = rows[0] + (reported[rows[0]] != 0 and (cumulative or cadence > 1))
    result.cases[first : rows[-1] + 1], result.report_days[:] = 0, cadence
    reports = _place_reports(result, counts, first, cadence, cumulative)
    _discard_backlogs(result, reports)
    result.drop_untrusted_tail(rows[-1])
    _shape(result, [days for days in reports if len(days) > WEEK_DAYS / 2 and result.cases[days[-1]] > 0])
    _bridge_short_gaps(result)
    _discard_breaks(result)
    return result


def _place_reports(
    result: Repaired, counts: Floats, first: int, cadence: int, cumulative: bool
) -> list[range]:
    """Shares each count evenly among the days that it covers, and returns those."""
    reports: list[range] = []
    start = first
    for day in (np.flatnonzero(np.nan_to_num(counts[first:])) + first).tolist():
        waited, own = range(start, day + 1), range(max(day + 1 - cadence, start), day + 1)
        covered = own
        if len(waited) > cadence and (reports or np.isnan(counts[start:day]).all()):
            covered = _days_covered(result, counts, waited, own, cumulative)
        if counts[day] < 0:
            result.discard(covered, CorrectionKind.NEGATIVE)
        elif len(covered) > _LONGEST_REPORT_DAYS:
            result.discard(covered, CorrectionKind.GAP)
        else:
            result.cases[covered.start : day + 1] = counts[day] / len(covered)
            result.report_days[covered.start : day + 1] = len(covered)
            if len(covered) > 1:
                result.corrected[CorrectionKind.SPREAD] += covered
        reports.append(covered)
        start = day + 1
    if len(reports) > 1 and len(reports[1]) > len(reports[0]) + _WEEKEND_DAYS:
        # Reports come seldom, so the first one too covers more than its own day; how much more is unknown.
        result.cases[: reports[0].stop] = np.nan
    return reports


def _days_covered(result: Repaired, counts: Floats, waited: range, own: range, cumulative: bool) -> range:
    """After days without a case: were there none, do they come in this report, or are they lost?"""
    silent, count = range(waited.start, own.start), counts[own[-1]]
    before = result.cases[: waited.start][-3 * WEEK_DAYS :]
    before, after = before[np.isfinite(before)][-WEEK_DAYS:], counts[own.stop :][:WEEK_DAYS]
    rates = [float(before.mean())] if len(before) else []
    if len(after) == WEEK_DAYS:
        rates.append(float(np.nansum(after.clip(0))) / WEEK_DAYS)
    usual = min(rates, default=0.0)
    if max(usual, count / len(waited)) * len(silent) < CHANCE_CASES:
        return own
    no_rows = bool(np.isnan(counts[silent.start : silent.stop]).all())
    if cumulative and no_rows:
        return waited
    if (cumulative or not no_rows) and len(silent) <= _WEEKEND_DAYS:
        return waited
    typical = sqrt(rates[0] * rates[1]) if len(rates) == 2 else usual
    if count >= typical * sqrt(len(own) * len(waited)):
        return waited
    if min(usual, count / len(own)) * len(silent) >= _LOST_CASES:
        result.discard(silent, CorrectionKind.GAP)
    return own


def _discard_backlogs(result: Repaired, reports: list[range]) -> None:
    """A report far above every other of the week before and after it is old cases, not an outbreak."""
    cases = np.nan_to_num(result.cases[: reports[-1].stop] if reports else result.cases)
    for days in reports:
        rate = cases[days[-1]]
        if rate * len(days) < _BACKLOG_CASES:
            continue
        before, after = cases[: days.start][-WEEK_DAYS:], cases[days.stop :][:WEEK_DAYS]
        highest = max(before.max(initial=0), after.max(initial=0))
        judged = len(before) + len(after) >= WEEK_DAYS
        factor = _BACKLOG_FACTOR if len(after) or len(days) > 1 else _LAST_DAY_BACKLOG_FACTOR
        if judged and rate > factor * highest and (rate - highest) * len(days) >= _BACKLOG_CASES:
            result.discard(days, CorrectionKind.BACKLOG)


def _shape(result: Repaired, reports: list[range]) -> None:
    """Turns the steps of longer reports into a curve that keeps each report's sum.

    Steps would put a whole week's growth on one day, and none on the other six.
    """
    lengths = np.array([len(days) for days in reports])
    if len(reports) < 2:
        return
    days, owner = np.concatenate(reports), np.repeat(np.arange(len(reports)), lengths)
    middles = np.bincount(owner, days) / lengths
    sums = np.bincount(owner, result.cases[days])
    heights = np.log(sums / lengths)
    for _ in range(_SHAPING_ROUNDS):
        curve = np.exp(np.interp(days, _extended(middles), _extended(heights)))
        shortfall = sums / np.bincount(owner, curve)
        heights += np.log(shortfall)
    result.cases[days] = curve * shortfall[owner]


def _extended(values: Floats) -> Floats:
    """With one more point at each end, on the line through the last two."""
    return np.pad(values, 1, "reflect", reflect_type="odd")


def _bridge_short_gaps(result: Repaired) -> None:
    """Up to a week of unknown days takes the mean of the same weekdays before and after."""
    cases = result.cases
    known = np.flatnonzero(np.isfinite(cases))
    padded = np.pad(cases, WEEK_DAYS, constant_values=np.nan)
    weekdays = np.sqrt(padded[: -2 * WEEK_DAYS] * padded[2 * WEEK_DAYS :])
    for index in np.flatnonzero((np.diff(known) > 1) & (np.diff(known) <= WEEK_DAYS + 1)):
        days = np.arange(known[index] + 1, known[index + 1])
        line = np.interp(days, known[index : index + 2], cases[known[index : index + 2]])
        cases[days] = np.where(np.isfinite(weekdays[days]), weekdays[days], line)
        result.report_days[days] = np.maximum(result.report_days[days], len(days))


def _discard_breaks(result: Repaired) -> None:
    """A fall too steep for an epidemic is a change in what is counted, and has no growth rate."""
    weeks = trailing_sum(result.cases, WEEK_DAYS)
    before, after = weeks[:-WEEK_DAYS], weeks[WEEK_DAYS:]
    for day in np.flatnonzero((before >= _BREAK_CASES) & (after < _BREAK_SHARE * before)).tolist():
        result.discard(range(day + 1, day + 1 + WEEK_DAYS), CorrectionKind.BREAK)
