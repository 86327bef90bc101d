"""Secrets from the environment or a file, when what they are for goes wrong."""

import subprocess

import pytest

from tests.support.site import running, write_site
from tests.support.tools import WAYRA, free_port
from wayra.core.errors import WayraError
from wayra.core.settings import load_settings
from wayra.storage.database import Database

SECRET = "Zq7-never-shown"


def test_a_site_whose_every_login_fails_shows_and_stores_none_of_them(tmp_path, monkeypatch):
    closed = f"127.0.0.1:{free_port()}"
    monkeypatch.setenv("HOOK", f"http://user:{SECRET}@{closed}/{SECRET}")
    (tmp_path / "secret").write_text(f"{SECRET}\n")
    config = write_site(
        tmp_path / "site",
        mqtt={"embedded": False, "username": "wayra", "password": "file:../secret"},
        sensors=[{"id": "av", "driver": "airvisual", "host": closed, "password": "file:../secret"}],
        receivers=[{"name": "office", "url": "env:HOOK"}],
    )
    with running(config, "ingest") as ingest, running(config, "bridge") as bridge:
        ingest.wait_said("out of reach")
        bridge.wait_said("av: ")
        said = ingest.output + bridge.output
    for command in ("notifications --test", "doctor", "metrics", "backup"):
        run = subprocess.run([*WAYRA, *command.split()], cwd=config.parent, capture_output=True, text=True)
        assert "Usage:" not in run.stderr
        said += run.stdout + run.stderr
    assert SECRET not in said
    assert not [p for p in config.parent.rglob("*") if p.is_file() and SECRET.encode() in p.read_bytes()]


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://wayra:{secret}@127.0.0.1:{port}/wayra",
        "postgresql://wayra:{secret}",
        "postgresql://127.0.0.1:{port}/wayra?pasword={secret}",
        "mysql://wayra:{secret}@127.0.0.1/wayra",
    ],
)
def test_a_database_address_that_is_wrong_is_not_quoted(tmp_path, monkeypatch, url):
    monkeypatch.setenv("URL", url.format(secret=SECRET, port=free_port()))
    settings = load_settings(write_site(tmp_path, storage={"url": "env:URL"}))
    with pytest.raises(WayraError) as refusal:
        Database.open(settings)
    assert SECRET not in str(refusal.value)


@pytest.mark.parametrize("password", [f"a@{SECRET}", f"a@b/{SECRET}"])
def test_the_rest_of_a_password_is_not_taken_for_the_host(password):
    with pytest.raises(WayraError, match="%40") as refusal:
        Database(f"postgresql://wayra:{password}@127.0.0.1/wayra")  # this opens nothing
    assert SECRET not in str(refusal.value)
