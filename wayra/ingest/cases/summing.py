"""Several regions as one, counting nobody twice and never taking a silent region for a fall."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from wayra.core.cases import CorrectionKind, trailing_mean
from wayra.core.series import Floats
from wayra.ingest.cases.repair import Repaired

Key = TypeVar("Key")

# A sum stands while the regions without a count lately held less than this share of its cases.
_MISSING_SHARE = 0.1
# After this many days a silent region has left the sum, which then goes on without it.
_MEMORY_DAYS = 28
_EXACT_DAYS_SHARE = 0.7
_FEWEST_EXACT_DAYS = 5


def find_sum(columns: Mapping[Key, Floats]) -> Key | None:
    """The column that is the sum of the others on most days, such as a country beside its provinces."""
    if len(columns) < 3:
        return None
    key = max(columns, key=lambda each: np.nansum(columns[each]))
    whole = np.nan_to_num(columns[key])
    exact = (np.nansum(list(columns.values()), axis=0) == 2 * whole)[whole > 0]
    return key if exact.sum() >= max(_FEWEST_EXACT_DAYS, _EXACT_DAYS_SHARE * len(exact)) else None


def add_up(parts: Sequence[Repaired]) -> Repaired:
    if len(parts) == 1:
        return parts[0]
    cases = np.array([part.cases for part in parts])
    unknown = np.isnan(cases)
    usual = np.nan_to_num([trailing_mean(row, _MEMORY_DAYS) for row in cases])
    weight = np.where(unknown, 0, usual) + 1e-9
    report_days = np.average([part.report_days for part in parts], axis=0, weights=weight)
    total = Repaired(np.where(unknown.all(axis=0), np.nan, np.nansum(cases, axis=0)), report_days)
    missing, everyone = (usual * unknown).sum(axis=0), usual.sum(axis=0)
    for day in np.flatnonzero((missing > _MISSING_SHARE * everyone) & np.isfinite(total.cases)).tolist():
        total.discard(range(day, day + 1), CorrectionKind.PARTIAL)
    # Small regions that are missing are taken to move with the rest.
    total.cases *= np.divide(
        everyone, everyone - missing, out=np.ones(len(missing)), where=everyone > missing
    )
    # Regions too small to judge alone may show a late or frozen end together.
    if not unknown[:, -1].any():
        total.drop_untrusted_tail(len(total.cases) - 1)
    return total
