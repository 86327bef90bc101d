"""From reported counts to what the Rt estimators need: a weekly mean, and how far it can be trusted."""

import numpy as np

from wayra.core.cases import WEEK_DAYS, CaseSeries, trailing_mean, trailing_sum
from wayra.core.series import Floats
from wayra.models.epidemic.bettencourt import Steps

HALF_WEEK_DAYS = WEEK_DAYS // 2
_SCATTER_DAYS = 21
# No surveillance system follows the daily growth rate more closely than this.
_LEAST_SCATTER = 0.01
_WEEKDAY_SCATTER = 0.5 / WEEK_DAYS
# A jump counts as at most this many standard deviations, so that one odd report cannot carry Rt away.
_LARGEST_SURPRISE = 1.5
# With fewer cases in a week, extra scatter cannot be told from chance.
_FEWEST_TO_MEASURE = 100


def weekly_steps(series: CaseSeries, *, poisson: bool) -> Steps:
    """Day-to-day steps of the centred seven-day mean, up to the last known day.

    Equal weights cancel the weekday pattern exactly; a Gaussian window lets a quarter of it through.
    """
    days = series.known_days
    mean = _shifted(trailing_sum(series.new_cases[:days], WEEK_DAYS) / WEEK_DAYS, -HALF_WEEK_DAYS)
    mean[-waiting_days(series) :] = np.nan
    before = _shifted(mean, 1)
    dispersion = np.zeros(days) if poisson else _growth_scatter(before, mean, series.report_days[:days])
    return Steps(before, mean, dispersion)


def waiting_days(series: CaseSeries) -> int:
    """How many of the last days have no growth rate yet: half a week, or nearly all of a longer report."""
    return max(HALF_WEEK_DAYS, round(float(series.report_days[series.known_days - 1])) - 1)


def overdispersion(series: CaseSeries) -> Floats:
    """The variance of the seven days' cases that end on each day, as a multiple of Poisson's."""
    steps = weekly_steps(series, poisson=False)
    latest = np.maximum.accumulate(np.where(steps.usable, np.arange(len(steps.after)), 0))
    # The growth of a weekly mean has 2/49 of one day's relative variance, and a week's sum has 1/7.
    relative_variance = _shifted(steps.dispersion[latest], HALF_WEEK_DAYS) * WEEK_DAYS / 2
    cases = trailing_sum(series.new_cases[: len(latest)], WEEK_DAYS)
    return np.where(cases >= _FEWEST_TO_MEASURE, 1 + np.nan_to_num(relative_variance * cases), 1.0)


def _growth_scatter(before: Floats, after: Floats, report_days: Floats) -> Floats:
    """The variance of the daily growth rate beyond Poisson's, from how it changes between reports."""
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = np.where((before > 0) & (after > 0), np.log(after / before), np.nan)
        poisson_part = 2 / (WEEK_DAYS**2 * after)
    lag = np.nan_to_num(trailing_mean(report_days, WEEK_DAYS), nan=1.0).round().astype(int)
    earlier = np.arange(len(growth)) - lag
    change = growth - np.where(earlier >= 0, growth[earlier.clip(0)], np.nan)
    # The days of one report share one error, so each may carry only its part of the weight.
    variance = lag * change**2 / 2
    scatter = np.fmax(trailing_mean(variance, _SCATTER_DAYS), variance / _LARGEST_SURPRISE**2)
    # A stretch's first days have no history to be judged by, so they borrow from the days after them.
    ahead = trailing_mean(variance[::-1], _SCATTER_DAYS)[::-1]
    scatter = np.where(np.isnan(trailing_sum(variance, WEEK_DAYS)), np.fmax(scatter, ahead), scatter)
    # A day cut from a longer report has no weekday pattern, so it compares badly with a day of its own.
    spread = (report_days > HALF_WEEK_DAYS).astype(np.float64)
    unlike = _shifted(spread, -HALF_WEEK_DAYS) + _shifted(spread, HALF_WEEK_DAYS + 1) == 1
    least = np.where(unlike, _WEEKDAY_SCATTER**2, lag * _LEAST_SCATTER**2)
    return np.asarray(np.fmax(scatter - poisson_part, least))


def _shifted(values: Floats, days: int) -> Floats:
    """Each value `days` later, or earlier if negative."""
    padded = np.pad(values, abs(days), constant_values=np.nan)
    return padded[abs(days) - days :][: len(values)]
