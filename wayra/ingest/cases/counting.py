"""Whether a column holds new cases or a running total."""

from collections.abc import Sequence

import numpy as np

from wayra.core.cases import WEEK_DAYS
from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.series import Floats
from wayra.ingest.cases import names
from wayra.ingest.cases.options import Counts

# New counts fall on about half of the days; a running total only when it is revised.
_OFTEN = 0.15
_SELDOM = 0.03
_FEWEST_CHANGES = 8
# Growth a day that lets new counts rise for weeks without a fall.
_FAST_GROWTH = 0.02
# A total that began from nothing grows at least this much faster in its first third than in its last.
_EARLY_PACE = 1.6
# The squared third difference of Poisson counts, over the count, has its median in this range.
_POISSON_ROUGHNESS = (1.0, 20.0)
_ROUNDING = 2


def detect_counts(columns: Sequence[Floats], *, heading: str, file_name: str) -> tuple[Counts, bool]:
    """The kind of count, and whether that is certain. The heading speaks first, then the numbers."""
    if (stated := names.counts_of(heading)) is Counts.NEW:
        return stated, True
    # A file's name is weaker evidence: "daily" may only say how often the totals come.
    named = stated or names.counts_of(file_name)
    series = [column[np.isfinite(column)] for column in columns]
    changes = np.concatenate([np.diff(values) for values in series])
    falls, moves = int((changes < 0).sum()), int((changes != 0).sum())
    if moves >= _FEWEST_CHANGES and falls >= _OFTEN * moves:
        if named is Counts.CUMULATIVE:
            raise InputError(Message("cases.which_counts"))
        return Counts.NEW, True
    if named is Counts.CUMULATIVE or names.says_total(heading):
        return Counts.CUMULATIVE, True
    usually_new = named is Counts.NEW or (bool(heading) and "confirm" not in names.fold(heading))
    some_falls = falls > max(1, _SELDOM * moves)
    largest = max(series, key=lambda values: values.max(initial=0))
    largest = largest[largest > 0]
    if min(moves, len(largest)) < _FEWEST_CHANGES:
        return Counts.NEW if usually_new or some_falls else Counts.CUMULATIVE, False
    if _paces(largest)[1] < _FAST_GROWTH:
        return Counts.CUMULATIVE, not some_falls
    # Fast growth looks much the same either way, and gives much the same Rt; the totals differ.
    new = some_falls or named is Counts.NEW or (usually_new and _rises_like_new_counts(largest))
    return Counts.NEW if new else Counts.CUMULATIVE, False


def _paces(values: Floats) -> tuple[float, float]:
    """The growth a row over the first third, and over the last."""
    logs, third = np.log(values), len(values) // 3
    return (logs[third] - logs[0]) / third, (logs[-1] - logs[-1 - third]) / third


def _roughness(values: Floats) -> float:
    return float(np.median(np.diff(values, 3) ** 2 / values[3:]))


def _has_poisson_scatter(values: Floats) -> bool:
    lowest, highest = _POISSON_ROUGHNESS
    return all(lowest <= _roughness(half) <= highest for half in np.array_split(values, 2))


def _rises_like_new_counts(values: Floats) -> bool:
    """A total is smoother than counts of its size could be, unless a formula made them."""
    first, last = _paces(values)
    if values[WEEK_DAYS - 1] >= (WEEK_DAYS - 1) * values[0]:  # as a total does that began from nothing
        return False
    if np.median(abs(np.diff(values, 3)) - 0.01 * np.diff(values)[2:]) <= _ROUNDING:
        return True
    too_smooth = _roughness(values) < _POISSON_ROUGHNESS[0]
    return _has_poisson_scatter(values) or (first < _EARLY_PACE * last and not too_smooth)
