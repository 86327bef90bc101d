"""From a file of case counts to the site's database, the same by command, upload and download."""

from dataclasses import dataclass, replace
from datetime import date

from sqlalchemy import Connection

from wayra.core.cases import PEER_REGIONS, TOTAL, CaseSeries, Measure
from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.site_cases import SiteCases
from wayra.ingest.cases.casefile import CaseFile
from wayra.ingest.cases.names import fold
from wayra.storage.cases import load_cases, save_cases


@dataclass(frozen=True)
class Selection:
    """What a site keeps of a file."""

    series: CaseSeries
    peers: list[CaseSeries]
    notes: tuple[Message, ...]


def select_cases(file: CaseFile, region: str | None, today: date) -> Selection:
    """This is the slow part, so it takes no connection."""
    series, notes = file.series(region), file.notes
    if series.measure is not Measure.CASES:
        raise InputError(Message("epidemic.prevalence_not_cases"))
    if series.start > today:
        raise InputError(Message("context.all_in_future", date=str(series.start)))
    if series.last_day > today:
        notes += (Message("context.future_left_out", date=str(series.last_day)),)
        series = file.series(region, until=today)
    if not series.known_days:
        raise InputError(Message("context.no_counts", region=series.region))
    return Selection(series, file.all_series(until=today, most=PEER_REGIONS), notes)


def store_cases(
    connection: Connection,
    selection: Selection,
    *,
    source: Message,
    now_s: float,
    population: float | None = None,
) -> SiteCases:
    """Replaces the site's counts. Unless one is given, a region keeps the population that it had."""
    series = selection.series
    earlier = stored_series(connection, series.region, source)
    population = population or (earlier.population if earlier else None) or series.population
    cases = SiteCases(
        series=replace(series, population=population), source=source, loaded_s=now_s, notes=selection.notes
    )
    save_cases(connection, cases, selection.peers)
    return cases


def stored_series(connection: Connection, region: str, source: Message) -> CaseSeries | None:
    """The site's counts, if they are of this region. The totals of two sources may be of any two places."""
    if (cases := load_cases(connection)) is None or cases.series.simulated:
        return None
    same = fold(cases.series.region) == fold(region) and (region != TOTAL or cases.source == source)
    return cases.series if same else None


def set_population(connection: Connection, population: float) -> None:
    if (cases := load_cases(connection)) is None:
        raise InputError(Message("context.population_needs_counts"))
    save_cases(connection, replace(cases, series=replace(cases.series, population=population)))
