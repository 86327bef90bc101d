"""Bettencourt and Ribeiro's Bayesian filter for Rt, as Bellot (2020) applies it.

Today's count has the mean k_{t-1}·exp(γ(R − 1)), and today's prior is yesterday's posterior blurred by a
Gaussian of width σ.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wayra.core.series import Floats

GRID = np.arange(1201) / 100
# Below 0.07 a long calm history would make the filter slow, and sure of itself, at the next turn.
SIGMAS = (0.07, 0.1, 0.15, 0.2, 0.25, 0.35)
# The evidence is a sum over the grid, which a third of the points give as well.
_SEARCH_GRID = GRID[::3]
# The blur is a Fourier transform, padded so that what passes one end of the grid does not come round to
# the other. This span gives it 1,536 or 512 points, which are quick.
_PADDED_SPAN = 15.36
# Keeps every R possible, and lies above the rounding noise of the Fourier transform.
_PRIOR_FLOOR = 1e-14
# A negative binomial with this dispersion is a Poisson for any real count.
_POISSON_DISPERSION = 1e-9
# After this many days without a count, the last posterior says nothing about the next.
_FORGET_DAYS = 14


@dataclass(frozen=True, eq=False)
class Steps:
    """Each day's count with that of the day before; NaN in either means that the day teaches nothing.

    A count with the mean m has the variance m + dispersion·m², so 0 is Poisson.
    """

    before: Floats
    after: Floats
    dispersion: Floats

    @property
    def usable(self) -> NDArray[np.bool_]:
        return (self.before > 0) & np.isfinite(self.after)


def posteriors(steps: Steps, *, sigma: float, serial_days: float) -> Floats:
    """One row a day: the probability of each R on `GRID`."""
    days = _filter(steps, np.array([sigma]), serial_days, GRID)
    return np.array([posterior[0] for posterior, _ in days]).reshape(-1, len(GRID))


def best_sigma(regions: Sequence[Steps], *, serial_days: float) -> float:
    """The σ with the highest log evidence, summed over all days and regions."""
    evidence = np.zeros(len(SIGMAS))
    for steps in regions:
        for _, log_evidence in _filter(steps, np.array(SIGMAS), serial_days, _SEARCH_GRID):
            evidence += log_evidence
    return SIGMAS[int(evidence.argmax())]


def mode(posterior: Floats) -> float:
    return float(GRID[posterior.argmax()])


def densest_interval(posterior: Floats, mass: float) -> tuple[float, float]:
    """The bounds of the likeliest values that together hold `mass`."""
    ranked = np.sort(posterior)[::-1]
    inside = GRID[posterior >= ranked[np.searchsorted(ranked.cumsum(), mass)]]
    return float(inside[0]), float(inside[-1])


def _filter(
    steps: Steps, sigmas: Floats, serial_days: float, grid: Floats
) -> Iterator[tuple[Floats, Floats]]:
    """Each day's posterior and log evidence, with one row for each σ."""
    growth = np.exp((grid - 1) / serial_days)
    padded = round(_PADDED_SPAN / grid[1])
    blur = np.exp(-2 * (np.pi * sigmas[:, None] * np.fft.rfftfreq(padded, grid[1])) ** 2)
    flat = np.full((len(sigmas), len(grid)), 1 / len(grid))
    belief, idle_days = flat, 0
    for day, usable in enumerate(steps.usable):
        idle_days = 0 if usable else idle_days + 1
        if idle_days > _FORGET_DAYS:
            belief = flat
        elif belief is not flat:
            blurred = np.fft.irfft(np.fft.rfft(belief, padded) * blur, padded)[:, : len(grid)]
            belief = np.maximum(blurred, _PRIOR_FLOOR)
            belief /= belief.sum(axis=1, keepdims=True)
        log_evidence = np.zeros(len(sigmas))
        if usable:
            log_likelihood = _log_likelihood(
                steps.after[day], steps.before[day] * growth, steps.dispersion[day]
            )
            highest = log_likelihood.max()
            joint = belief * np.exp(log_likelihood - highest)
            total = joint.sum(axis=1)
            belief, log_evidence = joint / total[:, None], np.log(total) + highest
        yield belief, log_evidence


def _log_likelihood(count: float, mean: Floats, dispersion: float) -> Floats:
    """The negative binomial's, without the terms that hold no R: they cancel in every comparison."""
    size = 1 / max(dispersion, _POISSON_DISPERSION)
    return np.asarray(count * np.log(mean) - (count + size) * np.log1p(mean / size))
