"""What all simulated devices share: the air around them, and the faults of a CO2 cell."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

WARMUP_S = 20.0
# Two constants in turn, as a real MH-Z19 has been seen to give; neither looks wrong by itself.
WARMUP_PPM = (388.0, 555.0)
BASELINE_JUMP_PPM = 300.0
BASELINE_FLOOR_PPM = 400.0


@dataclass(frozen=True)
class Air:
    co2_ppm: float
    temperature_c: float = 20.0
    humidity_pct: float = 40.0


AirAt = Callable[[float], Air]


class DeviceFault(StrEnum):
    UNPLUGGED = "unplugged"
    SILENT = "silent"
    STRAY_BYTES = "stray-bytes"
    SPLIT = "split"
    CUT_SHORT = "cut-short"
    CORRUPT = "corrupt"
    UNREQUESTED = "unrequested"
    LOOK_ALIKE = "look-alike"
    WARMUP = "warmup"
    STUCK = "stuck"
    BASELINE_JUMP = "baseline-jump"
    ZERO = "zero"
    NEGATIVE = "negative"
    STATUS = "status"
    RAIL = "rail"
    STOPPED = "stopped"
    GARBLED = "garbled"
    OLD_FIRMWARE = "old-firmware"
    CLOCK_UNSET = "clock-unset"
    CLOCK_BEHIND = "clock-behind"


CELL_FAULTS = frozenset({DeviceFault.WARMUP, DeviceFault.STUCK, DeviceFault.BASELINE_JUMP, DeviceFault.ZERO})


class Cell:
    """The measuring part of a device. It has no I/O and is told the time."""

    can_suffer: ClassVar[frozenset[DeviceFault]] = CELL_FAULTS

    def __init__(self, air_at: AirAt) -> None:
        self.faults: frozenset[DeviceFault] = frozenset()
        self._air_at = air_at
        self._powered_s = 0.0
        self._last_ppm: float | None = None

    def power_on(self, time_s: float) -> None:
        self._powered_s = time_s

    def is_cold(self, time_s: float) -> bool:
        return DeviceFault.WARMUP in self.faults and time_s - self._powered_s < WARMUP_S

    def measure(self, time_s: float) -> Air:
        air = self._air_at(time_s)
        if self._last_ppm is None or DeviceFault.STUCK not in self.faults:
            self._last_ppm = air.co2_ppm
        return Air(self._reported_ppm(self._last_ppm, time_s), air.temperature_c, air.humidity_pct)

    def _reported_ppm(self, co2_ppm: float, time_s: float) -> float:
        if self.is_cold(time_s):
            return WARMUP_PPM[time_s - self._powered_s > WARMUP_S / 2]
        if DeviceFault.ZERO in self.faults:
            return 0.0
        if DeviceFault.BASELINE_JUMP in self.faults:  # it took a stuffy room's lowest level for fresh air
            return max(BASELINE_FLOOR_PPM, co2_ppm - BASELINE_JUMP_PPM)
        return co2_ppm


class SerialDevice(Cell):
    """One that answers requests, speaks unasked, or both."""

    can_suffer = CELL_FAULTS | {
        DeviceFault.UNPLUGGED,
        DeviceFault.SILENT,
        DeviceFault.STRAY_BYTES,
        DeviceFault.SPLIT,
        DeviceFault.CUT_SHORT,
    }
    # What it needs in [[sensors]] besides its driver and port.
    extra_settings: ClassVar[dict[str, str]] = {}
    speaks_every_s: ClassVar[float] = 0.5

    def answer(self, request: bytes, time_s: float) -> bytes:
        """`request` is all that has come since its last answer. Empty if that asks for nothing."""
        return b""

    def speak(self, time_s: float) -> bytes:
        return b""


def whole(value: float, top: int = 0xFFFF) -> int:
    """The value as a device's unsigned register holds it."""
    return min(max(round(value), 0), top)
