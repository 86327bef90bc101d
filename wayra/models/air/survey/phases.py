"""Cuts a fall into phases, each one exponential: a plateau, a decay, a faster one once a window opens.

Integrating dx/dt = s − k·x gives x = x₀ + s·t − k·∫x dt, which is linear in its unknowns. Running sums
therefore give the best fit of every stretch at once, and dynamic programming picks the cuts.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wayra.core.series import Floats
from wayra.core.times import HOUR_S
from wayra.models.air.survey.arrays import Indices
from wayra.models.air.survey.trace import Trace, noise_ppm

_KNOTS = 36
_NEAR_BASELINE_PPM = 20.0
_SLOWEST_PER_H = 0.02
# A cut must remove this many variances of the noise, and a misfit of this share of the fall besides.
_CUT_VARIANCES = 40.0
_CUT_MISFIT = 0.008
_COARSENESS = (1, 8, 64)


@dataclass(frozen=True)
class Phase:
    """Indices into the trace, and a rough rate."""

    first: int
    last: int
    rate_per_h: float


def find_phases(trace: Trace, first: int, last: int, baseline_ppm: float) -> Iterator[list[Phase]]:
    """The best way to cut the fall, and then ever coarser ones, for a fall too ragged for the first."""
    rows = slice(first, last + 1)
    hours = (trace.time_s[rows] - trace.time_s[first]) / HOUR_S
    excess = trace.ppm[rows] - baseline_ppm
    lowest = np.minimum.accumulate(trace.smooth_ppm[rows])
    fall_ppm = float(lowest[0] - lowest[-1])
    progress = (lowest[0] - lowest) / max(fall_ppm, 1)
    knots = _knots(progress)
    misfit, rates = _fit_all_stretches(hours, excess, knots)
    moving = int(np.count_nonzero((progress > 0.05) & (progress < 0.95)))
    # Noise grows with the level, so a high fall may have more than the trace as a whole.
    variance = max(
        trace.lasting_variance(moving) / 2, trace.noise_ppm**2, noise_ppm(excess) ** 2 * (len(excess) > 30)
    )
    penalty = _CUT_VARIANCES * variance + max(moving, 3) * (_CUT_MISFIT * fall_ppm) ** 2

    def phase(start: int, stop: int) -> Phase:
        a, b = int(knots[start]), int(knots[stop]) - 1
        # Where the curve shows no bend, its two ends still give the rate of an empty room.
        ends_ppm = np.maximum(trace.smooth_ppm[[first + a, first + b]] - baseline_ppm, _NEAR_BASELINE_PPM)
        direct = math.log(ends_ppm[0] / ends_ppm[1]) / max(hours[b] - hours[a], trace.step_s / HOUR_S)
        return Phase(first + a, first + b, float(max(rates[start, stop], direct, _SLOWEST_PER_H)))

    previous: list[tuple[int, int]] = []
    for coarseness in _COARSENESS:
        cuts = _best_cuts(misfit, penalty * coarseness)
        if cuts != previous:
            yield [phase(*cut) for cut in cuts]
        previous = cuts


def _knots(progress: Floats) -> Indices:
    """Where a phase may begin, closest where the level moves fastest, and then the end."""
    count = len(progress)
    if count <= _KNOTS:
        return np.arange(count + 1)
    path = 1.5 * progress + np.arange(count) / count
    return np.unique(np.append(path.searchsorted(np.linspace(0, path[-1], _KNOTS)[:-1]), count))


def _fit_all_stretches(hours: Floats, excess: Floats, knots: Indices) -> tuple[Floats, Floats]:
    """The squared misfit and the rate from each knot up to each later one."""
    t, x, area = hours, excess, _area(hours, excess)
    terms = np.array([t, area, x, t * t, t * area, t * x, area * area, area * x, x * x])
    totals = np.concatenate((np.zeros((9, 1)), np.cumsum(terms, axis=1)), axis=1)[:, knots]
    st, sa, sx, stt, sta, stx, saa, sax, sxx = totals[:, None, :] - totals[:, :, None]
    count = knots[None, :] - knots[:, None]
    n = np.maximum(count, 1)
    # Take out the mean, then the straight line; what the area still explains is the curvature.
    tt, ta, tx = np.maximum(stt - st * st / n, 1e-12), sta - st * sa / n, stx - st * sx / n
    aa = saa - sa * sa / n - ta * ta / tt
    ax = sax - sa * sx / n - ta * tx / tt
    xx = sxx - sx * sx / n - tx * tx / tt
    rates = np.where((count > 2) & (aa > 1e-13 * saa), np.maximum(-ax, 0) / np.maximum(aa, 1e-12), 0)
    return np.where(count > 0, np.maximum(xx + rates * ax, 0), np.inf), rates


def _area(hours: Floats, excess: Floats) -> Floats:
    """∫x dt. Simpson's rule about the geometric mean follows a decay across gaps; a trapezoid cannot."""
    a, b = excess[:-1], excess[1:]
    middle = np.where((a > 0) & (b > 0), np.sqrt(np.abs(a * b)), (a + b) / 2)
    return np.concatenate(([0.0], np.cumsum((a + 4 * middle + b) / 6 * np.diff(hours))))


def _best_cuts(misfit: Floats, penalty: float) -> list[tuple[int, int]]:
    """The chain of knots from first to last with the least misfit, at `penalty` a link."""
    total, previous = misfit[0].copy(), np.zeros(len(misfit), int)
    while True:  # each round allows one more cut
        chains = total[:, None] + misfit + penalty
        best = chains.min(axis=0)
        better = best < total
        if not better.any():
            break
        total[better], previous[better] = best[better], chains.argmin(axis=0)[better]
    cuts, end = [], len(misfit) - 1
    while end:
        cuts.append((int(previous[end]), end))
        end = int(previous[end])
    return cuts[::-1]
