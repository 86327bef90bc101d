"""The rate of one exponential, with an interval that allows for doubt about the level that it tends to.

At a given rate the curve is linear in its height and its asymptote, so both integrate out exactly. What
remains is a posterior over the rate alone, which a grid resolves without an optimizer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wayra.core.findings import Baseline, Estimate
from wayra.core.series import Floats
from wayra.core.times import HOUR_S
from wayra.models.air.survey.arrays import block_means

_LOG_RATES = np.linspace(math.log(0.01), math.log(200), 56)
_FINE_GRID = np.linspace(0, 1, 64)
_MOST_POINTS = 90
# Beforehand: the odds that the baseline is further off than it claims, and by how much.
_BASELINE_OFF_ODDS = 0.1
_BASELINE_OFF_PPM = 25.0
# Residuals of a fit understate slow errors, since the fit has absorbed them.
_LEAST_INFLATION = 1.8

# The log prior of a fitted asymptote, given its variance, and the asymptote that then seems likeliest.
AsymptotePrior = Callable[[Floats, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, kw_only=True)
class Curve:
    """`misfit_ppm` is the part of the residuals that noise does not explain."""

    rate_per_h: Estimate
    start_ppm: float
    end_ppm: float
    misfit_ppm: float


def toward_baseline(baseline: Baseline, *, start_ppm: float, stay_odds: float) -> AsymptotePrior:
    """The room has emptied, or with `stay_odds` some people hold the level anywhere below its start."""
    range_ppm = max(start_ppm - baseline.ppm, 100.0)

    def prior(fitted: Floats, variance: Floats) -> tuple[Floats, Floats]:
        above = fitted - baseline.ppm
        doubt = np.array([[baseline.sd_ppm**2], [baseline.sd_ppm**2 * 4 + _BASELINE_OFF_PPM**2]])
        total = variance + doubt
        empty = np.log([[1.0], [_BASELINE_OFF_ODDS]]) - above**2 / (2 * total) - np.log(2 * np.pi * total) / 2
        z = above / np.sqrt(total[0])
        # The log of the normal distribution function, to within 0.02 of its value.
        stayed = math.log(stay_odds / range_ppm) - np.logaddexp(0, -1.6 * z - 0.07 * z**3)
        log_prior = np.logaddexp(np.logaddexp(*empty), stayed)
        levels = (np.exp(empty - log_prior) * above * doubt / total).sum(axis=0)
        return log_prior, baseline.ppm + levels + np.exp(stayed - log_prior) * np.maximum(above, 0)

    return prior


def toward_anything(fitted: Floats, variance: Floats) -> tuple[Floats, Floats]:
    return -np.log(np.abs(fitted) + np.sqrt(variance)), fitted


def fit_exponential(time_s: Floats, ppm: Floats, *, noise_ppm: float, prior: AsymptotePrior) -> Curve:
    """Needs three points or more."""
    hours, level = block_means((time_s - time_s[0]) / HOUR_S, _MOST_POINTS), block_means(ppm, _MOST_POINTS)
    noise = noise_ppm**2 * len(level) / len(ppm)

    # Find the best free curve; its residuals say how much each point is worth.
    coarse = _Fits(hours, level, _LOG_RATES)
    best = int(coarse.misfit.argmin())
    near = _Fits(hours, level, _between(_LOG_RATES, best, best))
    residuals = near.residuals(int(near.misfit.argmin()))
    scatter = (float(residuals @ residuals) + 4 * noise) / (len(level) + 1)
    inflation = _inflation(residuals)
    freedom = max(len(level) / inflation - 3, 0) + 8

    def posterior(fits: _Fits) -> tuple[Floats, Floats]:
        variance = scatter * inflation
        log_prior, asymptote = prior(fits.asymptote, variance * fits.leverage)
        worse = np.maximum(fits.misfit - near.misfit.min(), 0) / variance
        # Student's t, since the variance is itself an estimate.
        log_density = log_prior + np.log(fits.leverage) / 2 - (freedom + 1) / 2 * np.log1p(worse / freedom)
        return log_density - log_density.max(), asymptote

    likely = np.flatnonzero(posterior(coarse)[0] > -9)
    fine = _Fits(hours, level, _between(_LOG_RATES, int(likely[0]), int(likely[-1])))
    log_density, asymptotes = posterior(fine)
    weights = np.exp(log_density)
    shares = (np.cumsum(weights) - weights / 2) / weights.sum()
    low, rate, high = np.exp(np.interp((0.025, 0.5, 0.975), shares, fine.log_rates)).tolist()

    end_ppm = float(np.interp(math.log(rate), fine.log_rates, asymptotes))
    shape = np.exp(-rate * hours)
    height_ppm = float(shape @ (level - end_ppm) / (shape @ shape))
    left = level - end_ppm - height_ppm * shape
    return Curve(
        rate_per_h=Estimate(rate, low, high),
        start_ppm=end_ppm + height_ppm,
        end_ppm=end_ppm,
        misfit_ppm=math.sqrt(max(float(left @ left) / len(left) - 2 * noise, 0)),
    )


class _Fits:
    """The least-squares curve at each rate. `leverage` is its asymptote's variance for unit noise."""

    def __init__(self, hours: Floats, level: Floats, log_rates: Floats) -> None:
        self.log_rates = log_rates
        shapes = np.exp(-np.exp(log_rates)[:, None] * (hours - hours[0]))
        means = shapes.mean(axis=1)
        self._shapes, self._level = shapes - means[:, None], level - level.mean()
        spread = np.einsum("ij,ij->i", self._shapes, self._shapes)
        self._heights = self._shapes @ self._level / spread
        self.misfit: Floats = self._level @ self._level - self._heights**2 * spread
        self.asymptote: Floats = level.mean() - self._heights * means
        self.leverage: Floats = 1 / len(level) + means**2 / spread

    def residuals(self, row: int) -> Floats:
        residuals: Floats = self._level - self._heights[row] * self._shapes[row]
        return residuals


def _between(grid: Floats, first: int, last: int) -> Floats:
    low, high = float(grid[max(first - 1, 0)]), float(grid[min(last + 1, len(grid) - 1)])
    return low + (high - low) * _FINE_GRID


def _inflation(residuals: Floats) -> float:
    """How many correlated points are worth one independent point (the integrated autocorrelation)."""
    covariance = np.correlate(residuals, residuals, "full")[len(residuals) - 1 :]
    correlation = covariance[1:] / max(float(covariance[0]), 1e-12) + 2 / len(residuals)
    positive = correlation[: int(np.argmax(np.append(correlation, 0) <= 2 / len(residuals)))]
    return max(1 + 2 * float(positive.sum()), _LEAST_INFLATION)
