"""Messages that seemed to come from the future, kept in case it was our own clock that was behind.

A Raspberry Pi has no clock battery: after a power cut it is hours behind until the network sets it.
"""

from collections import deque

from wayra.firmware_bridge.clock import STEP_S, Clock
from wayra.ingest.mqtt.delivery import Delivery

_MOST_BYTES = 20_000_000
_OVERHEAD_BYTES = 400  # of each message in memory


class SecondChance:
    def __init__(self, clock: Clock) -> None:
        self._clock, self._boot_s = clock, clock.boot_time_s()
        self._kept: deque[Delivery] = deque()
        self._bytes = 0

    def keep(self, delivery: Delivery) -> None:
        self._kept.append(delivery)
        self._bytes += len(delivery.payload) + _OVERHEAD_BYTES
        while self._bytes > _MOST_BYTES:
            self._bytes -= len(self._kept.popleft().payload) + _OVERHEAD_BYTES

    def take_due(self) -> list[Delivery]:
        """Once our clock has been set forward: those kept, with the arrival that it should have given."""
        before_s, self._boot_s = self._boot_s, self._clock.boot_time_s()
        if (step_s := self._boot_s - before_s) < STEP_S:
            return []
        due, self._kept, self._bytes = self._kept, deque(), 0
        return [delivery._replace(received_s=delivery.received_s + step_s, repeated=True) for delivery in due]
