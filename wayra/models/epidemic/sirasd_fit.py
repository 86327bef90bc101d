"""SIRASD's parameters from a region's cases, and from its deaths and active cases where it has them."""

from dataclasses import dataclass
from datetime import date
from itertools import compress
from typing import NamedTuple

import numpy as np

from wayra.core.cases import WEEK_DAYS, CaseSeries, trailing_sum
from wayra.core.findings import Z_95, Estimate
from wayra.core.messages import Message
from wayra.core.series import Floats
from wayra.models.epidemic.fitting import first_day, solve
from wayra.models.epidemic.sirasd import Sirasd


class _Unknown(NamedTuple):
    lowest: float
    highest: float
    prior_sd: float  # of the logarithm, in which each is fitted


_UNKNOWNS = {
    "beta_i": _Unknown(0.01, 2.0, 1.0),
    "gamma_i": _Unknown(0.01, 1.0, 1.0),
    "fatality": _Unknown(1e-5, 0.4, 2.0),
    "beta_a": _Unknown(0.01, 2.0, 1.0),
    "gamma_a": _Unknown(0.01, 1.0, 1.0),
    "symptomatic_share": _Unknown(0.005, 1.0, 1.0),
    "first_cases": _Unknown(0.01, 1e6, 3.0),
}
# The data have fixed a value once its 95 % interval lies within a factor of 1.5 either way.
_FIXED_SD = np.log(1.5) / Z_95
_POOR_MISFIT = 0.25
_SIZE = 100  # of the negative binomial: large counts scatter by a tenth
_BACKGROUND = 1e-3  # cases a day, so that a stray case after the wave is not impossible
_LONGEST_DAYS = 365  # the model has one wave, and no loss of immunity
_PROJECTED_DAYS = 365


@dataclass(frozen=True, kw_only=True)
class SirasdFit:
    """`model` starts on `start`. `misfit` is its error in weekly cases, as a share of all cases."""

    model: Sirasd
    start: date
    days_fitted: int
    parameters: dict[str, Estimate]
    not_fixed: tuple[str, ...]
    misfit: float

    @property
    def warnings(self) -> list[Message]:
        found = []
        if self.not_fixed:
            found.append(Message("epidemic.not_fixed", names=", ".join(self.not_fixed)))
        if self.misfit > _POOR_MISFIT:
            found.append(Message("epidemic.poor_fit", misfit=self.misfit))
        if self.model.run().peak.day >= self.days_fitted:
            found.append(Message("epidemic.peak_ahead"))
        return found


def fit_sirasd(series: CaseSeries, assumed: Sirasd) -> SirasdFit:
    """Day 0 is the first case. `assumed` gives the population, the phases and the starting values."""
    first = first_day(series)
    days = slice(first, min(series.known_days, first + _LONGEST_DAYS))
    columns = {"cases": series.new_cases, "dead": series.new_deaths, "infected": series.active}
    observed = {
        name: column[days].clip(0)
        for name, column in columns.items()
        if column is not None and np.isfinite(column[days]).sum() >= WEEK_DAYS
    }
    length = days.stop - days.start

    def model_at(logs: Floats, run_days: int) -> Sirasd:
        values = dict(zip(_UNKNOWNS, np.exp(logs).tolist(), strict=True))
        return assumed.model_copy(update=values | {"days": run_days})

    def residuals(logs: Floats) -> list[Floats]:
        modelled = _observables(model_at(logs, length))
        return [_deviance(seen, modelled[name])[np.isfinite(seen)] for name, seen in observed.items()]

    lowest, highest, prior_sd = np.array(list(_UNKNOWNS.values())).T
    guess = assumed.model_dump() | {"first_cases": max(np.nanmean(observed["cases"][:WEEK_DAYS]), 1.0)}
    start = np.log(np.clip([guess[name] for name in _UNKNOWNS], lowest, highest))
    solution = solve(residuals, guess=start, prior_sd=prior_sd, bounds=(np.log(lowest), np.log(highest)))
    low, high = (np.exp(solution.values + z * solution.sd).clip(lowest, highest) for z in (-Z_95, Z_95))
    estimates = np.array([np.exp(solution.values), low, high]).T.tolist()
    errors = _observables(model_at(solution.values, length))["cases"] - observed["cases"]
    misfit = float(np.nansum(abs(trailing_sum(errors, WEEK_DAYS))) / WEEK_DAYS / np.nansum(observed["cases"]))
    # A value that ran into its limit was stopped by that, not by the data; and a poor fit fixes nothing.
    loose = (solution.sd > _FIXED_SD) | (abs(solution.values - np.log([lowest, highest])) < 0.01).any(axis=0)
    return SirasdFit(
        model=model_at(solution.values, length + _PROJECTED_DAYS),
        start=series.date_of(first),
        days_fitted=length,
        parameters={name: Estimate(*row) for name, row in zip(_UNKNOWNS, estimates, strict=True)},
        not_fixed=tuple(compress(_UNKNOWNS, loose | (misfit > _POOR_MISFIT))),
        misfit=misfit,
    )


def _observables(model: Sirasd) -> dict[str, Floats]:
    """What each day's report would say: its new cases and deaths, and those still ill at its end."""
    series = model.run().series
    return {
        "cases": np.diff(series["cases"]),
        "dead": np.diff(series["dead"]),
        "infected": series["infected"][1:],
    }


def _deviance(seen: Floats, modelled: Floats) -> Floats:
    """The negative binomial's residuals: Poisson's for small counts, and the relative error for large."""
    mean = modelled.clip(0) + _BACKGROUND
    own = seen * np.log(np.maximum(seen, _BACKGROUND) / mean)
    squares = 2 * (own - (seen + _SIZE) * np.log((seen + _SIZE) / (mean + _SIZE))) / _SIZE
    return np.asarray(np.sign(mean - seen) * np.sqrt(squares.clip(0)))
