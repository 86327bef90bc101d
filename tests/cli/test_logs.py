"""`analyze`, `import`, `replay`, `status` and `export`, as a user runs them."""

import json
import time

import pytest

from tests.support.in_process import call_wayra
from tests.support.lessons import CO2_M3H, simulate
from tests.support.tools import reference_data, run_wayra
from wayra.core.series import Series
from wayra.core.times import format_time

DAY = simulate()
SETTINGS = """
[site]
timezone = "{zone}"
[[rooms]]
id = "a"
kind = "office"
volume_m3 = 200
[[rooms]]
id = "b"
kind = "office"
volume_m3 = 200
"""


def write_log(path, series):
    rows = zip(map(format_time, series.time_s), series.co2_ppm, strict=True)
    path.write_text("time,co2\n" + "".join(f"{when},{co2:g}\n" for when, co2 in rows))
    return path


@pytest.fixture
def log(tmp_path):
    return write_log(tmp_path / "log.csv", DAY.series)


def site(folder, zone="UTC"):
    (folder / "wayra.toml").write_text(SETTINGS.format(zone=zone))
    return lambda *words, **options: call_wayra(*words, cwd=folder, **options)


def analyze(*words):
    return json.loads(call_wayra("analyze", *words, "--json").stdout)


def test_a_file_alone_gives_readings_and_decays_but_no_risk(log):
    result = analyze(log)
    assert (result["readings"]["count"], result["readings"]["first"]) == (581, "2026-03-02T08:00:00Z")
    assert [decay["ach"] for decay in result["decays"]] == pytest.approx([1.5, 1.5], rel=0.08)
    assert result["ach"]["low"] < 1.5 < result["ach"]["high"]
    assert result["risk"] is None
    assert any("--occupants" in warning for warning in result["warnings"])


def test_from_and_to_bound_the_exposure_in_local_time(log):
    stay = ("--from", "2026-03-02T07:10", "--to", "2026-03-02T08:40", "--timezone", "America/La_Paz")
    risk = analyze(log, "--occupants", 30, *stay)["risk"]
    assert (risk["start"], risk["end"]) == ("2026-03-02T11:10:00Z", "2026-03-02T12:40:00Z")
    assert risk["probability"] == pytest.approx(DAY.probabilities[3], rel=0.04)


def test_an_uncompensated_sensor_at_altitude_is_corrected_or_warned_of(log):
    # Thin air raises the true ppm by just what such a sensor misses, so it logs as at sea level.
    words = (log, "--occupants", 30, "--pressure", 660, "--co2-rate", CO2_M3H / 3.6 * 273.15 / 293.15)
    corrected, unknown = analyze(*words, "--uncompensated"), analyze(*words)
    assert corrected["risk"]["probability"] == pytest.approx(DAY.probabilities[1], rel=0.1)
    assert corrected["readings"] == unknown["readings"]
    assert any("--uncompensated" in warning for warning in unknown["warnings"])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--from", "2020-01-01", "--to", "2020-01-02"], "no readings between"),
        (["--from", "2026-03-03", "--to", "2026-03-02"], "later than"),
        (["--from", "noon"], "not a time"),
        (["--timezone", "La Paz"], "America/La_Paz"),
        (["--infectors", 40], "--occupants"),
        (["--uncompensated"], "--pressure"),
    ],
)
def test_bad_options_name_the_cause(log, words, cause):
    assert cause in call_wayra("analyze", log, "--occupants", 30, *words, expect=2).stderr


@pytest.mark.parametrize("count", [1, 2, 5])
def test_a_very_short_log_declines(tmp_path, count):
    result = analyze(
        write_log(tmp_path / "short.csv", DAY.series[:count]), "--volume", 200, "--occupants", 30
    )
    assert (result["decays"], result["ach"], result["risk"]) == ([], None, None)


@pytest.mark.parametrize(
    ("name", "zone", "count", "first"),
    [
        (None, "UTC", 581, "2026-03-02T08:00:00Z"),
        (
            "device_files/airvisual2017_201703_AirVisual_values.txt",
            "Indian/Mauritius",
            2677,
            "2017-03-13T17:21:56Z",
        ),
        ("co2/uci_occupancy_detection.csv", "Europe/Brussels", 20560, "2015-02-02T13:19:00Z"),
    ],
)
def test_import_replay_and_analyze_agree_and_a_second_import_adds_nothing(
    tmp_path, log, name, zone, count, first
):
    path, wayra = reference_data() / name if name else log, site(tmp_path, zone)
    wayra("import", path, "--room", "a")
    run_wayra("replay", path, "--room", "b", "--speed", 1e7, cwd=tmp_path)
    (again,) = json.loads(wayra("import", path, "--room", "a", "--json").stdout)["files"]
    assert (again["stored"], again["already_stored"]) == (0, count)

    imported, replayed = json.loads(wayra("status", "--json").stdout)["rooms"]
    assert imported | {"id": "b", "name": "b"} == replayed
    assert imported["level"] == "unknown"
    assert 0 < imported["risk"]["probability"] < 1
    assert imported["ach"] == analyze(path, "--timezone", zone, "--volume", 200, "--kind", "office")["ach"]
    minutes_a, minutes_b = (wayra("export", "--room", room, "--assessments").stdout for room in "ab")
    assert minutes_a == minutes_b

    exported = wayra("export", "--room", "a").stdout.splitlines()
    assert (len(exported), exported[1].split(",")[0]) == (count + 1, first)


def test_two_devices_side_by_side_stay_apart_and_overlapping_exports_of_one_join(tmp_path):
    wayra, series = site(tmp_path), DAY.series
    logs = [series[:400], series[300:], Series.of(series.time_s, series.co2_ppm + 40)]
    paths = [write_log(tmp_path / f"{n}.csv", each) for n, each in enumerate(logs)]
    files = json.loads(wayra("import", *paths, *paths, "--room", "a", "--json").stdout)["files"]
    assert [(f["sensor"], f["stored"]) for f in files[:3]] == [
        ("log-a", 400),
        ("log-a", 181),
        ("log-a.2", 581),
    ]
    assert [f["stored"] for f in files[3:]] == [0, 0, 0]


def test_a_bad_file_or_room_stores_nothing(tmp_path, log):
    wayra = site(tmp_path)
    ahead = write_log(tmp_path / "ahead.csv", simulate(start_s=round(time.time()) - 3600).series)
    assert "--timezone" in wayra("import", ahead, "--room", "a", expect=2).stderr
    assert "nowhere.csv" in wayra("import", log, "nowhere.csv", "--room", "a", expect=2).stderr
    assert "a, b" in wayra("import", log, "--room", "c", expect=2).stderr
    assert wayra("export", "--room", "a").stdout == "time,sensor,co2,temperature,humidity,pressure\n"
