"""Every driver, by the name that `driver = "…"` gives it."""

from collections.abc import Callable
from dataclasses import dataclass

from wayra.firmware_bridge.channel import Channel
from wayra.firmware_bridge.codecs import mhz19, s8, scd30
from wayra.firmware_bridge.drivers import airmentor, airvisual, polled, text
from wayra.firmware_bridge.drivers.polled import Polled


@dataclass(frozen=True)
class Extra:
    """An optional part of the package, and the module that shows it to be installed."""

    name: str
    module: str


@dataclass(frozen=True)
class Driver:
    """`run` serves one connection: it returns or raises `WayraError` when that ends, and is called again."""

    device: str
    run: Callable[[Channel], None]
    warmup_s: float = 0.0
    reconnect_s: float = 2.0
    extra: Extra | None = None


# Warm-up is the maker's figure for the MH-Z19B and CM1106, and the settling of its filter for the CozIR.
# The S8 and SCD30 state none: theirs covers the first few measurements.
DRIVERS = {
    "mhz19": Driver("Winsen MH-Z19", Polled(9600, polled.read_mhz19, mhz19.look_alike), warmup_s=180),
    "s8": Driver("Senseair S8", Polled(9600, polled.read_s8, s8.refusal), warmup_s=10),
    "scd30": Driver(
        "Sensirion SCD30", Polled(19200, polled.read_scd30, start_request=scd30.START), warmup_s=10
    ),
    "cm1106": Driver("Cubic CM1106", Polled(9600, polled.read_cm1106), warmup_s=30),
    "cozir": Driver("GSS CozIR", Polled(9600, polled.read_cozir), warmup_s=32),
    "text": Driver("Arduino, ESP32", text.run),
    "airvisual": Driver(
        "IQAir AirVisual Pro", airvisual.run, reconnect_s=30, extra=Extra("airvisual", "smbclient")
    ),
    "airmentor": Driver("Air Mentor", airmentor.run, extra=Extra("ble", "bleak")),
}
