import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from typing import get_args

import pytest

from tests.support.bridge import said, steady_air
from wayra.core.errors import SettingsError
from wayra.core.settings import Settings
from wayra.core.settings.sensors import Driver
from wayra.core.times import parse_time
from wayra.firmware_bridge.bridge import check_devices
from wayra.firmware_bridge.drivers.table import DRIVERS
from wayra.simulators.devices import SIMULATED_DRIVERS, serve_device


def test_settings_drivers_and_simulators_name_the_same_devices():
    assert set(get_args(Driver)) - {"mqtt"} == set(DRIVERS) == set(SIMULATED_DRIVERS)


def test_every_driver_reaches_the_broker(bridge, inbox):
    began_s = time.time()
    with ExitStack() as stack:
        devices = {name: stack.enter_context(serve_device(name, steady_air)) for name in DRIVERS}
        with bridge(*({"id": name} | device.settings for name, device in devices.items())):
            latest = {name: inbox.wait(name, 2)[-1] for name in DRIVERS}
    assert all(began_s - 1 <= parse_time(row.pop("time")) <= time.time() for row in latest.values())
    everything = {"co2": 812, "temperature": 21, "humidity": 40}
    assert latest == dict.fromkeys(DRIVERS, everything) | {
        "mhz19": {"co2": 812, "temperature": 21},
        "s8": {"co2": 812},
        "cm1106": {"co2": 812},
    }


def settings_with(*sensors):
    return Settings.parse({"sensors": [{"id": f"s{n}"} | sensor for n, sensor in enumerate(sensors, 1)]})


@pytest.mark.parametrize(
    ("module", "sensor", "package"),
    [
        ("smbclient", {"driver": "airvisual", "host": "localhost", "password": "x"}, "smbprotocol"),
        ("bleak", {"driver": "airmentor", "address": "02:00:00:00:00:01"}, "bleak"),
    ],
)
def test_a_missing_library_is_refused_at_start_with_its_cure(monkeypatch, module, sensor, package):
    monkeypatch.setitem(sys.modules, module, None)
    check_devices(
        settings_with({"driver": "airvisual", "folder": "share"}, {"driver": "s8", "port": "absent"})
    )
    with pytest.raises(SettingsError, match=f"-m pip install {package}$"):
        check_devices(settings_with(sensor))


def test_two_sensors_on_one_port_are_refused():
    with pytest.raises(SettingsError, match="s1 and s2 both name the port COM3"):
        check_devices(settings_with({"driver": "s8", "port": "COM3"}, {"driver": "mhz19", "port": "COM3"}))


def test_a_defect_in_one_driver_is_logged_once_and_stops_nothing(bridge, inbox, caplog, monkeypatch):
    monkeypatch.setitem(DRIVERS, "text", replace(DRIVERS["text"], run=lambda channel: 1 / 0))
    monkeypatch.setattr("wayra.firmware_bridge.bridge.PAUSE_AFTER_DEFECT_S", 0.01)
    with (
        serve_device("s8", steady_air) as sensor,
        bridge({"driver": "text", "port": "absent"}, sensor.settings),
    ):
        inbox.wait("s2", 3)
    assert len(said(caplog, "s1: Something unexpected failed (ZeroDivisionError")) == 1
    caplog.clear()
