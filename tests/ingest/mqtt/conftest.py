import shutil

import pytest

from tests.support.ingest import IngestSite, Nats
from tests.support.mosquitto import Mosquitto
from wayra.storage.database import SQLITE_FILE, Database


@pytest.fixture(scope="session")
def empty_database(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / SQLITE_FILE
    Database.at(path).close()
    return path


@pytest.fixture
def make_site(tmp_path, empty_database):
    """Calling it again is a restart with other settings."""
    (tmp_path / "data").mkdir()
    shutil.copy(empty_database, tmp_path / "data")  # quicker than migrating for every test
    return lambda *sensors, **options: IngestSite(tmp_path, *sensors, **options)


@pytest.fixture
def site(make_site):
    return make_site()


@pytest.fixture(params=[Mosquitto, Nats])
def broker(request, tmp_path_factory):
    with request.param(tmp_path_factory.mktemp("broker")) as running:
        yield running
