"""Bluetooth advertisements, through bleak. It only listens, and connects to nothing."""

import asyncio
from collections.abc import Callable, Mapping

from wayra.core.errors import UnavailableError
from wayra.core.messages import Message

_TICK_S = 0.25


def listen(heard: Callable[[str, Mapping[int, bytes]], None], enough: Callable[[], bool]) -> None:
    """Passes on each sender's address and manufacturer data. It asks `enough` a few times a second."""
    import bleak
    from bleak.exc import BleakError

    async def scan() -> None:
        async with bleak.BleakScanner(
            lambda device, advertisement: heard(device.address.upper(), advertisement.manufacturer_data),
            scanning_mode="active",
            bluez={"filters": {"DuplicateData": True}},  # else steady air looks like silence
        ):
            while not enough():
                await asyncio.sleep(_TICK_S)

    try:
        asyncio.run(scan())
    except (BleakError, OSError) as error:
        raise UnavailableError(Message("bridge.no_bluetooth", cause=str(error))) from None
