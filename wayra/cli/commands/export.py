"""`wayra export`."""

import sys
from typing import Annotated

import typer

from wayra.cli.options import DEFAULT_CONFIG, SITE, Config, RoomId
from wayra.cli.time_options import From, To, span_of
from wayra.core.settings import load_settings
from wayra.core.times import ALWAYS
from wayra.engine.export import assessments_csv, readings_csv
from wayra.storage.declared import open_site
from wayra.storage.rooms import find_room

PANEL = SITE


def command(
    room: RoomId,
    start_at: From = None,
    end_at: To = None,
    assessments: Annotated[
        bool, typer.Option("--assessments", help="Ventilation and risk by the minute, not readings.")
    ] = False,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """A room's readings as CSV, on standard output."""
    settings = load_settings(config)
    span = span_of(start_at, end_at, settings.site.zone, ALWAYS)
    write_csv = assessments_csv if assessments else readings_csv
    with open_site(settings).read() as connection:
        sys.stdout.writelines(write_csv(connection, find_room(connection, room).key, span))
