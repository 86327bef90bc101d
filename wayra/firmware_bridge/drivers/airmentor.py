"""Air Mentor, heard through this computer's Bluetooth or through a receiver on a serial port."""

import asyncio
import time
from collections.abc import Mapping

from wayra.core.errors import UnavailableError
from wayra.core.messages import Message
from wayra.firmware_bridge.channel import Channel
from wayra.firmware_bridge.codecs import airmentor
from wayra.firmware_bridge.codecs.sample import Sample
from wayra.firmware_bridge.drivers.listening import Listener
from wayra.firmware_bridge.serial_port import open_port

RELAY_BAUD = 115200
CLIMATE_KEEPS_S = 120.0
# A scan can die without a word when the adapter resets, so a silent one is started afresh.
RESCAN_S = 60.0


class Advertisements:
    """Turns one unit's frames into samples."""

    def __init__(self, channel: Channel) -> None:
        self._address = str(channel.sensor.address)
        self._previous: Mapping[int, bytes] = {}
        self._climate: airmentor.Climate | None = None
        self._climate_s = 0.0
        self.listener = Listener(channel, Message("bridge.not_heard", address=self._address))

    def heard(self, address: str, manufacturer_data: Mapping[int, bytes]) -> None:
        frames = {kind: airmentor.decode(kind, payload) for kind, payload in manufacturer_data.items()}
        if address.upper() != self._address:
            if any(frames.values()):
                self.listener.heard_other(Message("bridge.other_unit", address=self._address, other=address))
            return
        # BlueZ repeats every frame type that it has ever seen; what changed is the news.
        changed = [kind for kind in frames if manufacturer_data[kind] != self._previous.get(kind)]
        self._previous = dict(manufacturer_data)
        news = [frames[kind] for kind in changed or frames]
        for climate in (frame for frame in news if isinstance(frame, airmentor.Climate)):
            self._climate, self._climate_s = climate, time.monotonic()
        if gas := [frame for frame in news if isinstance(frame, airmentor.Gas)]:
            self.listener.heard(self._sample(gas[-1]))

    def _sample(self, gas: airmentor.Gas) -> Sample:
        if self._climate and time.monotonic() - self._climate_s < CLIMATE_KEEPS_S:
            return Sample(gas.co2_ppm, self._climate.temperature_c, self._climate.humidity_pct)
        return Sample(gas.co2_ppm)


def run(channel: Channel) -> None:
    advertisements = Advertisements(channel)
    if not channel.sensor.port:
        asyncio.run(_scan(channel, advertisements))
        return
    with open_port(channel.sensor.port, channel.sensor.baud or RELAY_BAUD) as port:
        for line in port.lines(channel.stop):
            if relayed := airmentor.decode_relayed(line):
                advertisements.heard(*relayed)
            advertisements.listener.tick()


async def _scan(channel: Channel, advertisements: Advertisements) -> None:
    import bleak

    try:
        async with bleak.BleakScanner(
            lambda device, data: advertisements.heard(device.address, data.manufacturer_data),
            scanning_mode="active",
            bluez={"filters": {"DuplicateData": True}},  # else steady air looks like silence
        ):
            rescan_s = time.monotonic() + RESCAN_S
            while not channel.stop.is_set():
                await asyncio.sleep(0.25)
                advertisements.listener.tick()
                if advertisements.listener.silent and time.monotonic() > rescan_s:
                    return
    except (bleak.exc.BleakError, OSError) as error:
        raise UnavailableError(Message("bridge.no_bluetooth", cause=str(error))) from None
