"""How long a message may have waited, which MQTT does not say. No I/O: it is told what happens."""

# A broker that holds messages back sends more as soon as we connect or acknowledge.
SETTLE_S = 0.4
# Brokers let at least this many messages go unacknowledged, so a backlog comes in bursts no smaller.
_SMALLEST_WINDOW = 10
_INTERRUPTION_S = 3


class Lag:
    """`caught_up_s` is the last moment at which the broker is known to have held nothing back."""

    def __init__(self, caught_up_s: float = 0.0) -> None:
        self.caught_up_s = self._interrupted_s = self._empty_s = caught_up_s
        self._quiet_s = 0.0  # spent on an empty socket since we last connected or acknowledged
        self._spare_s = 0.0  # the same, summed over small bursts
        self._unacknowledged = 0

    @property
    def is_quiet(self) -> bool:
        return self._quiet_s >= SETTLE_S

    def connected(self, now_s: float, *, resumed: bool) -> None:
        self._empty_s, self._quiet_s, self._spare_s, self._unacknowledged = now_s, 0.0, 0.0, 0
        if not resumed:
            self.caught_up_s = self._interrupted_s = now_s

    def idled(self, now_s: float, duration_s: float) -> None:
        """The socket has been empty for this long, until now."""
        self._empty_s = now_s
        self._quiet_s += duration_s
        if self.is_quiet and not self._unacknowledged:
            self._catch_up()

    def arrived(self, now_s: float, *, queued: bool, repeated: bool) -> float:
        """The longest that this message can have waited. Brokers queue only QoS 1 and above."""
        if not queued:
            return max(0.0, now_s - self._empty_s)
        self._unacknowledged += 1
        if self.is_quiet and not repeated:  # nothing of ours released it, so it was not held
            self._catch_up()
        waited_s = now_s - self.caught_up_s
        if repeated and waited_s < _INTERRUPTION_S:  # the embedded broker resends later, behind newer ones
            waited_s = now_s - self._interrupted_s
        return max(0.0, waited_s)

    def acknowledged(self) -> None:
        # A busy site is never quiet for long, but its bursts are small.
        if self._unacknowledged < _SMALLEST_WINDOW:
            self._spare_s += self._quiet_s
        if self._spare_s >= 2 * SETTLE_S:
            self._catch_up()
        self._quiet_s, self._unacknowledged = 0.0, 0

    def _catch_up(self) -> None:
        if self._empty_s - self.caught_up_s >= _INTERRUPTION_S:
            self._interrupted_s = self.caught_up_s
        self.caught_up_s, self._spare_s = self._empty_s, 0.0
