"""Every driver, by the name that `driver = "…"` gives it."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec

from wayra.core.errors import SettingsError
from wayra.core.messages import Message
from wayra.firmware_bridge.channel import Channel
from wayra.firmware_bridge.drivers import airmentor, airvisual, polled, text


@dataclass(frozen=True)
class Extra:
    """An optional library, and the module that shows it to be installed."""

    package: str
    module: str


@dataclass(frozen=True)
class Driver:
    """`run` serves one connection: it returns or raises `WayraError` when that ends, and is called again."""

    device: str
    run: Callable[[Channel], None]
    warmup_s: float = 0.0
    reconnect_s: float = 2.0
    extra: Extra | None = None

    def check_installed(self) -> None:
        if self.extra and not find_spec(self.extra.module):
            install = f"{sys.executable} -m pip install {self.extra.package}"
            raise SettingsError(Message("bridge.missing_extra", device=self.device, command=install))


# Warm-up is the maker's figure for the MH-Z19B and CM1106, and the settling of its filter for the CozIR.
# The S8 and SCD30 state none: theirs covers the first few measurements.
DRIVERS = {
    "mhz19": Driver("Winsen MH-Z19", polled.MHZ19.run, warmup_s=180),
    "s8": Driver("Senseair S8", polled.S8.run, warmup_s=10),
    "scd30": Driver("Sensirion SCD30", polled.SCD30.run, warmup_s=10),
    "cm1106": Driver("Cubic CM1106", polled.CM1106.run, warmup_s=30),
    "cozir": Driver("GSS CozIR", polled.COZIR.run, warmup_s=32),
    "text": Driver("Arduino / ESP32", text.run),
    "airvisual": Driver(
        "IQAir AirVisual", airvisual.run, reconnect_s=30, extra=Extra("smbprotocol", "smbclient")
    ),
    "airmentor": Driver("Air Mentor", airmentor.run, extra=Extra("bleak", "bleak")),
}
