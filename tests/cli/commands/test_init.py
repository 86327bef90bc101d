import json
import os
import pty
import re
import subprocess
import tomllib

import pytest

from tests.support.in_process import call_wayra
from tests.support.tools import WAYRA, run_wayra
from wayra.core.messages import LANGUAGES, Message
from wayra.core.settings import Settings, load_settings


def test_the_file_works_as_it_stands_and_asks_for_the_altitude(tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "America/Lima")
    assert "altitude_m" in run_wayra("init", cwd=tmp_path).stderr
    site = load_settings(tmp_path / "wayra.toml").site
    assert (site.timezone, site.stated_pressure_hpa) == ("America/Lima", None)
    assert json.loads(call_wayra("status", "--json", cwd=tmp_path).stdout)["rooms"] == []


def test_options_fill_it_in(tmp_path):
    config = tmp_path / "new" / "school.toml"
    assert not call_wayra(
        "init", "--config", config, "--altitude", 3640, "--timezone", "America/La_Paz"
    ).stderr
    assert load_settings(config).site.stated_pressure_hpa == pytest.approx(646, abs=1)


def test_on_a_terminal_it_asks_until_the_altitude_is_clear(tmp_path):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"3.640\n36400\n3640\n")
    subprocess.run([*WAYRA, "init"], cwd=tmp_path, stdin=terminal, stdout=terminal, check=True, timeout=60)
    os.close(keyboard)
    os.close(terminal)
    assert load_settings(tmp_path / "wayra.toml").site.altitude_m == 3640


def test_it_never_overwrites_and_writes_nothing_on_a_mistake(tmp_path):
    assert "not a time zone" in call_wayra("init", "--timezone", "La Paz", cwd=tmp_path, expect=2).stderr
    assert not list(tmp_path.iterdir())
    (tmp_path / "wayra.toml").write_text("mine")
    assert "already exists" in call_wayra("init", cwd=tmp_path, expect=2).stderr
    assert (tmp_path / "wayra.toml").read_text() == "mine"


def test_every_switched_off_setting_is_valid_and_the_same_in_each_language(tmp_path):
    (tmp_path / "mqtt-password.txt").write_text("secret")
    template = Message("starter.file", timezone="UTC", altitude="altitude_m = 0")
    english, spanish = (
        tomllib.loads(re.sub(r"(?m)^# (?=\w+ = |\[\[)", "", template.text(language)))
        for language in LANGUAGES
    )
    assert english == spanish
    assert [sensor.driver for sensor in Settings.parse(english, tmp_path).sensors] == ["mqtt", "mhz19"]
