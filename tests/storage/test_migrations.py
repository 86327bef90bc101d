import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from sqlalchemy import inspect

from tests.support.in_process import call_wayra
from tests.support.upkeep import contents, with_history
from wayra.core.errors import UnavailableError
from wayra.core.settings import load_settings
from wayra.storage import migrations
from wayra.storage.database import Database

NEXT_REVISION = """
from alembic import op

revision, down_revision = "9000", "{last}"

def upgrade():
    op.execute("ALTER TABLE rooms ADD COLUMN colour TEXT")
    {then}
"""


@pytest.fixture
def release(tmp_path, monkeypatch):
    """Installs a later release, whose migration adds a column and then runs the given line."""

    def install(then=""):
        folder = shutil.copytree(migrations.FOLDER, tmp_path / "migrations")
        script = NEXT_REVISION.format(last=migrations.REVISIONS[-1], then=then)
        (folder / "versions" / "9000_colour.py").write_text(script)
        monkeypatch.setattr(migrations, "FOLDER", folder)
        monkeypatch.setattr(migrations, "REVISIONS", [*migrations.REVISIONS, "9000"])

    return install


def state(database):
    has_colour = "colour" in {column["name"] for column in inspect(database.engine).get_columns("rooms")}
    return database.revision(), has_colour, contents(database)


def test_parts_that_start_together_back_up_and_migrate_once_and_the_backup_restores(
    database, tmp_path, release
):
    config = with_history(database, tmp_path)
    old, _, rows = state(database)
    release()
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda settings: Database.open(settings).close(), [load_settings(config)] * 3))
    (backup,) = (tmp_path / "data" / "backups").iterdir()
    saved = backup.read_bytes()
    with Database.existing(backup) as before:
        assert state(before) == (old, False, rows)
    assert state(database) == ("9000", True, rows)
    with database.write() as connection:
        connection.exec_driver_sql("DELETE FROM readings")
    call_wayra("restore", backup, "--config", config)
    assert (state(database), backup.read_bytes()) == (("9000", True, rows), saved)


def test_a_migration_that_fails_changes_nothing_and_keeps_one_backup(database, tmp_path, release):
    settings = load_settings(with_history(database, tmp_path))
    before = state(database)
    release(then="1 / 0")
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            Database.open(settings)
    assert state(database) == before
    assert len(list((tmp_path / "data" / "backups").iterdir())) == 1


def test_there_is_no_migration_without_its_backup(tmp_path, release):
    with closing(Database.at(tmp_path / "data" / "wayra.db")) as database:
        settings = load_settings(with_history(database, tmp_path))
        before = state(database)
        release()
        (tmp_path / "data" / "backups").write_text("a file, where the folder should be")
        with pytest.raises(UnavailableError, match="backed up first"):
            Database.open(settings)
        assert state(database) == before
