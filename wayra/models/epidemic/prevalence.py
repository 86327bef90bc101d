"""From recent cases to the share of people who are infectious now."""

from dataclasses import dataclass
from datetime import date, timedelta
from math import exp, hypot, inf, log, sqrt

import numpy as np

from wayra.core.cases import WEEK_DAYS, CaseSeries, Measure
from wayra.core.findings import Z_95, Estimate
from wayra.core.messages import Message
from wayra.core.site_cases import HIGHEST_PREVALENCE, Assumptions, TypedPrevalence

# Birbuet and López (2020) take 7.5 days; the range is our own.
INFECTIOUS_DAYS = Estimate(7.5, 5.0, 11.0)
# Infections for each reported case: the three levels that CERN's CAiMIRA offers.
UNDER_REPORTING = Estimate(5.0, 2.0, 10.0)
# A weekly bulletin published a week late is still of use; in longer than that, a wave can rise tenfold.
OLDEST_DAYS = 14
# The range widens as if cases could have doubled or halved every two weeks since they were counted.
_DRIFT_PER_DAY = log(2) / 14
# Fewer in a week say more about how little is tested than about how many are ill.
_FEWEST_CASES = 5


@dataclass(frozen=True, kw_only=True)
class Prevalence:
    """The share of people who are infectious, from the week that ends on `as_of` or `typed` on that day."""

    share: Estimate
    as_of: date
    simulated: bool = False
    typed: bool = False

    @property
    def valid_until(self) -> date:
        return self.as_of + timedelta(days=OLDEST_DAYS)

    @property
    def one_in(self) -> tuple[float, float, float]:
        """People for each infectious one, at the value and at its low and high bounds.

        An estimate has two significant figures, which is more than its range supports.
        """
        share, figures = self.share, 8 if self.typed else 2
        value, fewest, most = (float(f"{1 / s:.{figures}g}") for s in (share.value, share.low, share.high))
        return value, fewest, most

    @property
    def summary(self) -> Message:
        one_in, fewest, most = self.one_in
        if self.typed:
            return Message("epidemic.prevalence_typed", one_in=one_in, until=str(self.valid_until))
        told = Message("epidemic.prevalence", one_in=one_in, fewest=fewest, most=most, date=str(self.as_of))
        return Message("epidemic.simulated", text=told) if self.simulated else told


@dataclass(frozen=True)
class NoPrevalence:
    """`summary` says why there is none, and what would mend that."""

    summary: Message


def estimate_prevalence(
    series: CaseSeries,
    *,
    today: date,
    population: float | None = None,
    infectious_days: Estimate = INFECTIOUS_DAYS,
    under_reporting: Estimate = UNDER_REPORTING,
) -> Prevalence | NoPrevalence:
    """Cases a day × infectious days × under-reporting / population. Days after `today` are not used."""
    population = population or series.population
    if series.measure is not Measure.CASES:
        return NoPrevalence(Message("epidemic.prevalence_not_cases"))
    known = np.flatnonzero(np.isfinite(series.new_cases[: max((today - series.start).days + 1, 0)]))
    as_of = series.date_of(known[-1]) if len(known) else today
    if (age_days := (today - as_of).days) > OLDEST_DAYS:
        return NoPrevalence(Message("epidemic.prevalence_old", date=str(as_of), days=age_days))
    if len(known) < WEEK_DAYS or known[-1] - known[-WEEK_DAYS] >= WEEK_DAYS:
        return NoPrevalence(Message("epidemic.prevalence_no_week"))
    if population is None or not 0 < population < inf:
        return NoPrevalence(Message("epidemic.prevalence_no_population"))
    cases = float(series.new_cases[known[-WEEK_DAYS:]].sum())
    if cases < _FEWEST_CASES:
        return NoPrevalence(Message("epidemic.prevalence_few_cases", date=str(as_of)))
    share = cases / WEEK_DAYS * infectious_days.value * under_reporting.value / population
    if share > HIGHEST_PREVALENCE:
        return NoPrevalence(Message("epidemic.prevalence_impossible", cases=cases, population=population))
    # The errors are independent factors, so their logarithms add in quadrature.
    either_way = hypot(Z_95 / sqrt(cases), _DRIFT_PER_DAY * (age_days + WEEK_DAYS / 2))
    down = hypot(either_way, *(log(f.value / f.low) for f in (infectious_days, under_reporting)))
    up = hypot(either_way, *(log(f.high / f.value) for f in (infectious_days, under_reporting)))
    bounded = Estimate(share, share * exp(-down), min(share * exp(up), 1.0))
    return Prevalence(share=bounded, as_of=as_of, simulated=series.simulated)


def typed_prevalence(typed: TypedPrevalence, *, today: date) -> Prevalence | NoPrevalence:
    """It has no range, and grows old as counts do."""
    if abs((today - typed.typed_on).days) > OLDEST_DAYS:
        return NoPrevalence(Message("epidemic.prevalence_typed_old", date=str(typed.typed_on)))
    return Prevalence(share=Estimate(typed.share, typed.share, typed.share), as_of=typed.typed_on, typed=True)


def is_old(series: CaseSeries, today: date) -> bool:
    return (today - (series.as_of or series.last_day)).days > OLDEST_DAYS


def factors_of(assumptions: Assumptions) -> tuple[Estimate, Estimate]:
    """Infectious days and under-reporting. A site's own figure keeps the usual relative range."""

    def moved(usual: Estimate, value: float | None) -> Estimate:
        factor = (value or usual.value) / usual.value
        return Estimate(value or usual.value, max(usual.low * factor, 1.0), usual.high * factor)

    days, ratio = assumptions.infectious_days, assumptions.under_reporting
    return moved(INFECTIOUS_DAYS, days), moved(UNDER_REPORTING, ratio)
