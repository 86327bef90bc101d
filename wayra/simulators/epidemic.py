"""Seeded epidemics whose Rt is known, for tests and the demo."""

from datetime import date, timedelta

import numpy as np

from wayra.core.cases import WEEK_DAYS, CaseSeries
from wayra.core.series import Floats

SERIAL_DAYS = 4.0
# Each weekday's reports against the mean, from Monday: laboratories slow down at the weekend.
WEEKDAY_PATTERN = np.array([0.9, 1.2, 1.2, 1.15, 1.15, 0.85, 0.55])

DEMO_DAYS = 180
# Invented places: population, cases a day at the start, and the day of the wave's cycle on which they begin.
_DEMO_REGIONS = {
    "Altiplano": (4_200_000, 1500, 49),
    "Valle": (3_100_000, 900, 74),
    "Llanos": (2_400_000, 120, 99),
}
_DEMO_CYCLE_DAYS = 100


def simulate_cases(
    rt: Floats,
    *,
    seed: int,
    start: date,
    first_cases: float = 100,
    interval: Floats | None = None,
    scatter: float = 0.0,
    weekdays: bool = False,
    region: str = "Simulated",
    population: float | None = None,
) -> CaseSeries:
    """Reported cases for one Rt a day.

    Infections are a branching process, so chance in one day carries into the next. They grow as Bettencourt
    and Ribeiro assume, or by the renewal equation if `interval` gives the chance of each serial interval
    from 0 days up. Reports then vary by weekday, and with the coefficient of variation `scatter`.
    """
    random = np.random.default_rng(seed)
    factors, weights = (
        (np.exp((rt - 1) / SERIAL_DAYS), np.ones(1)) if interval is None else (rt, interval[:0:-1])
    )
    infections = [first_cases] * len(weights)
    for factor in factors:
        infections.append(random.poisson(factor * weights @ infections[-len(weights) :]))
    reported = np.array(infections[len(weights) :], float)
    reported *= random.gamma(scatter**-2, scatter**2, len(rt)) if scatter else 1
    if weekdays:
        reported *= WEEKDAY_PATTERN[(start.weekday() + np.arange(len(rt))) % WEEK_DAYS]
    return CaseSeries(
        region=region,
        start=start,
        new_cases=reported.round(),
        report_days=np.ones(len(rt)),
        cases_total=int(reported.round().sum()),
        population=population,
        simulated=True,
    )


def waves(days: int, *, cycle_days: float, swing: float, first_day: float = 0) -> Floats:
    """An Rt that swings around 1."""
    return np.asarray(1 + swing * np.sin(2 * np.pi * (first_day + np.arange(days)) / cycle_days))


def demo_cases(today: date) -> list[CaseSeries]:
    """Three invented regions up to yesterday, the first of them in a rising wave."""
    return [
        simulate_cases(
            waves(DEMO_DAYS, cycle_days=_DEMO_CYCLE_DAYS, swing=0.32, first_day=first_day),
            seed=seed,
            start=today - timedelta(days=DEMO_DAYS),
            first_cases=first_cases,
            scatter=0.08,
            weekdays=True,
            region=region,
            population=population,
        )
        for seed, (region, (population, first_cases, first_day)) in enumerate(_DEMO_REGIONS.items())
    ]
