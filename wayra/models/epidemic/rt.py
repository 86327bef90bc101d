"""Rt for regions' case series, by either method, and what it means in a sentence."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from math import log

import numpy as np
from pydantic import Field

from wayra.core.cases import PEER_REGIONS, WEEK_DAYS, CaseSeries
from wayra.core.messages import Message
from wayra.core.schema import Schema
from wayra.models.epidemic import bettencourt, cori
from wayra.models.epidemic.smoothing import overdispersion, waiting_days, weekly_steps

# Cori et al. ask for 12 cases, which holds the coefficient of variation under 0.3.
FEWEST_CASES = 12
# With less infectivity than this in the window, Cori's posterior is mostly its prior, whose mean is 5.
_LEAST_INFECTIVITY = 3.0
# An interval wider than this, and than Rt itself, tells nobody anything.
_WIDEST_INTERVAL = 2.0
# A series that opens with this many cases a day began in mid-epidemic: their infectors are not in it.
_UNDER_WAY_CASES = 5


class RtMethod(StrEnum):
    BETTENCOURT = "bettencourt"
    CORI = "cori"


class Noise(StrEnum):
    NEGATIVE_BINOMIAL = "negative-binomial"  # with the scatter measured in the counts themselves
    POISSON = "poisson"


class Trend(StrEnum):
    """Plain where the 95 % interval leaves out 1, and probable where only the 50 % interval does."""

    GROWING = "growing"
    PROBABLY_GROWING = "probably_growing"
    UNCLEAR = "unclear"
    PROBABLY_SHRINKING = "probably_shrinking"
    SHRINKING = "shrinking"


class RtOptions(Schema):
    method: RtMethod = RtMethod.BETTENCOURT
    noise: Noise = Noise.NEGATIVE_BINOMIAL
    si_mean: float = Field(4.0, gt=1, le=30)  # days; Bellot's figure for COVID-19
    si_sd: float = Field(3.0, ge=0.1, le=30)  # Cori only; at 3 days the two methods nearly agree
    sigma: float | None = Field(None, ge=0.02, le=0.5)  # Bettencourt only; None searches for it


@dataclass(frozen=True, kw_only=True)
class RtEstimate:
    """`low` and `high` bound 95 %, `likely_low` and `likely_high` 50 %.

    A `provisional` day is too recent for a count of its own: it carries the last estimate on, less surely.
    """

    date: date
    rt: float
    low: float
    high: float
    likely_low: float
    likely_high: float
    provisional: bool = False

    @property
    def trend(self) -> Trend:
        if min(self.likely_low, self.rt) > 1:
            return Trend.GROWING if self.low > 1 else Trend.PROBABLY_GROWING
        if max(self.likely_high, self.rt) < 1:
            return Trend.SHRINKING if self.high < 1 else Trend.PROBABLY_SHRINKING
        return Trend.UNCLEAR


@dataclass(frozen=True, kw_only=True)
class RtSeries:
    """`latest` is the newest measured estimate, or None if the series' last days allow none."""

    region: str
    estimates: tuple[RtEstimate, ...]
    latest: RtEstimate | None
    serial_days: float
    sigma: float | None

    @property
    def doubling_days(self) -> float | None:
        """ln 2 / (γ(R − 1)): negative for a halving time, and None where the trend is unclear."""
        if self.latest is None or self.latest.trend is Trend.UNCLEAR:
            return None
        return log(2) * self.serial_days / (self.latest.rt - 1)

    @property
    def summary(self) -> Message:
        if (latest := self.latest) is None:
            return Message("epidemic.no_rt", region=self.region)
        return Message(
            f"epidemic.{latest.trend}",
            region=self.region,
            date=str(latest.date),
            rt=latest.rt,
            low=latest.low,
            high=latest.high,
            days=abs(self.doubling_days or 0),
        )


def estimate_rt(
    regions: Sequence[CaseSeries], options: RtOptions | None = None, *, peers: Sequence[CaseSeries] = ()
) -> list[RtSeries]:
    """One result for each region. They share the σ that suits the largest of `peers`, or of themselves."""
    options = options or RtOptions()
    if options.method is RtMethod.CORI:
        return [_result(series, _cori(series, options), options, None) for series in regions]
    sigma = options.sigma or _shared_sigma(peers or regions, options)
    return [_result(series, _bettencourt(series, options, sigma), options, sigma) for series in regions]


def _result(series: CaseSeries, found: list[RtEstimate], options: RtOptions, sigma: float | None) -> RtSeries:
    current = bool(found) and found[-1].date == series.as_of
    latest = next((e for e in reversed(found) if not e.provisional), None) if current else None
    return RtSeries(
        region=series.region, estimates=tuple(found), latest=latest, serial_days=options.si_mean, sigma=sigma
    )


def _shared_sigma(regions: Sequence[CaseSeries], options: RtOptions) -> float:
    largest = sorted((s for s in regions if s.known_days), key=lambda s: -s.cases_total)[:PEER_REGIONS]
    steps = [weekly_steps(series, poisson=options.noise is Noise.POISSON) for series in largest]
    return bettencourt.best_sigma(steps, serial_days=options.si_mean)


def _bettencourt(series: CaseSeries, options: RtOptions, sigma: float) -> list[RtEstimate]:
    if not series.known_days:
        return []
    steps = weekly_steps(series, poisson=options.noise is Noise.POISSON)
    enough = steps.usable & (np.fmin(steps.before, steps.after) * WEEK_DAYS >= FEWEST_CASES)
    first_waiting = len(enough) - waiting_days(series)
    found: list[RtEstimate] = []
    for day, posterior in enumerate(bettencourt.posteriors(steps, sigma=sigma, serial_days=options.si_mean)):
        provisional = day >= first_waiting
        follows_on = bool(found) and found[-1].date == series.date_of(day - 1)
        if not (follows_on if provisional else enough[day]):
            continue
        rt = bettencourt.mode(posterior)
        low, high = bettencourt.densest_interval(posterior, 0.95)
        likely_low, likely_high = bettencourt.densest_interval(posterior, 0.5)
        if provisional or high - low <= max(_WIDEST_INTERVAL, rt):
            found.append(
                RtEstimate(
                    date=series.date_of(day),
                    rt=rt,
                    low=low,
                    high=high,
                    likely_low=likely_low,
                    likely_high=likely_high,
                    provisional=provisional,
                )
            )
    return found


def _cori(series: CaseSeries, options: RtOptions) -> list[RtEstimate]:
    cases = series.new_cases[: series.known_days]
    if len(cases) <= WEEK_DAYS:
        return []
    interval = cori.serial_interval(mean_days=options.si_mean, sd_days=options.si_sd, days=len(cases))
    posterior = cori.posterior(cases, interval)
    enough = (posterior.rate >= _LEAST_INFECTIVITY) & (np.nancumsum(cases) >= FEWEST_CASES)
    enough &= np.isfinite(posterior.shape)
    if np.nansum(cases[:3]) >= 3 * _UNDER_WAY_CASES:
        enough[: WEEK_DAYS + round(options.si_mean + 2 * options.si_sd)] = False
    if options.noise is Noise.NEGATIVE_BINOMIAL:
        posterior = posterior.widened(overdispersion(series))
    mean = posterior.mean.tolist()
    low, likely_low, likely_high, high = (posterior.quantile(q).tolist() for q in (0.025, 0.25, 0.75, 0.975))
    return [
        RtEstimate(
            date=series.date_of(day),
            rt=mean[day],
            low=low[day],
            high=high[day],
            likely_low=likely_low[day],
            likely_high=likely_high[day],
        )
        for day in np.flatnonzero(enough).tolist()
    ]
