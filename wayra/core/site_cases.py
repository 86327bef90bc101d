"""What a site keeps about the epidemic around it."""

from dataclasses import dataclass
from datetime import date

from pydantic import Field

from wayra.core.cases import CaseSeries
from wayra.core.messages import Message
from wayra.core.people import Pathogen
from wayra.core.schema import Schema

# No survey has found half of a population infectious at once.
HIGHEST_PREVALENCE = 0.5
LOWEST_PREVALENCE = 1e-7


@dataclass(frozen=True, kw_only=True)
class SiteCases:
    """The counts of the site's own region. `source` is a file's name, and never an address."""

    series: CaseSeries
    source: Message
    loaded_s: float
    notes: tuple[Message, ...] = ()


class Assumptions(Schema):
    """What turns counts into a prevalence, and which disease that is of. None takes the usual figure."""

    disease: Pathogen = Pathogen.SARS_COV_2
    infectious_days: float | None = Field(None, ge=1, le=365)
    under_reporting: float | None = Field(None, ge=1, le=1000)

    def covers(self, pathogen: Pathogen) -> bool:
        """The two tables for COVID-19 describe one disease."""
        return pathogen is self.disease or {pathogen, self.disease} == _COVID


_COVID = {Pathogen.COVID_PAPER, Pathogen.SARS_COV_2}


class TypedPrevalence(Schema):
    share: float = Field(ge=LOWEST_PREVALENCE, le=HIGHEST_PREVALENCE)
    typed_on: date


@dataclass(frozen=True, kw_only=True)
class Refresh:
    """The last try at downloading the counts. `fingerprint` tells which settings it was made with."""

    tried_s: float
    fingerprint: str
    problem: Message | None
