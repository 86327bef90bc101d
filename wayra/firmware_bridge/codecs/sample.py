"""What a device says about the air, before anyone has judged or dated it."""

from dataclasses import dataclass

from wayra.core.messages import Message


@dataclass(frozen=True, slots=True)
class Sample:
    """With a `trouble`, the device itself says that the numbers are no measurement."""

    co2_ppm: float
    temperature_c: float | None = None
    humidity_pct: float | None = None
    trouble: Message | None = None


WARMING_UP = Message("bridge.says_warming_up")
