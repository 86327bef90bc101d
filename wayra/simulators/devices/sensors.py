"""The five serial sensors, as their makers' manuals describe them."""

import struct

from wayra.firmware_bridge.codecs import cm1106, cozir, mhz19, modbus, s8, scd30
from wayra.firmware_bridge.codecs.framing import with_zero_sum
from wayra.simulators.devices.device import AirAt, DeviceFault, SerialDevice, whole

_CHECKSUMMED = SerialDevice.can_suffer | {DeviceFault.CORRUPT}


class Mhz19(SerialDevice):
    can_suffer = _CHECKSUMMED | {DeviceFault.UNREQUESTED, DeviceFault.LOOK_ALIKE}

    def answer(self, request: bytes, time_s: float) -> bytes:
        if not request.endswith(mhz19.READ) or DeviceFault.LOOK_ALIKE in self.faults:
            return b""
        air = self.measure(time_s)
        temperature = whole(air.temperature_c + mhz19.TEMPERATURE_OFFSET_C, 0xFF)
        reply = mhz19.frame(struct.pack(">BHB", mhz19.READ_COMMAND, whole(air.co2_ppm, 10_000), temperature))
        # An acknowledgement of the auto-baseline command: it passes the checksum, and would read as 256 ppm.
        return (mhz19.frame(b"\x79\x01") if DeviceFault.UNREQUESTED in self.faults else b"") + reply

    def speak(self, time_s: float) -> bytes:
        if DeviceFault.LOOK_ALIKE not in self.faults:
            return b""
        body = struct.pack(">2s4xH7x", b"BM", whole(self.measure(time_s).co2_ppm))
        return body + bytes([sum(body) % 256])


class S8(SerialDevice):
    can_suffer = _CHECKSUMMED | {DeviceFault.NEGATIVE, DeviceFault.STATUS}
    FATAL_ERROR = 0x01

    def answer(self, request: bytes, time_s: float) -> bytes:
        if not request.endswith(s8.STATUS_AND_CO2.request):
            return b""
        co2_ppm = -10 if DeviceFault.NEGATIVE in self.faults else whole(self.measure(time_s).co2_ppm, 10_000)
        status = self.FATAL_ERROR if DeviceFault.STATUS in self.faults else 0
        if self.is_cold(time_s):
            status, co2_ppm = status | s8.OUT_OF_RANGE, 0
        return _reply(s8.STATUS_AND_CO2, struct.pack(">H4xh", status, co2_ppm))


class Scd30(SerialDevice):
    can_suffer = _CHECKSUMMED | {DeviceFault.RAIL, DeviceFault.STOPPED}

    def __init__(self, air_at: AirAt) -> None:
        super().__init__(air_at)
        self._started = False

    def answer(self, request: bytes, time_s: float) -> bytes:
        if request.endswith(scd30.START):
            self._started = True
            return scd30.START
        if request.endswith(scd30.READY.request):
            return _reply(
                scd30.READY, struct.pack(">H", self._started or DeviceFault.STOPPED not in self.faults)
            )
        if not request.endswith(scd30.MEASUREMENT.request):
            return b""
        air = self.measure(time_s)
        co2_ppm = scd30.RAILS_PPM[1] if DeviceFault.RAIL in self.faults else air.co2_ppm
        return _reply(scd30.MEASUREMENT, struct.pack(">fff", co2_ppm, air.temperature_c, air.humidity_pct))


class Cm1106(SerialDevice):
    can_suffer = _CHECKSUMMED | {DeviceFault.UNREQUESTED}
    PREHEAT_PPM = 550

    def answer(self, request: bytes, time_s: float) -> bytes:
        if not request.endswith(cm1106.READ):
            return b""
        cold = self.is_cold(time_s)
        co2_ppm = self.PREHEAT_PPM if cold else whole(self.measure(time_s).co2_ppm, 5000)
        reply = with_zero_sum(cm1106.REPLY_HEAD + struct.pack(">HBx", co2_ppm, cm1106.PREHEATING * cold))
        return (with_zero_sum(b"\x16\x01\x10") if DeviceFault.UNREQUESTED in self.faults else b"") + reply


class Cozir(SerialDevice):
    """In polling mode. With the `unrequested` fault it also streams, as it does from the factory."""

    can_suffer = SerialDevice.can_suffer | {DeviceFault.UNREQUESTED}
    multiplier = 1

    def answer(self, request: bytes, time_s: float) -> bytes:
        if not request.endswith(b"\r\n"):
            return b""
        air, letter = self.measure(time_s), request.strip()
        fields = {
            cozir.MULTIPLIER: self.multiplier,
            cozir.CO2: air.co2_ppm / self.multiplier,
            cozir.TEMPERATURE: air.temperature_c * 10 + cozir.TEMPERATURE_ZERO,
            cozir.HUMIDITY: air.humidity_pct * 10,
        }
        return b" %s %05d\r\n" % (letter, whole(fields[letter])) if letter in fields else b" ?\r\n"

    def speak(self, time_s: float) -> bytes:
        if DeviceFault.UNREQUESTED not in self.faults:
            return b""
        filtered = whole(self.measure(time_s).co2_ppm / self.multiplier)
        return b" Z %05d z %05d\r\n" % (filtered, filtered + 37)


def _reply(read: modbus.Read, registers: bytes) -> bytes:
    return modbus.with_crc(bytes([read.address, read.function, len(registers)]) + registers)
