"""How large a database is, and when it was last backed up."""

from contextlib import suppress
from pathlib import Path

from sqlalchemy import Connection, text

_SIZE = {
    "sqlite": text("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"),
    "postgresql": text("SELECT pg_database_size(current_database())"),
}
# A file and not a row: a backup only reads the database, and may go to a disk that is then taken away.
_LAST_BACKUP = "last-backup.txt"


def size_bytes(connection: Connection) -> int:
    return int(connection.execute(_SIZE[connection.dialect.name]).scalar_one())


def note_backup(data_dir: Path, path: Path) -> None:
    with suppress(OSError):
        (data_dir / _LAST_BACKUP).write_bytes(bytes(path.absolute()) + b"\n")


def last_backup_s(data_dir: Path) -> float | None:
    with suppress(OSError):
        return (data_dir / _LAST_BACKUP).stat().st_mtime
    return None
