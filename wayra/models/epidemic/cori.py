"""Cori's estimator of Rt (Cori, Ferguson, Fraser and Cauchemez 2013), with EpiEstim's conventions."""

from dataclasses import dataclass

import numpy as np

from wayra.core.cases import WEEK_DAYS, trailing_sum
from wayra.core.series import Floats

# A gamma prior with mean 5 and standard deviation 5.
_PRIOR_SHAPE = 1.0
_PRIOR_RATE = 0.2
# An unknown day spoils the estimates after it until it holds less than this share of the infectivity.
_UNKNOWN_SHARE = 0.02


@dataclass(frozen=True, eq=False)
class GammaPosterior:
    """Of R over the seven days that end on each day; NaN where there is no such window."""

    shape: Floats
    rate: Floats

    @property
    def mean(self) -> Floats:
        return self.shape / self.rate

    def quantile(self, level: float) -> Floats:
        from scipy.special import gammaincinv

        return np.asarray(gammaincinv(self.shape, level) / self.rate)

    def widened(self, variance_factor: Floats) -> "GammaPosterior":
        """The same mean, with the variance multiplied."""
        return GammaPosterior(self.shape / variance_factor, self.rate / variance_factor)


def serial_interval(*, mean_days: float, sd_days: float, days: int) -> Floats:
    """The chance of each interval from 0 days up: one day plus a gamma, shared between whole days."""
    from scipy.special import gammainc

    shape, scale = ((mean_days - 1) / sd_days) ** 2, sd_days**2 / (mean_days - 1)
    x = np.arange(-2.0, days).clip(0)
    integral_of_cdf = x * gammainc(shape, x / scale) - shape * scale * gammainc(shape + 1, x / scale)
    return np.diff(integral_of_cdf, 2).clip(0)


def posterior(new_cases: Floats, interval: Floats) -> GammaPosterior:
    """`interval[k]` is the chance that a case follows its infector's by k days."""
    days = len(new_cases)
    infectivity = np.convolve(np.nan_to_num(new_cases), interval)[:days]
    infectivity[np.convolve(np.isnan(new_cases), interval)[:days] > _UNKNOWN_SHARE] = np.nan
    infectivity[0] = np.nan  # nobody in the series can have infected the first day's cases
    return GammaPosterior(
        _PRIOR_SHAPE + trailing_sum(new_cases, WEEK_DAYS), _PRIOR_RATE + trailing_sum(infectivity, WEEK_DAYS)
    )
