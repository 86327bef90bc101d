"""Simulated sensors with the faults that real ones have shown, through a pseudo-terminal and Mosquitto."""

import time
from contextlib import ExitStack

import pytest

from tests.support.bridge import said, steady_air, wait_said
from tests.support.tools import wait_for
from wayra.core.times import parse_time
from wayra.firmware_bridge import serial_port
from wayra.firmware_bridge.codecs import cm1106, mhz19, s8, scd30
from wayra.firmware_bridge.drivers import polled
from wayra.simulators.devices import Air, device, serve_device, serving
from wayra.simulators.devices.cables import SocketCable

POLLED = ("mhz19", "s8", "scd30", "cm1106", "cozir")


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(serial_port, "ANSWER_LIMIT_S", 0.4)
    monkeypatch.setattr(polled, "IDLE_AFTER_S", 0.2)


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda driver, *faults, air=steady_air: stack.enter_context(serve_device(driver, air, faults))


def values(rows):
    return {row["co2"] for row in rows}


def test_stray_split_cut_and_corrupt_frames_never_shift_or_spoil_a_reading(bridge, inbox, serve):
    cases = [
        (driver, fault) for driver in POLLED for fault in ("stray-bytes", "split", "cut-short", "corrupt")
    ]
    cases.remove(("cozir", "corrupt"))  # it has no checksum
    with bridge(*({"id": f"{d}-{f}"} | serve(d, f).settings for d, f in cases)):
        assert {f"{d}-{f}": values(inbox.wait(f"{d}-{f}", 3)) for d, f in cases} == {
            f"{d}-{f}": {812} for d, f in cases
        }


def test_framing_that_is_lost_at_power_up_is_found_without_a_restart(bridge, inbox, serve):
    sensor = serve("mhz19", "stray-bytes", "cut-short", "split")
    with bridge(sensor.settings):
        inbox.wait()
        sensor.faults = []
        assert values(inbox.wait(count=5)) == {812}


def test_frames_that_nobody_asked_for_are_not_taken_for_readings(bridge, inbox, serve):
    drivers = ("mhz19", "cm1106", "cozir")
    with bridge(*({"id": driver} | serve(driver, "unrequested").settings for driver in drivers)):
        assert [values(inbox.wait(driver, 2)) for driver in drivers] == [{812}] * 3


def test_each_trouble_is_told_apart_once_and_stalls_no_other_sensor(bridge, inbox, serve, caplog):
    troubled = {
        "Nothing answers": serve("mhz19", "silent").settings,
        "look-alike": serve("mhz19", "look-alike").settings,
        "not as this driver expects": serve("cozir", "unrequested").settings | {"driver": "s8"},
        "status 0x01": serve("s8", "status").settings,
        "-10 ppm, which is impossible": serve("s8", "negative").settings,
        " 0 ppm, which is impossible": serve("mhz19", "zero").settings,
        " 0 ppm, the end of its scale": serve("scd30", "zero").settings,
        "40000 ppm, the end of its scale": serve("scd30", "rail").settings,
        "start_measuring = true": serve("scd30", "stopped").settings,
        "Warming up": serve("cm1106").settings | {"warmup_seconds": 3600},
        "still warming up": serve("cm1106", "warmup").settings | {"warmup_seconds": 0},
        "out of range": serve("s8", "warmup").settings | {"warmup_seconds": 0},
        "There is no device": serve("mhz19", "unplugged").settings,
    }

    def lines(number, words):
        return [line for line in said(caplog, words) if line.startswith(f"s{number}:")]

    with bridge(*troubled.values(), {"id": "well"} | serve("mhz19").settings):
        wait_for(lambda: all(lines(*case) for case in enumerate(troubled, 1)), "every trouble to be logged")
        inbox.wait("well", len(inbox.of("well")) + 10)
    for number, words in enumerate(troubled, 1):
        assert len(lines(number, words)) == 1
        assert not inbox.of(f"s{number}")


def test_warm_up_constants_are_held_back_by_time_not_by_value(bridge, inbox, serve, monkeypatch):
    monkeypatch.setattr(device, "WARMUP_S", 0.8)
    sensor = serve("mhz19", "warmup")
    with bridge(sensor.settings | {"warmup_seconds": 0.8}):
        assert values(inbox.wait(count=2)) == {812}


def test_a_plausible_first_value_does_not_end_the_warm_up(bridge, inbox, serve):
    start_up = iter([400, 0, 0])
    sensor = serve("mhz19", air=lambda time_s: Air(next(start_up, 812)))
    with bridge(sensor.settings | {"warmup_seconds": 0.5}):
        assert values(inbox.wait(count=2)) == {812}


@pytest.mark.parametrize("interruption", ["unplugged", "silent"])
def test_a_sensor_that_comes_back_is_read_again_after_a_new_warm_up(
    bridge, inbox, serve, caplog, interruption
):
    sensor = serve("mhz19")
    with bridge(sensor.settings | {"warmup_seconds": 0.4}):
        inbox.wait()
        caplog.clear()
        sensor.faults = [interruption]
        wait_said(caplog, "was unplugged" if interruption == "unplugged" else "Nothing answers")
        back_s, sensor.faults = time.time(), []
        after = wait_for(
            lambda: [t for row in inbox.of() if (t := parse_time(row["time"])) > back_s], "a reading"
        )
    assert after[0] >= back_s + 0.4
    assert said(caplog, "Warming up")


@pytest.mark.parametrize("over_socket", [False, True])
def test_a_sensor_that_is_missing_at_start_is_waited_for(
    bridge, inbox, serve, caplog, monkeypatch, over_socket
):
    if over_socket:
        monkeypatch.setattr(serving, "best_cable", lambda folder: SocketCable())
    sensor = serve("s8", "unplugged")
    with bridge(sensor.settings):
        wait_said(caplog, "wayra scan")
        sensor.faults = []
        assert values(inbox.wait()) == {812}


def test_a_baseline_step_and_its_floor_are_passed_on_for_the_engine_to_judge(bridge, inbox, serve):
    sensor = serve("mhz19", air=lambda time_s: Air(650))
    with bridge(sensor.settings):
        inbox.wait_co2(650)
        sensor.faults = ["baseline-jump"]
        inbox.wait_co2(400)
    assert values(inbox.of()) == {650, 400}


def test_only_read_requests_are_ever_sent(bridge, inbox, serve):
    reads = {
        "mhz19": [mhz19.READ],
        "s8": [s8.STATUS_AND_CO2.request],
        "scd30": [scd30.READY.request, scd30.MEASUREMENT.request],
        "cm1106": [cm1106.READ],
        "cozir": [b".\r\n", b"Z\r\n", b"H\r\n", b"T\r\n"],
        "text": [],
    }
    sensors = {driver: serve(driver) for driver in reads}
    with bridge(*({"id": driver} | sensor.settings for driver, sensor in sensors.items())):
        for driver in reads:
            inbox.wait(driver, 2)
    for driver, sensor in sensors.items():
        sent = b"".join(sensor.received)
        assert sum(sent.count(request) * len(request) for request in reads[driver]) == len(sent)


def test_a_stopped_scd30_is_started_only_on_request_and_given_no_pressure(bridge, inbox, serve, caplog):
    left, started = serve("scd30", "stopped"), serve("scd30", "stopped")
    with bridge(left.settings, started.settings | {"start_measuring": True}):
        inbox.wait("s2", 2)
        wait_said(caplog, "s1: The sensor answers but has no new measurement")
    assert b"\x61\x06" not in b"".join(left.received)
    writes = [request for request in started.received if request.startswith(b"\x61\x06")]
    assert writes == [bytes.fromhex("61 06 00 36 00 00 60 64")]


def test_a_wide_range_cozir_is_scaled_by_its_multiplier(bridge, inbox, serve):
    sensor = serve("cozir", "unrequested", air=lambda time_s: Air(2340, humidity_pct=0))
    sensor.device.multiplier = 10
    with bridge(sensor.settings):
        assert inbox.wait()[0] | {"time": ""} == {"time": "", "co2": 2340}
