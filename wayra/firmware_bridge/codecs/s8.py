"""Senseair S8: status and CO2 in one Modbus read."""

import struct

from wayra.core.messages import Message
from wayra.firmware_bridge.codecs import modbus
from wayra.firmware_bridge.codecs.sample import Sample

ANY_ADDRESS = 0xFE
STATUS_AND_CO2 = modbus.Read(address=ANY_ADDRESS, function=modbus.READ_INPUT, register=0, count=4)

OUT_OF_RANGE = 0x20  # the only status bit that clears itself
RATED_TOP_PPM = 2000


def decode(data: bytes) -> Sample | None:
    if (registers := STATUS_AND_CO2.payload(data)) is None:
        return None
    # CO2 is signed: a badly calibrated unit goes below zero.
    status, _alarm, _output, co2_ppm = struct.unpack(">HHHh", registers)
    return Sample(co2_ppm, trouble=_trouble(status, co2_ppm))


def refusal(data: bytes) -> Message | None:
    code = STATUS_AND_CO2.refusal(data)
    return None if code is None else Message("bridge.refused", code=code)


def _trouble(status: int, co2_ppm: int) -> Message | None:
    if status & ~OUT_OF_RANGE:
        return Message("bridge.status_fault", status=f"0x{status:02X}")
    # Above its range the air is certainly bad, and dropping the value would silence the alert.
    if status and co2_ppm < RATED_TOP_PPM:
        return Message("bridge.out_of_range")
    return None
