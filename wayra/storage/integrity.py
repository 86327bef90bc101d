"""Whether a database is whole. This reads all of an SQLite file, which is too slow for every start."""

from collections.abc import Iterator

from sqlalchemy import Connection, inspect

from wayra.core.messages import Message
from wayra.storage import migrations
from wayra.storage.database import DamagedError, Database
from wayra.storage.tables import metadata


def check_integrity(database: Database) -> None:
    """Raises `DamagedError`; or `SettingsError`, for a newer release's database."""
    with database.read() as connection:
        cause = next(_faults(connection), None)
    if cause:
        raise DamagedError(Message("upkeep.damaged", place=database.name, cause=cause))


def _faults(connection: Connection) -> Iterator[str]:
    """In the database's own words."""
    if migrations.is_current(connection):
        schema = inspect(connection).get_multi_columns()
        stored = {f"{table}.{column['name']}" for (_, table), columns in schema.items() for column in columns}
        declared = (str(column) for table in metadata.sorted_tables for column in table.columns)
        yield from (f"no such column: {name}" for name in declared if name not in stored)
    if connection.dialect.name == "sqlite":
        if (verdict := connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar_one()) != "ok":
            yield verdict.splitlines()[-1]
        if orphan := connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            yield f"foreign key mismatch: {orphan.table}"
