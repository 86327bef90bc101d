import json
import tomllib

import pytest
import typer

from tests.support.bridge import steady_air
from tests.support.tools import run_wayra
from wayra.cli.commands.scan import command
from wayra.core.settings import Settings
from wayra.firmware_bridge import scan
from wayra.simulators.devices import serve_device


@pytest.fixture
def board():
    with serve_device("text", steady_air) as device:
        yield device


def test_what_it_prints_can_be_pasted_into_the_settings(board):
    sentence, _, entry = run_wayra("scan", board.port).stdout.partition("\n\n")
    assert "812 ppm" in sentence
    [sensor] = Settings.parse(tomllib.loads(entry)).sensors
    assert (sensor.driver, sensor.port, sensor.baud) == ("text", board.port, 9600)


def test_json(board, capsys):
    command(board.port, as_json=True)
    found = {"driver": "text", "port": board.port, "baud": 9600, "co2": 812}
    assert json.loads(capsys.readouterr().out) == {"sensors": [found]}


def test_a_missing_port_is_one_sentence(tmp_path):
    assert "There is no device at" in run_wayra("scan", tmp_path / "ttyUSB0", expect=2).stderr


def test_only_the_port_that_is_picked_is_opened(board, monkeypatch, capsys):
    ports = [scan.Port("/absent/modem", "A modem"), scan.Port(board.port, "USB Serial")]
    monkeypatch.setattr(scan, "list_ports", lambda: ports)
    command()
    assert "A modem" in (listed := capsys.readouterr().out)
    assert "Found" not in listed

    answers = iter(["7", "2"])
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr(typer, "prompt", lambda *_, **__: next(answers))
    command()
    assert 'driver = "text"' in capsys.readouterr().out


def test_no_ports(monkeypatch, capsys):
    monkeypatch.setattr(scan, "list_ports", list)
    command(as_json=True)
    command()
    as_json, sentence = capsys.readouterr().out.splitlines()
    assert json.loads(as_json) == {"ports": []}
    assert sentence.startswith("No serial port was found")
