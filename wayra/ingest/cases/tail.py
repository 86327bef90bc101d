"""The last days of a series, where a fall more often means late reports than fewer cases."""

from collections.abc import Iterator
from math import log, sqrt

import numpy as np

from wayra.core.cases import WEEK_DAYS, CorrectionKind
from wayra.core.series import Floats

# Days without a case are put down to chance while fewer than this many were expected: e⁻⁵ is 0.7 %.
CHANCE_CASES = 5.0

_HISTORY_DAYS = 28
_MOST_LATE_WEEKS = 2
_SURPRISE = 2.5  # standard deviations
_LOW_DAY = log(0.67)
_SLIGHTLY_LOW_DAY = log(0.92)
_LOW_WEEK = log(0.6)
# A fall that has lasted a week is taken as real unless it goes deeper than any lockdown has.
_COLLAPSE = log(0.25)
_MAD_TO_SD = 1.4826


def untrusted_days(cases: Floats, report_days: Floats) -> Iterator[tuple[range, CorrectionKind]]:
    """`cases` ends on the last day that the source has a value for."""
    end = len(cases)
    if silent := _silent_days(cases):
        overdue = silent > max(WEEK_DAYS, report_days[end - silent - 1])
        yield range(end - silent, end), CorrectionKind.FROZEN if overdue else CorrectionKind.INCOMPLETE
        end -= silent
    for _ in range(_MOST_LATE_WEEKS):
        late = _late_days(cases[:end], round(report_days[end - 1])) if end else 0
        yield range(end - late, end), CorrectionKind.INCOMPLETE
        end -= late
        if late < WEEK_DAYS - 1:
            break


def _silent_days(cases: Floats) -> int:
    """The zeros at the end, if they are too many for chance."""
    if not len(counted := np.flatnonzero(cases != 0)):
        return 0
    silent, before = len(cases) - 1 - int(counted[-1]), cases[: counted[-1] + 1]
    before = before[np.isfinite(before)][-WEEK_DAYS:]
    return silent if len(before) and before.mean() * silent >= CHANCE_CASES else 0


def _late_days(cases: Floats, report_days: int) -> int:
    if report_days > WEEK_DAYS // 2:
        return report_days if _last_report_is_short(cases, report_days) else 0
    recent = cases[-_HISTORY_DAYS - 2 * WEEK_DAYS :] + 0.5
    # Against the same weekday a week before, so that a quiet Sunday is not taken for a late one.
    growth = np.log(recent[WEEK_DAYS:] / recent[:-WEEK_DAYS])
    judged = min(WEEK_DAYS, len(growth) // 2)
    history = growth[: len(growth) - judged]
    history = history[np.isfinite(history)]
    if len(history) < 3:
        return 0
    trend = float(np.median(history[-WEEK_DAYS:]))
    shortfall = growth[-judged:][::-1] - trend  # newest first
    chance = sqrt(2 / np.nanmean(recent[-2 * WEEK_DAYS :]))
    sd = max(_MAD_TO_SD * float(np.median(abs(np.diff(history)))) / sqrt(2), chance)
    low = shortfall < min(_SLIGHTLY_LOW_DAY, -sd / 2)
    run = judged if low.all() else int(low.argmin())
    surprising = any(shortfall[:n].mean() < -_SURPRISE * sd / sqrt(n) for n in range(1, min(run, 3) + 1))
    # A wave that is turning also falls short of its trend, but not of half of it by this much.
    deep = shortfall[0] + max(trend, 0) / 2 < (_LOW_DAY if run < WEEK_DAYS else _COLLAPSE)
    return run if surprising and deep else 0


def _last_report_is_short(cases: Floats, days: int) -> bool:
    """Far below the report before it, even if the fall between the two before goes on."""
    if len(cases) < 3 * days:
        return False
    earlier, before, last = cases[-3 * days :].reshape(3, days).sum(axis=1) + 0.5
    expected = before * np.fmin(before / earlier, 1)
    return bool(np.log(last / expected) < min(_LOW_WEEK, -_SURPRISE * np.sqrt(2 / expected)))
