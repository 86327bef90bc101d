import json
import os
import shutil
import socket
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.in_process import call_wayra
from tests.support.mosquitto import Mosquitto
from tests.support.site import SENSOR, running, write_site
from tests.support.tools import free_port, wait_for
from tests.support.upkeep import with_history
from wayra.cli.checkup import computer, parts
from wayra.core.messages import Message
from wayra.core.reading import Reading
from wayra.storage.database import Database
from wayra.storage.heartbeats import beat
from wayra.storage.readings import store_readings
from wayra.storage.set_aside import SetAside, set_aside


@pytest.fixture(autouse=True)
def sound_computer(monkeypatch):
    monkeypatch.setattr(computer.Clock, "has_source", lambda _: True)
    monkeypatch.setattr(computer, "local_zone_name", lambda: "UTC")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=5e9))


def doctor(config, expect=0):
    """The status and words of each check that is not ok."""
    result = json.loads(call_wayra("doctor", "--json", "--config", config, expect=expect).stdout)
    assert result["ok"] is (expect == 0)
    found = {}
    for finding in result["findings"]:
        if finding["status"] != "ok":
            found[finding["check"]] = (
                f"{found.get(finding['check'], '')}{finding['status']}: {finding['message']}"
            )
    return found


def health(config, *options, expect=0):
    return call_wayra("health", *options, "--config", config, expect=expect).stdout


def files(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_a_site_is_judged_rightly_before_during_and_after_a_run_and_is_never_changed(tmp_path):
    config = write_site(tmp_path / "site")
    assert doctor(config) == {}
    assert "working" not in health(config, expect=1)
    assert list(files(config.parent)) == [config]
    with running(config) as site:
        wait_for(lambda: not parts.trouble_with(parts.Part.ENGINE, site.settings), "the engine")
        wait_for(lambda: not parts.trouble_with(parts.Part.INGEST, site.settings), "ingest")
        assert health(config) == "broker: working\ningest: working\nengine: working\nmonitor: working\n"
        assert doctor(config) == {}
        assert "not running" not in call_wayra("doctor", "--config", config).stdout
    Database.at(config.parent / "data" / "wayra.db").close()  # which folds in any log that the parts left
    before = files(config.parent)
    said = call_wayra("doctor", "--config", config).stdout
    assert "Wayra is not running" in said
    assert said.endswith("Nothing needs mending.\n")
    assert "out of reach" in health(config, "--no-monitor", expect=1)
    assert files(config.parent) == before


def test_health_goes_by_each_parts_heartbeat(database, tmp_path):
    config = with_history(database, tmp_path)
    assert "not started" in health(config, "--part", "engine", expect=1)
    with database.write() as connection:
        beat(connection, "engine", time.time() - 600)
        beat(connection, "ingest", time.time(), Message("mqtt.unreachable", broker="b"))
    said = health(config, "--part", "engine", "--part", "ingest", expect=1)
    assert "no sign of life for 1" in said
    assert "ingest: The broker at b" in said
    with database.write() as connection:
        beat(connection, "engine", time.time())
    assert health(config, "--part", "engine") == "engine: working\n"


def test_bad_settings_are_the_one_finding(tmp_path):
    assert "wayra init" in doctor(tmp_path / "wayra.toml", expect=1)["settings"]
    assert list(doctor(write_site(tmp_path, mqtt={"prot": 1}), expect=1)) == ["settings"]


def test_gaps_in_the_settings_are_named_with_their_fix(tmp_path, monkeypatch):
    monkeypatch.setattr(computer, "local_zone_name", lambda: "America/La_Paz")
    (config := write_site(tmp_path, sensors=[SENSOR | {"room": "aual"}])).write_text(
        "\n".join(
            line for line in config.read_text().splitlines() if not line.startswith(("timezone", "pressure"))
        )
    )
    found = doctor(config, expect=1)
    assert "altitude_m" in found.pop("altitude")
    assert 'timezone = "America/La_Paz"' in found.pop("clock")
    assert "no such room" in found.pop("data")
    assert found == {}


def test_other_programs_on_our_ports_are_not_taken_for_wayra(tmp_path, mosquitto):
    class AnotherApp(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), AnotherApp) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        config = write_site(tmp_path, mqtt={"port": mosquitto.port}, monitor={"port": server.server_port})
        found = doctor(config, expect=1)
        server.shutdown()
    assert list(found) == ["broker", "monitor"]
    assert all("taken by another program" in words for words in found.values())


def test_an_outside_broker_is_logged_in_to(tmp_path, mosquitto, monkeypatch):
    def outside(port, expect, **more):
        return doctor(write_site(tmp_path / "site", mqtt={"embedded": False, "port": port, **more}), expect)

    assert outside(mosquitto.port, 0) == {}
    assert "tls" in outside(mosquitto.port, 1, tls=True)["broker"]
    assert "out of reach" in outside(free_port(), 1)["broker"]
    with Mosquitto(tmp_path, "allow_anonymous false") as strict:
        assert "username and password" in outside(strict.port, 1)["broker"]
    monkeypatch.setattr(parts, "_PATIENCE_S", 1)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        assert "does not answer" in outside(mute.getsockname()[1], 1)["broker"]


def test_secrets_that_others_can_read_are_pointed_out_and_never_shown(tmp_path):
    (tmp_path / "token.txt").write_text("hunter3")
    url = f"postgresql://me:hunter2@127.0.0.1:{free_port()}/site"
    config = write_site(tmp_path, storage={"url": url}, monitor={"metrics_token": "file:token.txt"})
    for mode, mentions in ((0o644, 2), (0o600, 0)):
        for path in (config, tmp_path / "token.txt"):
            path.chmod(mode)
        found = doctor(config, expect=1)
        assert found.get("secrets", "").count("chmod") == mentions
        assert "cannot be used" in found["data"]
        assert "hunter" not in str(found)


def test_serial_ports_and_permissions(tmp_path, monkeypatch):
    ports = [tmp_path / name for name in ("absent", "forbidden", "fine")]
    for path in (*ports[1:], tmp_path / "data"):
        path.touch()
    config = write_site(tmp_path, sensors=[{"id": p.name, "driver": "s8", "port": str(p)} for p in ports])
    assert "is a file" in doctor(config, expect=1)["permissions"]
    (tmp_path / "data").unlink()
    (tmp_path / "data" / "forbidden").mkdir(parents=True)
    access = os.access  # no mode forbids anything to root, who may be running this
    monkeypatch.setattr(
        os, "access", lambda path, mode: access(path, mode) and not (mode and Path(path).name == "forbidden")
    )
    found = doctor(config, expect=1)
    assert "chown" in found["permissions"]
    assert [words in found["sensors"] for words in ("plug it in", "dialout", "“fine”")] == [True, True, False]


@pytest.mark.parametrize(("free", "status"), [(5e8, "warning"), (5e7, "problem")])
def test_a_filling_disk(tmp_path, monkeypatch, free, status):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free))
    assert doctor(write_site(tmp_path), expect=int(status == "problem"))["disk"].startswith(status)


def test_a_clock_without_a_source_or_behind_the_last_run(tmp_path, monkeypatch):
    monkeypatch.setattr(computer.Clock, "has_source", lambda _: False)
    assert "set-ntp" in doctor(config := write_site(tmp_path))["clock"]
    with closing(Database.at(tmp_path / "data" / "wayra.db")) as database, database.write() as connection:
        beat(connection, "engine", time.time() + 5 * 3600)
    assert "5 h" in doctor(config, expect=1)["clock"]


def test_what_the_data_shows(database, tmp_path):
    config = with_history(database, tmp_path)
    assert "No backup" in doctor(config)["data"]
    call_wayra("backup", "--config", config)
    assert doctor(config) == {}
    with database.write() as connection:
        store_readings(connection, [Reading(sensor_id="stray", time_s=1e9, co2_ppm=500)])
        set_aside(connection, [SetAside(time.time(), "some/topic", b"", Message("core.must_be_whole"))])
    assert all(name in doctor(config)["data"] for name in ("stray", "some/topic"))
    with database.write() as connection:
        connection.exec_driver_sql("DROP TABLE hourly")
    assert "wayra restore" in doctor(config, expect=1)["data"]
