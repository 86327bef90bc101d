"""Sensirion SCD30 over Modbus: three big-endian floats, once it says that they are ready."""

import struct

from wayra.core.messages import Message
from wayra.firmware_bridge.codecs import modbus
from wayra.firmware_bridge.codecs.sample import Sample

ADDRESS = 0x61
READY = modbus.Read(address=ADDRESS, function=modbus.READ_HOLDING, register=0x27, count=1)
MEASUREMENT = modbus.Read(address=ADDRESS, function=modbus.READ_HOLDING, register=0x28, count=6)
# The argument is a pressure, and 0 means none. The sensor takes none under 700 hPa, and any pressure would
# override an altitude that its owner has stored.
START = modbus.request(ADDRESS, modbus.WRITE_HOLDING, 0x36, 0)

# It sticks at the ends of its output range when its compensation or calibration is wrong.
RAILS_PPM = (0.0, 40_000.0)


def decode_ready(data: bytes) -> bool | None:
    register = READY.payload(data)
    return None if register is None else any(register)


def decode(data: bytes) -> Sample | None:
    if (registers := MEASUREMENT.payload(data)) is None:
        return None
    co2_ppm, temperature_c, humidity_pct = (round(value, 2) for value in struct.unpack(">fff", registers))
    trouble = Message("bridge.at_rail", ppm=co2_ppm) if co2_ppm in RAILS_PPM else None
    return Sample(co2_ppm, temperature_c, humidity_pct, trouble)
