"""Devices that speak unasked: a board that prints lines, and an Air Mentor behind a serial receiver."""

import struct
from typing import ClassVar

from wayra.firmware_bridge.codecs import airmentor
from wayra.simulators.devices.device import Air, DeviceFault, SerialDevice, whole

# Locally administered, so it is no real unit's.
AIR_MENTOR_ADDRESS = "02:00:00:00:00:01"


class Board(SerialDevice):
    can_suffer = (SerialDevice.can_suffer - {DeviceFault.CUT_SHORT}) | {DeviceFault.UNREQUESTED}

    def speak(self, time_s: float) -> bytes:
        air = self.measure(time_s)
        lines = [
            f"CO2 (ppm): {air.co2_ppm:.0f}",
            f"Temperature (C): {air.temperature_c:.1f}",
            f"Humidity (%): {air.humidity_pct:.1f}",
        ]
        if DeviceFault.UNREQUESTED in self.faults:
            lines += ["\x1b[0;32mCM1106 CO2 logger 2.1\x1b[0m", "eCO2: 400 ppm", "CO2 threshold: 1000 ppm"]
        return "".join(f"\r\n{line}\r\n" for line in lines).encode()


class AirMentor(SerialDevice):
    can_suffer = SerialDevice.can_suffer | {DeviceFault.GARBLED}
    extra_settings: ClassVar[dict[str, str]] = {"address": AIR_MENTOR_ADDRESS}

    def speak(self, time_s: float) -> bytes:
        air = self.measure(time_s)
        if DeviceFault.GARBLED in self.faults:
            air = Air(air.co2_ppm, temperature_c=600, humidity_pct=250)
        lines = (f"{AIR_MENTOR_ADDRESS} {frame.hex().upper()}\r\n" for frame in air_mentor_frames(air))
        return "".join(lines).encode()


def air_mentor_frames(air: Air) -> tuple[bytes, bytes]:
    """The climate and gas advertisements of a Pro 2 whose case is as warm as the room."""
    temperature = whole(air.temperature_c * 100 + airmentor.TEMPERATURE_ZERO)
    climate = struct.pack(">2xHxB2x", temperature, whole(air.humidity_pct, 0xFF))
    gas = struct.pack(">H6x", whole(air.co2_ppm, 10_000))
    return _element(0x2122, climate), _element(0x2121, gas)


def _element(frame_type: int, payload: bytes) -> bytes:
    return struct.pack("<BBH", len(payload) + 3, airmentor.MANUFACTURER_DATA, frame_type) + payload
