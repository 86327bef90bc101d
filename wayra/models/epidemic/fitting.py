"""Least squares with honest intervals, for curves whose errors run on from one day to the next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from wayra.core.cases import CaseSeries
from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.series import Floats

FEWEST_DAYS = 21
FEWEST_CASES = 50

# One array of residuals for each observed curve, in day order, on about the scale of a relative error.
Residuals = Callable[[Floats], Sequence[Floats]]

_ROUNDS = 2  # the first finds each curve's scatter, and the second weighs the curves by it
_MOST_STEPS = 60
_MOST_CORRELATION = 0.98
# No epidemic follows a model to better than 10 % a day. A closer fit would fix values by mere detail.
_LEAST_SCATTER = 0.1


@dataclass(frozen=True, eq=False)
class Solution:
    values: Floats
    covariance: Floats

    @property
    def sd(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))


def first_day(series: CaseSeries) -> int:
    """The day of the first case. Too short or too small an outbreak is refused."""
    days = np.flatnonzero(series.new_cases > 0)
    if (
        np.nansum(series.new_cases) < FEWEST_CASES
        or np.isfinite(series.new_cases[days[0] :]).sum() < FEWEST_DAYS
    ):
        raise InputError(
            Message("epidemic.too_little_to_fit", region=series.region, days=FEWEST_DAYS, cases=FEWEST_CASES)
        )
    return int(days[0])


def solve(
    residuals: Residuals, *, guess: Floats, prior_sd: Floats, bounds: tuple[Floats, Floats]
) -> Solution:
    """A wide Gaussian prior around `guess` holds the values that the data leave free."""
    from scipy.optimize import least_squares

    def weighed(values: Floats, scatter: Sequence[float]) -> Floats:
        curves = (curve / sd for curve, sd in zip(residuals(values), scatter, strict=True))
        return np.concatenate([*curves, (values - guess) / prior_sd])

    values, scatter = guess.clip(*bounds), [0.5] * len(residuals(guess))
    for _ in range(_ROUNDS):
        result = least_squares(
            weighed, values, bounds=bounds, args=(scatter,), max_nfev=_MOST_STEPS, ftol=1e-5
        )
        values, jacobian = result.x, np.asarray(result.jac)
        scatter = [_effective_scatter(curve) for curve in residuals(values)]
    return Solution(values, np.linalg.inv(jacobian.T @ jacobian))


def _effective_scatter(curve: Floats) -> float:
    """Errors with the correlation c count as if their variance were (1 + c)/(1 − c) times as large."""
    squares = max(float(curve @ curve), 1e-6)
    correlation = np.clip(curve[1:] @ curve[:-1] / squares, 0, _MOST_CORRELATION)
    return max(float(np.sqrt(squares / len(curve) * (1 + correlation) / (1 - correlation))), _LEAST_SCATTER)
