"""For devices that speak unasked: keeps one sample a poll, and notices when they stop."""

import time
from collections import deque

from wayra.core.messages import Message
from wayra.firmware_bridge.channel import Channel
from wayra.firmware_bridge.codecs.sample import Sample

# Silence is this many of the device's longest recent gaps, or of the polls if those are longer.
SILENT_INTERVALS = 3
SHORTEST_SILENCE_S = 5.0
# A device that prints every 10 s must not lose every other line to a poll of 10 s.
EARLY_SHARE = 0.9
_GAPS_KEPT = 16


class Listener:
    def __init__(self, channel: Channel, silence: Message) -> None:
        self._channel, self._silence = channel, silence
        self._poll_s = channel.sensor.poll_seconds
        self._heard_s = self._due_s = time.monotonic()
        self._gaps_s: deque[float] = deque(maxlen=_GAPS_KEPT)
        self._heard_before = False
        self._other: Message | None = None

    @property
    def silent(self) -> bool:
        limit_s = max(SHORTEST_SILENCE_S, SILENT_INTERVALS * max([self._poll_s, *self._gaps_s]))
        return time.monotonic() - self._heard_s > limit_s

    def heard(self, sample: Sample) -> None:
        now_s = time.monotonic()
        # The first gap is the device's rhythm, however long. A later, longer one may be a power cut.
        if self._gaps_s and self.silent:
            self._channel.went_cold()
        if self._heard_before:
            self._gaps_s.append(now_s - self._heard_s)
        self._heard_s, self._heard_before, self._other = now_s, True, None
        if now_s >= self._due_s:
            self._due_s = now_s + EARLY_SHARE * self._poll_s
            self._channel.measured(sample)

    def heard_other(self, explanation: Message) -> None:
        """Something arrived that is no sample. It is what gets logged, should the samples stay away."""
        self._other = explanation

    def tick(self) -> None:
        if self.silent:
            self._channel.status.warn(self._other or self._silence)
