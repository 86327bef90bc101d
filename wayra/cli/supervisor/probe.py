"""`python -m wayra.cli.supervisor.probe QUESTION FILE`: asks a site's database, and ends with the answer.

It is a process of its own so that the supervisor never holds the database libraries in memory.
"""

import sys
import time
from pathlib import Path

from wayra.core.errors import UnavailableError, WayraError
from wayra.core.settings import load_settings
from wayra.storage.database import Database
from wayra.storage.declared import open_site
from wayra.storage.heartbeats import heartbeats

_POLL_S = 0.1


def _await_ingest(database: Database) -> None:
    while not _ingest_listens(database):
        time.sleep(_POLL_S)


def _ingest_listens(database: Database) -> bool:
    try:
        with database.read() as connection:
            beat = heartbeats(connection).get("ingest")
    except UnavailableError:
        return False
    return beat is not None and beat.problem is None


if __name__ == "__main__":
    try:
        site = open_site(load_settings(Path(sys.argv[2])))
    except (WayraError, OSError) as error:
        sys.exit(str(error))
    if sys.argv[1] == "subscribed":
        _await_ingest(site)
