"""No radio is used: bleak's scanner is replaced by one that plays frames."""

import sys

import pytest

from tests.support.bridge import steady_air, wait_said
from wayra.core.errors import InputError
from wayra.firmware_bridge import scan
from wayra.firmware_bridge.codecs.sample import Sample
from wayra.firmware_bridge.drivers import listening
from wayra.simulators.devices import serve_device

OURS, OTHER = "EC:F0:0E:00:00:01", "EC:F0:0E:00:00:02"
SENSOR = {"driver": "airmentor", "address": OURS.lower()}
CLIMATE = {0x2122: bytes.fromhex("00 B9 19 63 33 2D 01 45")}


def gas(co2_ppm, frame_type=0x2121):
    return {frame_type: co2_ppm.to_bytes(2) + bytes(6)}


@pytest.fixture
def on_air(monkeypatch):
    """The advertisements that a scan will hear, as (address, manufacturer data)."""
    bleak = pytest.importorskip("bleak", reason="the ble extra is not installed")
    advertisements = []

    class Scanner:
        def __init__(self, callback, **options):
            assert options["scanning_mode"] == "active"
            self._callback = callback

        async def __aenter__(self):
            for address, data in advertisements:
                advertisement = bleak.AdvertisementData(None, data, {}, [], None, -60, ())
                self._callback(bleak.BLEDevice(address, None, None), advertisement)

        async def __aexit__(self, *_):
            pass

    monkeypatch.setattr(bleak, "BleakScanner", Scanner)
    monkeypatch.setattr(listening, "EARLY_SHARE", 0)
    return advertisements


def test_the_two_frames_of_our_unit_make_a_reading(bridge, inbox, on_air):
    on_air += [(OURS, CLIMATE), (OTHER, gas(2000)), (OURS, {0x004C: bytes(8)}), (OURS, gas(696))]
    with bridge(SENSOR):
        [row] = inbox.wait()
    assert (row["co2"], row["temperature"], row["humidity"]) == (696, 19.89, 61.34)


def test_an_old_frame_that_linux_keeps_repeating_is_not_taken(bridge, inbox, on_air):
    stale = gas(450, 0x2111)
    on_air += [(OURS, gas(ppm) | stale) for ppm in (900, 910, 910, 920)]
    with bridge(SENSOR):
        assert [row["co2"] for row in inbox.wait(count=3)] == [910, 910, 920]


def test_a_mistyped_address_names_the_unit_that_is_heard(bridge, on_air, caplog, monkeypatch):
    monkeypatch.setattr(listening, "SHORTEST_SILENCE_S", 0)
    on_air.append((OTHER, gas(696)))
    with bridge(SENSOR):
        wait_said(caplog, f"{OURS} is not heard, but {OTHER} is")


def test_garbled_radio_values_are_not_stored(bridge, inbox):
    with serve_device("airmentor", steady_air, ["garbled"]) as unit, bridge(unit.settings):
        assert inbox.wait()[0].keys() == {"time", "co2"}


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would start the real radio")
def test_the_real_library_without_bluetooth_gives_a_sentence(bridge, caplog, monkeypatch, tmp_path):
    pytest.importorskip("bleak", reason="the ble extra is not installed")
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={tmp_path}/no-bus")
    with bridge(SENSOR):
        wait_said(caplog, "Bluetooth cannot be used")


def test_scan_finds_addresses(on_air, monkeypatch):
    monkeypatch.setattr(scan, "LONG_LISTEN_S", 0)
    with pytest.raises(InputError, match="No Air Mentor"):
        scan.find_air_mentors()
    on_air += [(OURS, gas(696)), (OURS, CLIMATE), (OTHER, {0x004C: bytes(8)})]
    assert scan.find_air_mentors() == [scan.Found(driver="airmentor", address=OURS, sample=Sample(696))]
