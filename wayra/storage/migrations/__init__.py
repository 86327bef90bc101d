"""Bringing a database up to this release's schema. Migrations are numbered `versions/NNNN_name.py`."""

from pathlib import Path

from sqlalchemy import Connection, inspect, text

from wayra.core.errors import SettingsError
from wayra.core.messages import Message

FOLDER = Path(__file__).parent
REVISIONS = sorted(path.name[:4] for path in FOLDER.glob("versions/[0-9]*.py"))


def stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision


def is_current(connection: Connection) -> bool:
    """Asked at every start, so it does without importing Alembic. Refuses a newer release's database."""
    revision = stored_revision(connection)
    if revision is not None and revision not in REVISIONS:
        raise SettingsError(Message("storage.too_new", found=revision, known=REVISIONS[-1]))
    return revision == REVISIONS[-1]


def upgrade(connection: Connection, revision: str = "head") -> None:
    """Runs inside the caller's write transaction, so it happens whole or not at all."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(FOLDER).replace("%", "%%"))
    command.upgrade(config, revision)
