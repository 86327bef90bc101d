"""The SIR projection of Bellot (2020): what follows if Rt stays as it is."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from wayra.core.cases import CaseSeries
from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.schema import InvalidError, Schema
from wayra.models.epidemic.integrator import Course, integrate
from wayra.models.epidemic.rt import RtEstimate

ILLNESS_DAYS = 14
FAN = ("low", "likely_low", "rt", "likely_high", "high")


class Sir(Schema):
    """The defaults are Bolivia on 2020-07-11."""

    population: float = Field(11_633_371, ge=100, le=1e10)
    infected: float = Field(31_113, ge=0)
    recovered: float = Field(16_087, ge=0)
    rt: float = Field(1.17, ge=0, le=30)
    days: int = Field(300, ge=1, le=3650)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if (cases := self.infected + self.recovered) > self.population:
            raise InvalidError(Message("epidemic.more_cases_than_people", cases=cases))
        return self

    def run(self) -> Course:
        beta, gamma, population = self.rt / ILLNESS_DAYS, 1 / ILLNESS_DAYS, self.population

        def slopes(day: int, state: Sequence[float]) -> Sequence[float]:
            susceptible, infected, _ = state
            new = beta * susceptible * infected / population
            return -new, new - gamma * infected, gamma * infected

        start = (population - self.infected - self.recovered, self.infected, self.recovered)
        rows = integrate(slopes, start, days=self.days, fastest_rate=beta + gamma)
        return Course(dict(zip(("susceptible", "infected", "recovered"), rows, strict=True)))


def projection_fan(series: CaseSeries, estimate: RtEstimate, *, population: float) -> dict[str, Course]:
    """One course for each of `FAN`, from the series' last known day.

    The ill are the last two weeks' cases. Earlier cases are taken out of the population: a measured Rt
    already allows for their immunity, and counting it again would make a growing wave shrink.
    """
    infected = float(np.nansum(series.new_cases[: series.known_days][-ILLNESS_DAYS:]))
    if series.cases_total >= population:
        raise InputError(Message("epidemic.more_cases_than_people", cases=series.cases_total))
    now = {
        "population": population - max(series.cases_total - infected, 0),
        "infected": infected,
        "recovered": 0,
    }
    return {name: Sir.parse(now | {"rt": getattr(estimate, name)}).run() for name in FAN}
