"""AirVisual Pro: the live value from its share, and its own history for whatever time was missed."""

import math
from collections.abc import Sequence
from datetime import tzinfo

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.reading import Reading
from wayra.core.times import CLOCK_SLACK_S, EARLIEST_CLOCK_S, HOUR_S, MINUTE_S, find_zone
from wayra.firmware_bridge.channel import Channel
from wayra.firmware_bridge.codecs import airvisual
from wayra.firmware_bridge.drivers.airvisual_history import instants_s, rows_between
from wayra.firmware_bridge.share import Share, open_share

# The unit rewrites its file in place, so now and then a poll finds half of it.
TORN_READS_ALLOWED = 3
# In power saving it may measure only once an hour.
STALE_S = HOUR_S + CLOCK_SLACK_S
# A pause this much longer than the poll means that this computer was asleep.
MISSED_S = MINUTE_S
# How far a new value's time may be from ours before the unit's clock counts as wrong.
SKEW_S = 5 * MINUTE_S
# An old value may just be old, or come from a slow clock. Watching for the next one tells which.
WATCH_POLLS = 3
_LATEST_BYTES = 2**20


def run(channel: Channel) -> None:
    with open_share(channel.sensor) as share:
        follower, torn_reads = Follower(channel, share), 0
        while not channel.stop.is_set():
            try:
                latest = airvisual.decode_latest(share.read(airvisual.LATEST_FILE, _LATEST_BYTES))
            except InputError as error:
                if (torn_reads := torn_reads + 1) >= TORN_READS_ALLOWED:
                    channel.status.warn(error.message)
            else:
                torn_reads = 0
                follower.follow(latest)
            channel.stop.wait(channel.sensor.poll_seconds)


class Follower:
    """Readings carry the unit's own time, so a live value and its row in the history are stored once.

    Where that time is wrong, a value that we saw appear gets ours instead, and the history is not used.
    """

    def __init__(self, channel: Channel, share: Share) -> None:
        self._channel, self._share = channel, share
        self._previous: airvisual.Row | None = None
        self._polled_s = -math.inf
        self._polls = 0
        self._skewed = self._caught_up = False

    def follow(self, latest: airvisual.Latest) -> None:
        channel, row = self._channel, latest.row
        zone, now_s = self._zone(latest), channel.clock.time_s()
        time_s = min(instants_s(row.wall_clock, zone), key=lambda instant_s: abs(instant_s - now_s))
        is_new = self._is_new(row, now_s)
        # While our own clock is not set, the unit's is the better of the two.
        age_s = now_s - time_s if channel.clock.is_set() else 0.0
        if time_s < EARLIEST_CLOCK_S or age_s < -SKEW_S:
            self._skewed = True
        elif is_new:
            self._skewed = age_s > SKEW_S + channel.sensor.poll_seconds
        if self._skewed:
            channel.status.warn(Message("bridge.unit_clock", time=_shown(row), zone=str(zone)))
            if is_new and channel.clock.is_set():
                self._spool([(round(now_s, 3), row)])
        elif is_new or age_s <= SKEW_S or self._polls > WATCH_POLLS:
            self._take(row, zone, time_s=time_s, is_new=is_new)
            self._report(row, age_s)

    def _is_new(self, row: airvisual.Row, now_s: float) -> bool:
        """Whether it appeared since a poll made a moment ago."""
        if now_s - self._polled_s > self._channel.sensor.poll_seconds + MISSED_S:
            self._previous, self._polls, self._caught_up = None, 0, False
        previous, self._previous, self._polled_s = self._previous, row, now_s
        self._polls += 1
        return previous is not None and previous.wall_clock != row.wall_clock

    def _take(self, row: airvisual.Row, zone: tzinfo, *, time_s: float, is_new: bool) -> None:
        # With no bookmark the unit is new here, and its history may be another room's.
        since_s = self._channel.bookmark_s
        if not self._caught_up and since_s is not None and since_s < time_s:
            missed = rows_between(self._share, zone, since_s=since_s, until_s=time_s)
            if missed:
                self._spool(missed)
                self._channel.status.note(Message("bridge.backfilled", count=len(missed)))
        self._caught_up = True
        if is_new or since_s is None or since_s < time_s:
            self._spool([(time_s, row)])

    def _spool(self, rows: Sequence[tuple[float, airvisual.Row]]) -> None:
        readings = [
            Reading(self._channel.sensor.id, time_s, row.co2_ppm, row.temperature_c, row.humidity_pct)
            for time_s, row in rows
            if row.co2_ppm is not None
        ]
        if readings:
            self._channel.logged(readings)

    def _report(self, row: airvisual.Row, age_s: float) -> None:
        status = self._channel.status
        if row.co2_ppm is None:
            status.warn(Message("bridge.no_co2_value"))
        elif age_s > STALE_S:
            status.warn(Message("bridge.stale", time=_shown(row)))
        else:
            status.note(Message("bridge.reading", ppm=row.co2_ppm))

    def _zone(self, latest: airvisual.Latest) -> tzinfo:
        try:
            return find_zone(latest.timezone) if latest.timezone else self._channel.zone
        except InputError:
            return self._channel.zone


def _shown(row: airvisual.Row) -> str:
    return f"{row.wall_clock:%Y-%m-%d %H:%M}"
