"""`wayra copy`."""

from contextlib import suppress

from wayra.cli.options import DEFAULT_CONFIG, UPKEEP, Config
from wayra.cli.output import progress_bar, warn
from wayra.core.errors import InputError, SettingsError, UnavailableError
from wayra.core.messages import Message
from wayra.core.settings import load_settings
from wayra.storage import tables
from wayra.storage.copying import count_rows
from wayra.storage.database import SQLITE_FILE, Database, MissingError, database_place
from wayra.storage.restoring import is_open_elsewhere, restore

PANEL = UPKEEP


def command(config: Config = DEFAULT_CONFIG) -> None:
    """Copy the site's SQLite database to the PostgreSQL one that storage.url names."""
    settings = load_settings(config)
    file, server = settings.site.data_dir / SQLITE_FILE, Database(database_place(settings))
    if server.is_sqlite:
        raise SettingsError(Message("upkeep.copy_needs_url"))
    if not file.exists():
        raise InputError(Message("upkeep.no_database", place=str(file)))
    if is_open_elsewhere(file):
        raise UnavailableError(Message("upkeep.stop_to_copy", path=str(file)))
    with suppress(MissingError), Database.existing(server.url) as present, present.read() as connection:
        if count_rows(connection, tables.readings):
            raise InputError(Message("upkeep.copy_needs_empty", place=server.name, path=str(file)))
    with progress_bar(Message("upkeep.copying")) as progress:
        copied = restore(settings, file, progress)
    counts = {"rooms": copied.rooms, "readings": copied.readings}
    print(Message("upkeep.copied", path=str(file), place=server.name, **counts))
    if copied.warning:
        warn(copied.warning)
