from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from serial.tools.list_ports_common import ListPortInfo

from tests.support.bridge import steady_air
from wayra.core.errors import InputError, UnavailableError
from wayra.firmware_bridge import scan, serial_port
from wayra.firmware_bridge.codecs import cm1106, mhz19, s8, scd30
from wayra.simulators.devices import serve_device
from wayra.simulators.devices.device import SerialDevice
from wayra.simulators.devices.talkers import AIR_MENTOR_ADDRESS, Board

BINARY_READS = [mhz19.READ, s8.STATUS_AND_CO2.request, cm1106.READ, scd30.READY.request]


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(scan, "FIRST_LISTEN_S", 0.8)
    monkeypatch.setattr(scan, "LONG_LISTEN_S", 0.8)
    monkeypatch.setattr(SerialDevice, "speaks_every_s", 0.15)
    monkeypatch.setattr(serial_port, "ANSWER_LIMIT_S", 0.3)


def examine(case):
    driver, *faults = case.split()
    with serve_device(driver, steady_air, faults) as device:
        try:
            found = scan.identify(device.port)
        except InputError as error:
            found = error.message
    return SimpleNamespace(found=found, sent=b"".join(device.received))


def test_each_sensor_is_named_with_read_requests_only():
    named = ["mhz19", "s8", "scd30", "cm1106", "cozir", "cozir unrequested", "text", "airmentor"]
    cases = [*named, "scd30 stopped", "mhz19 look-alike", "mhz19 silent"]
    with ThreadPoolExecutor(len(cases)) as pool:
        seen = dict(zip(cases, pool.map(examine, cases), strict=True))

    for case in named:
        assert (seen[case].found.driver, seen[case].found.sample.co2_ppm) == (case.split()[0], 812)
    assert seen["airmentor"].found.address == AIR_MENTOR_ADDRESS
    assert (seen["scd30 stopped"].found.driver, seen["scd30 stopped"].found.sample) == ("scd30", None)
    assert seen["mhz19 look-alike"].found.key == "bridge.look_alike"
    assert seen["mhz19 silent"].found.key == "bridge.nothing_found"

    assert seen["text"].sent == seen["airmentor"].sent == b""
    assert set(seen["cozir"].sent.split()) == {b".", b"Z", b"H", b"T"}
    # All that a scan can send. No line end follows a binary request, which a CozIR might take for a command.
    assert seen["mhz19 silent"].sent == b"".join(2 * request for request in [b".\r\n", *BINARY_READS])


def test_a_board_that_prints_something_else_is_quoted_and_sent_nothing(monkeypatch):
    monkeypatch.setattr(Board, "speak", lambda *_: b"612,23.4\r\n")
    seen = examine("text")
    assert "such as “612,23.4”" in seen.found.text()
    assert seen.sent == b""


def test_a_port_in_use_is_left_alone():
    with serve_device("mhz19", steady_air) as device, serial_port.open_port(device.port, 9600):
        with pytest.raises(UnavailableError, match="Another program"):
            scan.identify(device.port)
        assert not device.received


def test_ports_are_listed_under_names_that_survive_replugging(tmp_path, monkeypatch):
    def adapter(name, serial_number, *links):
        (device := tmp_path / name).touch()
        for link in links:
            (tmp_path / link).parent.mkdir(exist_ok=True)
            (tmp_path / link).symlink_to(device)
        port = ListPortInfo(str(device))
        port.serial_number = serial_number
        return port

    ports = [
        adapter("ttyUSB0", "A1", "by-id/ftdi-A1", "by-path/usb-1"),
        adapter("ttyUSB1", None, "by-id/ch340", "by-path/usb-2"),
        adapter("ttyUSB2", None, "by-path/usb-3"),
        adapter("ttyUSB3", "B2"),
    ]
    monkeypatch.setattr(scan, "comports", lambda: ports)
    names = ["by-id/ftdi-A1", "by-path/usb-2", "by-path/usb-3", "ttyUSB3"]
    assert [port.name for port in scan.list_ports(tmp_path)] == [str(tmp_path / name) for name in names]
