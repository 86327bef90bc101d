"""Whether a column holds new cases or a running total."""

from collections.abc import Sequence

import numpy as np

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.series import Floats
from wayra.ingest.cases import names
from wayra.ingest.cases.options import Counts

# New counts fall on about half of the days; a running total only when it is revised.
_OFTEN = 0.15
_SELDOM = 0.03
_FEWEST_CHANGES = 8
# Between the first and the last third of a series, steady exponential growth keeps this much of its pace.
_STEADY_PACE = 0.5
_SLOWEST_GROWTH = 0.02


def detect_counts(columns: Sequence[Floats], *, heading: str, file_name: str) -> tuple[Counts, bool]:
    """The kind of count, and whether that is certain. The heading speaks first, then the numbers."""
    series = [column[np.isfinite(column)] for column in columns]
    changes = np.concatenate([np.diff(values) for values in series])
    changes = changes[changes != 0]
    falls = float(np.mean(changes < 0)) if len(changes) >= _FEWEST_CHANGES else None
    stated = names.counts_of(heading)
    if stated is Counts.NEW:
        return stated, True
    # A file's name is weaker evidence: "daily" may only say how often the totals come.
    named = stated or names.counts_of(file_name)
    if falls is not None and falls >= _OFTEN:
        if named is Counts.CUMULATIVE:
            raise InputError(Message("cases.which_counts"))
        return Counts.NEW, True
    if named is Counts.CUMULATIVE or names.says_total(heading):
        return Counts.CUMULATIVE, True
    largest = max(series, key=lambda values: values.max(initial=0))
    if falls is not None and not _grows_steadily(largest):
        return Counts.CUMULATIVE, falls < _SELDOM
    # Exponential growth looks the same either way, and gives the same Rt; only the totals differ.
    usually_new = named is Counts.NEW or (bool(heading) and "confirm" not in names.fold(heading))
    return Counts.NEW if usually_new or (changes < 0).sum() > 1 else Counts.CUMULATIVE, False


def _grows_steadily(values: Floats) -> bool:
    logs = np.log(values[values > 0])
    if (third := len(logs) // 3) < 1:
        return True
    middle, last = logs[-1 - third] - logs[-1 - 2 * third], logs[-1] - logs[-1 - third]
    return bool(last >= max(_STEADY_PACE * middle, _SLOWEST_GROWTH * third))
