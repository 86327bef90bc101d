"""Times for messages that state none: their arrival, as long as that says when they were measured."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.reading import Reading
from wayra.core.times import EARLIEST_CLOCK_S, MINUTE_S
from wayra.ingest.mqtt.delivery import Delivery

# Enough for a restart. Times guessed over a longer wait would bend the decays that are fitted to them.
LONGEST_WAIT_S = 60
_PROMPT_S = 3
STEP_S = 0.001  # storage tells two readings apart by the millisecond


def arrival_s(delivery: Delivery) -> float:
    """Raises `InputError` if the message may be much older than its arrival."""
    if delivery.retained:
        raise InputError(Message("mqtt.retained"))
    if delivery.waited_s > LONGEST_WAIT_S:
        raise InputError(Message("mqtt.waited", minutes=int(delivery.waited_s // MINUTE_S) + 1))
    if delivery.received_s < EARLIEST_CLOCK_S:
        raise InputError(Message("mqtt.own_clock_unset"))
    return delivery.received_s


class Spacing:
    """Gives each of a sensor's undated readings a time of its own, in order of arrival."""

    def __init__(self) -> None:
        self._last_s: dict[str, float] = {}

    def space(self, arrivals: Sequence[tuple[Reading, Delivery]]) -> Iterator[tuple[Reading, Delivery]]:
        """Those that waited together are spread evenly over the wait, as a device would have sent them."""
        counts = Counter(reading.sensor_id for reading, _ in arrivals)
        to_come = counts.copy()
        for reading, delivery in arrivals:
            sensor_id, time_s = reading.sensor_id, reading.time_s
            to_come[sensor_id] -= 1
            if delivery.waited_s > _PROMPT_S:
                time_s -= delivery.waited_s * (to_come[sensor_id] + 0.5) / counts[sensor_id]
            last_s = self._last_s.get(sensor_id, 0.0)
            if last_s - time_s < 2 * LONGEST_WAIT_S:  # any more, and our clock has been set back
                time_s = max(time_s, last_s + STEP_S)
            self._last_s[sensor_id] = time_s = round(time_s, 3)
            yield replace(reading, time_s=time_s), delivery
