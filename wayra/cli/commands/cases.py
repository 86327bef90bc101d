"""`wayra cases`: the site's case counts, and the prevalence behind each room's overall risk."""

import time
from pathlib import Path
from typing import Annotated

import typer

from wayra.cli.case_files import Column, CountKind, Order, Population, Region
from wayra.cli.groups import number
from wayra.cli.options import DEFAULT_CONFIG, EPIDEMICS, AsJson, Config
from wayra.cli.site_cases import print_site_cases
from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.people import Pathogen
from wayra.core.settings import load_settings
from wayra.core.site_cases import HIGHEST_PREVALENCE, LOWEST_PREVALENCE, TypedPrevalence
from wayra.core.times import local_date
from wayra.ingest.cases import ReadOptions, read_cases
from wayra.ingest.cases.importing import select_cases, set_population, store_cases
from wayra.ingest.cases.refresh import refresh_cases
from wayra.ingest.tables import load_file
from wayra.storage.cases import clear_cases, load_assumptions, save_assumptions, save_typed
from wayra.storage.declared import open_site

PANEL = EPIDEMICS

command = typer.Typer(
    help="The site's case counts, which give each room its overall risk.", no_args_is_help=True
)


@command.command("import")
def import_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Case counts: daily, weekly or cumulative.")],
    region: Region = None,
    population: Population = None,
    column: Column = None,
    counts: CountKind = None,
    date_order: Order = None,
    config: Config = DEFAULT_CONFIG,
    as_json: AsJson = False,
) -> None:
    """Replace the site's case counts with those of a file."""
    settings, now_s = load_settings(config), time.time()
    options = ReadOptions(column=column, counts=counts, date_order=date_order)
    cases = read_cases(load_file(file), file.name, options)
    selection = select_cases(cases, region, local_date(now_s, settings.site.zone))
    database, source = open_site(settings), Message("core.verbatim", text=file.name)
    with database.write() as connection:
        store_cases(connection, selection, source=source, now_s=now_s, population=population)
    print_site_cases(database, settings, as_json=as_json)


@command.command()
def refresh(config: Config = DEFAULT_CONFIG, as_json: AsJson = False) -> None:
    """Download them now from the address in the settings. A failure keeps the last good copy."""
    settings = load_settings(config)
    if settings.cases is None:
        raise InputError(Message("context.no_url", path=str(config)))
    database = open_site(settings)
    refresh_cases(database, settings.cases, settings.site.zone, time.time())
    print_site_cases(database, settings, as_json=as_json)


@command.command()
def show(config: Config = DEFAULT_CONFIG, as_json: AsJson = False) -> None:
    """Whether cases are growing, how many people are infectious, and as of when."""
    settings = load_settings(config)
    print_site_cases(open_site(settings), settings, as_json=as_json)


@command.command()
def prevalence(
    share: Annotated[
        str, typer.Argument(metavar="SHARE", help="Such as 0.005, 0.5% or 1/200; “none” takes it back.")
    ],
    config: Config = DEFAULT_CONFIG,
    as_json: AsJson = False,
) -> None:
    """State the share of people who are infectious. For two weeks it is used in place of the counts."""
    settings = load_settings(config)
    today = local_date(time.time(), settings.site.zone)
    typed = None if share.lower() == "none" else TypedPrevalence(share=_parse_share(share), typed_on=today)
    database = open_site(settings)
    with database.write() as connection:
        save_typed(connection, typed)
    print_site_cases(database, settings, as_json=as_json)


@command.command()
def assume(
    population: Population = None,
    infectious_days: Annotated[
        float | None, number("--infectious-days", "D", "How long a case is infectious.", 1, 365)
    ] = None,
    under_reporting: Annotated[
        float | None, number("--under-reporting", "N", "Infections for each reported case.", 1, 1000)
    ] = None,
    disease: Annotated[Pathogen | None, typer.Option(help="What the counts are of.")] = None,
    config: Config = DEFAULT_CONFIG,
    as_json: AsJson = False,
) -> None:
    """Change what turns the counts into a prevalence."""
    settings = load_settings(config)
    if population and settings.cases and settings.cases.population:
        raise InputError(Message("context.population_in_settings"))
    given = {"infectious_days": infectious_days, "under_reporting": under_reporting, "disease": disease}
    database = open_site(settings)
    with database.write() as connection:
        if population:
            set_population(connection, population)
        changes = {name: value for name, value in given.items() if value is not None}
        save_assumptions(connection, load_assumptions(connection).changed(**changes))
    print_site_cases(database, settings, as_json=as_json)


@command.command()
def clear(config: Config = DEFAULT_CONFIG) -> None:
    """Remove the site's case counts."""
    with open_site(load_settings(config)).write() as connection:
        clear_cases(connection)
    print(Message("context.cleared"))


def _parse_share(text: str) -> float:
    part, slash, whole = text.strip().replace("%", "/100").partition("/")
    try:
        # In 1/1.000 the point may mark thousands or decimals, so only whole people are taken.
        share = float(part.replace(",", ".")) / (int(whole) if slash else 1)
    except (ValueError, ArithmeticError):
        share = 0
    if not LOWEST_PREVALENCE <= share < HIGHEST_PREVALENCE:
        raise InputError(Message("context.bad_share", text=text[:60]))
    return share
