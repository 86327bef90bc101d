"""A site with history on either kind of database, and a way to compare all that two databases hold."""

from contextlib import closing

from sqlalchemy import select

from tests.support.lessons import MONDAY_8_S, feed_and_assess, simulate
from tests.support.site import write_site
from wayra.core.settings import load_settings
from wayra.storage.declared import open_site
from wayra.storage.tables import metadata

SEA_LEVEL = {"timezone": "UTC", "pressure_hpa": 1013.25}


def site_on(database, folder, **sections):
    """The wayra.toml of a site that uses this database, with room `aula` and its sensor `aula-s`."""
    usual = {"site": SEA_LEVEL, "storage": {"url": database.url.render_as_string()}}
    sensors = [{"id": "aula-s", "room": "aula", "compensated": True}]
    config = write_site(folder, sensors=sensors, **usual | sections)
    with closing(open_site(load_settings(config))):
        return config


def school_day(number, *, from_hour=8):
    start_s = MONDAY_8_S + number * 86400 + (from_hour - 8) * 3600
    return simulate(start_s=start_s, every_s=300, seed=abs(number)).series


def with_history(database, folder, **sections):
    config = site_on(database, folder, **sections)
    feed_and_assess(database, school_day(0))
    return config


def contents(database):
    """Every row of every table, but for what a restore does not carry over as it was."""
    with database.read() as connection:
        return {
            table.name: connection.execute(
                select(*(column for column in table.c if column.name != "revision")).order_by(
                    *table.primary_key
                )
            ).all()
            for table in metadata.sorted_tables
            if table.name != "heartbeats"
        }
