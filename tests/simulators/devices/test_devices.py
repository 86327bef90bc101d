"""The simulators against published frames. Their faults are acted out in the drivers' tests."""

import pytest

from wayra.core.errors import InputError
from wayra.simulators.devices import SIMULATED_DRIVERS, Air, DeviceFault, faults_of, sensors, serve_device
from wayra.simulators.devices.device import Cell


@pytest.mark.parametrize(
    ("device", "air", "asked", "answer"),
    [
        (sensors.Mhz19, Air(544, -40), "FF 01 86 00 00 00 00 00 79", "FF 86 02 20 00 00 00 00 58"),
        (sensors.S8, Air(400), "FE 04 00 00 00 04 E5 C6", "FE 04 08 00 00 00 00 00 00 01 90 16 E6"),
        (sensors.Scd30, Air(400), "61 03 00 27 00 01 3D A1", "61 03 02 00 01 F9 8C"),
        (sensors.Cm1106, Air(600), "11 01 01 ED", "16 05 01 02 58 00 00 8A"),
        (sensors.Cozir, Air(521), b"Z\r\n".hex(), b" Z 00521\r\n".hex()),
        (sensors.Mhz19, Air(544), "11 01 01 ED", ""),
    ],
)
def test_answers_are_the_published_frames(device, air, asked, answer):
    assert device(lambda time_s: air).answer(bytes.fromhex(asked), 0) == bytes.fromhex(answer)


@pytest.mark.parametrize(
    ("fault", "reported"),
    [
        ("warmup", [388, 555, 900]),
        ("stuck", [600, 600, 600]),
        ("baseline-jump", [400, 450, 600]),
        ("zero", [0, 0, 0]),
    ],
)
def test_faults_of_the_cell(fault, reported):
    cell = Cell(lambda time_s: Air(600 + 10 * time_s))
    cell.faults = {DeviceFault(fault)}
    assert [cell.measure(time_s).co2_ppm for time_s in (0, 15, 30)] == reported


def test_every_fault_belongs_to_some_device():
    assert {fault for driver in SIMULATED_DRIVERS for fault in faults_of(driver)} == set(DeviceFault)


@pytest.mark.parametrize(
    ("driver", "words"), [("s8", "no fault “rail”.*negative"), ("s9", "called “s9”.*mhz19")]
)
def test_an_unknown_device_or_unfit_fault_lists_the_choices(driver, words):
    with pytest.raises(InputError, match=words), serve_device(driver, Air, ["rail"]):
        pass
