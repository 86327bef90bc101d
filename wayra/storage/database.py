"""Opening a site's database, and its transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from sqlalchemy import URL, Connection, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DatabaseError, OperationalError

from wayra.core.errors import SettingsError, UnavailableError
from wayra.core.messages import Message
from wayra.core.settings import Settings
from wayra.storage import migrations

SQLITE_FILE = "wayra.db"
LOCK_WAIT_S = 15


class Database:
    """Queries are plain functions of a connection, so that several can share one transaction.

    A database that is locked, full or out of reach raises `UnavailableError`, with nothing written.
    """

    def __init__(self, url: URL) -> None:
        self.url = url
        self.is_sqlite = url.get_backend_name() == "sqlite"
        try:
            if self.is_sqlite:
                self.engine = create_engine(url, connect_args={"timeout": LOCK_WAIT_S})
                event.listen(self.engine, "connect", _prepare_sqlite)
            else:
                self.engine = create_engine(url, connect_args={"connect_timeout": 10}, pool_pre_ping=True)
        except ImportError:
            raise SettingsError(Message("storage.no_driver")) from None

    @classmethod
    def open(cls, settings: Settings) -> Self:
        """The site's database, created or migrated as needed."""
        if settings.storage.url is None:
            return cls.at(settings.site.data_dir / SQLITE_FILE)
        return cls.at(settings.storage.url.get_secret_value())

    @classmethod
    def at(cls, place: Path | str) -> Self:
        """The database in this SQLite file or at this URL, created or migrated as needed."""
        if isinstance(place, Path):
            place.parent.mkdir(parents=True, exist_ok=True)
        database = cls(URL.create("sqlite", database=str(place)) if isinstance(place, Path) else _url(place))
        with database.read() as connection:
            current = migrations.is_current(connection)
        if not current:
            with database.write() as connection:
                migrations.upgrade(connection)
        return database

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Every query inside sees the same moment."""
        begin = "BEGIN" if self.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
        with self._transaction(begin) as connection:
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """Commits, durably, on leaving the block."""
        # SQLite waits for a lock only if it is asked for at the start.
        with self._transaction("BEGIN IMMEDIATE" if self.is_sqlite else None) as connection:
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _transaction(self, begin: str | None) -> Iterator[Connection]:
        try:
            with self.engine.begin() as connection:
                if begin:
                    connection.exec_driver_sql(begin)
                yield connection
        except DatabaseError as error:
            # SQLite reports a damaged file as a bare DatabaseError; its other subclasses are our own bugs.
            if not isinstance(error, OperationalError) and type(error) is not DatabaseError:
                raise
            place = self.url.database if self.is_sqlite else f"{self.url.host}/{self.url.database}"
            cause = str(error.orig).strip().partition("\n")[0]
            raise UnavailableError(Message("storage.unavailable", place=str(place), cause=cause)) from error


def _url(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise SettingsError(Message("storage.bad_url")) from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or not url.database:
        raise SettingsError(Message("storage.bad_url"))
    return url


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = None  # we write BEGIN ourselves
    # Changing the journal does not wait for a lock. Whoever holds that lock is making the same change.
    with suppress(sqlite3.OperationalError):
        connection.execute("PRAGMA journal_mode = WAL")
    for setting in ("synchronous = FULL", "foreign_keys = ON", "journal_size_limit = 16777216"):
        connection.execute(f"PRAGMA {setting}")
