"""Several regions as one, counting nobody twice and never taking a silent region for a fall."""

from collections.abc import Sequence

import numpy as np

from wayra.core.cases import CorrectionKind, trailing_mean
from wayra.core.series import Floats
from wayra.ingest.cases.repair import Repaired

# A sum stands while the regions with a count lately held this share of its cases.
_PRESENT_SHARE = 2 / 3
_STEP_SHARE = 0.05
_NEGLIGIBLE = 1e-9
# After this many days a silent region has left the sum, which then goes on without it.
_MEMORY_DAYS = 28
_EXACT_DAYS_SHARE = 0.7
_FEWEST_EXACT_DAYS = 5


def find_sum(columns: Sequence[Floats]) -> int | None:
    """Which column is the sum of the others on most days, as a country is beside its provinces."""
    if len(columns) < 3:
        return None
    largest = int(np.sum(columns, axis=1).argmax())
    whole = columns[largest]
    exact = (np.sum(columns, axis=0) == 2 * whole)[whole > 0]
    return largest if exact.sum() >= max(_FEWEST_EXACT_DAYS, _EXACT_DAYS_SHARE * len(exact)) else None


def add_up(parts: Sequence[Repaired]) -> Repaired:
    """A region that is silent for some days is taken to move with the rest, if it is small enough."""
    if len(parts) == 1:
        return parts[0]
    cases = np.array([part.cases for part in parts])
    recent = np.array([trailing_mean(row, _MEMORY_DAYS) for row in cases])
    usual = np.nan_to_num(recent) + _NEGLIGIBLE
    weights = np.where(np.isnan(cases), _NEGLIGIBLE, usual)
    present = weights.sum(axis=0) / usual.sum(axis=0)
    total = Repaired(
        np.where(np.isnan(cases).all(axis=0), np.nan, np.nansum(cases, axis=0) / present),
        np.average([part.report_days for part in parts], axis=0, weights=weights),
    )
    # A region that joins or leaves the sum makes a step in it, which is no growth.
    stepping = np.diff(np.isnan(recent)) * np.maximum(usual[:, 1:], usual[:, :-1])
    steps = np.append(False, stepping.sum(axis=0) > _STEP_SHARE * usual.sum(axis=0)[1:] + 1)
    steps[1:] &= np.isfinite(total.cases[:-1])
    for day in np.flatnonzero(((present < _PRESENT_SHARE) | steps) & np.isfinite(total.cases)).tolist():
        total.discard(range(day, day + 1), CorrectionKind.PARTIAL)
    # Regions too small to judge alone may show a late or frozen end together.
    if np.isfinite(total.cases[-1]):
        total.drop_untrusted_tail(len(total.cases) - 1)
    return total
