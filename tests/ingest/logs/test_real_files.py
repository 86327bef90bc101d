"""Real exports, against the rows, times and ranges recorded beside them."""

import csv
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tests.support.logs import read, refusal, skips, times, warned
from tests.support.tools import reference_data
from wayra.firmware_bridge.codecs.airvisual import decode_history

# The zone that the recorded wall times are in, where the file settles it, and the rows that are skipped.
EXPECTED = {
    "airgradient_dashboard_daily.csv": ("UTC", {}),
    "airvisual2017_201703_AirVisual_values.txt": ("Indian/Mauritius", {"out_of_range": 1, "repeat": 1}),
    "airvisual2017_latest_config_measurements.json": ("Indian/Mauritius", {}),
    "airvisual2020_202003_AirVisual_values.txt": ("America/La_Paz", {}),
    "airvisual2020_latest_config_measurements.json": ("America/Denver", {}),
    "aranet4_2021_dmy_24h_dst.csv": ("Europe/London", {}),
    "aranet4_2021_mdy_12h.csv": ("UTC", {}),
    "aranet4_2022_overlap_a.csv": ("UTC", {"no_co2": 1}),
    "aranet4_2022_overlap_b.csv": ("UTC", {"no_co2": 1}),
    "aranet4_2023_dmy_12h.xlsx": ("UTC", {}),
    "aranet4_2023_dmy_12h_825hPa.csv": ("America/Denver", {}),
    "awair_local_api_log.csv": ("UTC", {"repeat": 34}),
    "diy_arduino_space_padded.txt": ("UTC", {}),
    "diy_scd30_spanish_decimal_comma.csv": ("Europe/Madrid", {"repeat": 4151}),
    "diy_scd40_two_people.csv": ("Europe/Berlin", {}),
    "diy_tracer_four_sensors.csv": ("UTC", {}),
    "iqair_dashboard_raw.csv": ("Europe/Zurich", {}),
}


def device_file(name):
    return (reference_data() / "device_files" / name).read_bytes()


def recorded(name):
    rows = csv.DictReader(device_file("SOURCES.tsv").decode().splitlines(), delimiter="\t")
    return next(row for row in rows if row["file"] == name)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_device_file_reads_as_recorded(name):
    (zone, skipped), facts, data = EXPECTED[name], recorded(name), device_file(name)
    needs_column = name in ("diy_scd40_two_people.csv", "diy_tracer_four_sensors.csv")
    logs = [
        read(data, timezone=zone, column=column)
        for column in (refusal(data).choices if needs_column else [None])
    ]
    ends = map(datetime.fromisoformat, (facts["first_row_timestamp"], facts["last_row_timestamp"]))
    ends_s = sorted(end.replace(tzinfo=end.tzinfo or ZoneInfo(zone)).timestamp() for end in ends)
    for log in logs:
        assert (log.rows, skips(log)) == (int(facts["data_rows"]), skipped)
        assert log.series.time_s[[0, -1]].tolist() == pytest.approx(ends_s, abs=1, rel=0)
    co2_ppm = np.concatenate([log.series.co2_ppm for log in logs])
    assert co2_ppm.max() == float(facts["max_co2"])
    assert co2_ppm.min() == (float(facts["min_co2"]) or 402)  # the AirVisual's one 0 is skipped


def test_the_temperature_logger_is_refused_by_name():
    name = "hoboware_layout_no_co2.csv"
    assert f"{name} has no CO2 column" in str(refusal(device_file(name), name=name))


def test_a_real_hoboware_layout_reads_once_a_column_is_co2():
    text = device_file("hoboware_layout_no_co2.csv").decode().replace("Temp, °C", "CO2, %", 1)
    log = read(text, timezone="America/La_Paz")
    assert (log.layout, log.device, log.rows) == ("HOBO", "20750528", 2640)
    assert times(log)[-1] == "2024-09-13T18:00:00Z"


def test_the_real_autumn_night_has_no_gap_and_no_repeat():
    log = read(device_file("aranet4_2021_dmy_24h_dst.csv"), timezone="Europe/London")
    assert set(np.diff(log.series.time_s)) == {300}


def test_an_airvisual_file_gives_the_times_of_the_live_backfill():
    data = device_file("airvisual2020_202003_AirVisual_values.txt")
    live = [f"{row.wall_clock.isoformat()}Z" for row in decode_history(data.splitlines(keepends=True))]
    assert times(read(data))[: len(live)] == live != []


def test_the_file_that_is_probably_an_estimate_says_so():
    assert warned(read(device_file("diy_arduino_space_padded.txt"))) == ["like_estimate"]


@pytest.mark.parametrize(
    ("name", "options", "column", "rows", "first"),
    [
        ("aranet4_0C01E", {}, "Carbon dioxide(ppm)", 5040, "2022-12-06T13:50:06Z"),
        ("b4b_917810_bms", {}, "co2__ppm", 34446, "2022-10-09T22:00:18Z"),
        ("caimira_office2", {"undated_ok": True}, "co2_ppm", 360, "2024-01-01T08:00:00Z"),
        (
            "indoorco2map_buses",
            {"undated_ok": True, "interval_s": 60, "select": "9"},
            "co2_ppm",
            1662,
            "2024-01-01T00:00:00Z",
        ),
        ("robod_room3_office", {}, "indoor_co2", 8352, "2021-09-06T16:00:00Z"),
        ("sdu_ou44_22-511-2", {"timezone": "Europe/Copenhagen"}, "co2_ppm", 2767, "2018-04-03T22:00:28Z"),
        ("swiss_classrooms", {"select": "A"}, "CO2", 7148, "2023-01-16T07:40:00Z"),
        ("uci_occupancy_detection", {}, "CO2", 20560, "2015-02-02T14:19:00Z"),
        ("uci_room_occupancy_estimation", {}, "S5_CO2", 10129, "2017-12-22T10:49:41Z"),
    ],
)
def test_research_series(name, options, column, rows, first):
    log = read((reference_data() / "co2" / f"{name}.csv").read_bytes(), **options)
    assert (log.column, log.rows, times(log)[0]) == (column, rows, first)


@pytest.mark.parametrize("name", ["swiss_classrooms", "sdu_schwee_room1_lecture"])
def test_two_classes_or_separate_days_are_not_joined(name):
    assert (
        refusal((reference_data() / "co2" / f"{name}.csv").read_bytes(), undated_ok=True).option == "select"
    )
