"""Air Mentor, heard through this computer's Bluetooth or through a receiver on a serial port."""

import math
import time
from collections.abc import Collection, Mapping

from wayra.core.messages import Message
from wayra.firmware_bridge import radio
from wayra.firmware_bridge.channel import Channel
from wayra.firmware_bridge.codecs import airmentor
from wayra.firmware_bridge.codecs.sample import Sample
from wayra.firmware_bridge.drivers.listening import Listener
from wayra.firmware_bridge.serial_port import open_port

RELAY_BAUD = 115200
CLIMATE_KEEPS_S = 120.0
# A scan can die without a word when the adapter resets, so a silent one is started afresh.
RESCAN_S = 60.0


class _Family:
    """Picks the current frame among the types that carry the same quantities.

    Linux reports every type that it has ever seen from a sender, so the current one is the last to change.
    """

    def __init__(self, types: Collection[int]) -> None:
        self._types = types
        self._seen: dict[int, bytes] = {}
        self._current = 0

    def pick(self, manufacturer_data: Mapping[int, bytes]) -> airmentor.Gas | airmentor.Climate | None:
        own = {kind: payload for kind, payload in manufacturer_data.items() if kind in self._types}
        news = [kind for kind in own if len(own) == 1 or own[kind] != self._seen.get(kind)]
        self._seen |= own
        if len(news) == 1:
            self._current = news[0]
        return airmentor.decode(self._current, own.get(self._current, b""))


class _Unit:
    """Turns one unit's frames into samples."""

    def __init__(self, channel: Channel) -> None:
        self._address = str(channel.sensor.address)
        self._gas, self._climate = _Family(airmentor.GAS_FRAMES), _Family(airmentor.CLIMATE_FRAMES)
        self._last_climate: tuple[float, float] | tuple[()] = ()
        self._climate_s = -math.inf
        self.listener = Listener(channel, Message("bridge.not_heard", address=self._address))

    def heard(self, address: str, manufacturer_data: Mapping[int, bytes]) -> None:
        if address != self._address:
            if airmentor.gas_in(manufacturer_data):
                self.listener.heard_other(Message("bridge.other_unit", address=self._address, other=address))
            return
        if isinstance(climate := self._climate.pick(manufacturer_data), airmentor.Climate):
            self._last_climate = climate.temperature_c, climate.humidity_pct
            self._climate_s = time.monotonic()
        if isinstance(gas := self._gas.pick(manufacturer_data), airmentor.Gas):
            recent = time.monotonic() - self._climate_s < CLIMATE_KEEPS_S
            self.listener.heard(Sample(gas.co2_ppm, *self._last_climate) if recent else Sample(gas.co2_ppm))


def run(channel: Channel) -> None:
    unit, rescan_s = _Unit(channel), time.monotonic() + RESCAN_S

    def enough() -> bool:
        unit.listener.tick()
        return channel.stop.is_set() or (unit.listener.silent and time.monotonic() > rescan_s)

    if not channel.sensor.port:
        radio.listen(unit.heard, enough)
        return
    with open_port(channel.sensor.port, channel.sensor.baud or RELAY_BAUD) as port:
        for line in port.lines(channel.stop):
            if relayed := airmentor.decode_relayed(line):
                unit.heard(*relayed)
            unit.listener.tick()
