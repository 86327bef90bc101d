"""How many people are in a room, from how its CO2 has built up."""

import math

import numpy as np

from wayra.core.findings import Estimate
from wayra.core.series import Floats
from wayra.core.times import HOUR_S, MINUTE_S
from wayra.core.units import PPM

_SHORTEST_S = 10 * MINUTE_S
_FEWEST_READINGS = 4
_WEAKEST_PPM = 80.0
_POINTS = 60
_RATES = np.geomspace(0.05, 60, 120)
# People come and go, so the misfit of a constant source is far from independent noise: a whole stay
# is worth only this many independent points.
_INDEPENDENT_POINTS = 8
_MISFIT_FLOOR = 0.01  # of the peak
# Today's ventilation differs from the last one measured by this much in its logarithm, now and then far more.
_DAY_TO_DAY_SD = 0.25
_TAIL_DEGREES = 3
_WIDEST_RATIO = 4.0


def count_by_mass_balance(
    time_s: Floats, excess_ppm: Floats, *, volume_m3: float, co2_m3h: float, ach: Estimate
) -> Estimate | None:
    """The mean head count over a stay, or None if the CO2 cannot tell it to within a factor of two.

    `ach` is only a prior. It may have been measured in a break with the windows open, and trusting it
    would then inflate the count and so hide the risk; the shape of the build-up can overrule it.
    """
    if (
        len(time_s) < _FEWEST_READINGS
        or time_s[-1] - time_s[0] < _SHORTEST_S
        or excess_ppm.max() < _WEAKEST_PPM
    ):
        return None
    even_s = np.linspace(time_s[0], time_s[-1], _POINTS)
    observed = np.interp(even_s, time_s, excess_ppm)
    left = np.exp(-np.outer(_RATES, (even_s - even_s[0]) / HOUR_S))
    shape, target = (1 - left) / _RATES[:, None], observed - observed[0] * left
    source_ppm_per_h = (shape * target).sum(axis=1) / (shape**2).sum(axis=1)
    misfit = ((target - source_ppm_per_h[:, None] * shape) ** 2).mean(axis=1)
    misfit += (_MISFIT_FLOOR * excess_ppm.max()) ** 2

    prior_sd = math.hypot(math.log(ach.high / max(ach.low, _RATES[0])) / 3.92, _DAY_TO_DAY_SD)
    distance = np.log(_RATES / ach.value) / prior_sd
    weight = (misfit / misfit.min()) ** (-_INDEPENDENT_POINTS / 2)
    weight *= (1 + distance**2 / _TAIL_DEGREES) ** (-(_TAIL_DEGREES + 1) / 2)

    below = (np.cumsum(weight) - weight / 2) / weight.sum()
    people = source_ppm_per_h * PPM * volume_m3 / co2_m3h  # it grows with the rate
    low, middle, high = np.interp((0.025, 0.5, 0.975), below, people).tolist()
    return Estimate(middle, low, high) if 0 < low <= middle <= high <= _WIDEST_RATIO * low else None
