import time
from contextlib import ExitStack
from typing import get_args

from tests.support.bridge import steady_air
from wayra.core.settings.sensors import Driver
from wayra.core.times import parse_time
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
