"""AirVisual Pro: the live value from its share, and its own history for whatever time was missed."""

from collections.abc import Iterator
from datetime import datetime, tzinfo
from itertools import islice

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.reading import Reading
from wayra.core.times import CLOCK_SLACK_S, DAY_S, EARLIEST_CLOCK_S, HOUR_S, find_zone
from wayra.firmware_bridge.channel import Channel
from wayra.firmware_bridge.codecs import airvisual
from wayra.firmware_bridge.share import Share, open_share

# The unit rewrites its file in place, so now and then a poll finds half of it.
TORN_READS_ALLOWED = 3
# In power saving it measures as seldom as once an hour.
STALE_S = HOUR_S + CLOCK_SLACK_S
# A pause this much longer than the poll means that this computer was asleep.
MISSED_S = 60.0
_BATCH_READINGS = 5000


def run(channel: Channel) -> None:
    with open_share(channel.sensor) as share:
        follower, torn_reads = Follower(channel, share), 0
        while not channel.stop.is_set():
            try:
                latest = airvisual.decode_latest(b"".join(share.lines(airvisual.LATEST_FILE)))
            except InputError as error:
                if (torn_reads := torn_reads + 1) >= TORN_READS_ALLOWED:
                    channel.status.warn(error.message)
            else:
                torn_reads = 0
                follower.follow(latest)
            channel.stop.wait(channel.sensor.poll_seconds)


class Follower:
    """Readings carry the unit's own time, so the live value and its row in the history are stored once."""

    def __init__(self, channel: Channel, share: Share) -> None:
        self._channel, self._share = channel, share
        self._previous: airvisual.Row | None = None
        self._clock_behind = False
        self._caught_up_s = 0.0

    def follow(self, latest: airvisual.Latest) -> None:
        channel, row = self._channel, latest.row
        zone, now_s = self._zone(latest), channel.clock.time_s()
        time_s = min(_instants_s(row.wall_clock, zone), key=lambda instant_s: abs(instant_s - now_s))
        if trouble := self._clock_trouble(row, zone, age_s=now_s - time_s):
            channel.status.warn(trouble)
            return
        if now_s - self._caught_up_s > channel.sensor.poll_seconds + MISSED_S:
            self._backfill(zone, until_s=time_s)
        self._caught_up_s = channel.clock.time_s()
        if row.co2_ppm is None:
            channel.status.warn(Message("bridge.no_co2_value"))
        elif now_s - time_s > STALE_S:
            channel.status.warn(Message("bridge.stale", time=f"{row.wall_clock:%Y-%m-%d %H:%M}"))
        else:
            channel.status.note(Message("bridge.reading", ppm=row.co2_ppm))
        # Not "later than": a clock that was a little fast and has been set right must not mute the unit.
        if time_s != channel.bookmark_s and (reading := self._reading(row, time_s)):
            channel.logged([reading])

    def _zone(self, latest: airvisual.Latest) -> tzinfo:
        try:
            return find_zone(latest.timezone) if latest.timezone else self._channel.zone
        except InputError:
            return self._channel.zone

    def _clock_trouble(self, row: airvisual.Row, zone: tzinfo, *, age_s: float) -> Message | None:
        """An old value may just be old. One that is old the moment it appears shows a slow clock."""
        previous, self._previous = self._previous, row
        clock, poll_s = self._channel.clock, self._channel.sensor.poll_seconds
        if previous and previous.wall_clock != row.wall_clock:
            self._clock_behind = age_s > CLOCK_SLACK_S + poll_s
        unset = clock.time_s() - age_s < EARLIEST_CLOCK_S
        if unset or (clock.is_set() and (self._clock_behind or age_s < -CLOCK_SLACK_S)):
            return Message("bridge.unit_clock", time=f"{row.wall_clock:%Y-%m-%d %H:%M}", zone=str(zone))
        return None

    def _backfill(self, zone: tzinfo, *, until_s: float) -> None:
        # With no bookmark the unit is new here, and its history may be another room's.
        if (since_s := self._channel.bookmark_s) is None or since_s >= until_s:
            return
        missed = {
            time_s: reading
            for path in self._history_files(f"{datetime.fromtimestamp(since_s - DAY_S, zone):%Y%m}")
            for time_s, row in _dated(airvisual.decode_history(self._share.lines(path)), zone)
            if since_s < time_s < until_s and (reading := self._reading(row, time_s))
        }
        in_order = (missed[time_s] for time_s in sorted(missed))
        while batch := list(islice(in_order, _BATCH_READINGS)):
            self._channel.logged(batch)
        if missed:
            self._channel.status.note(Message("bridge.backfilled", count=len(missed)))

    def _history_files(self, from_month: str) -> list[str]:
        names = self._share.names("")
        archives = [name for name in names if airvisual.ARCHIVE_FOLDER.fullmatch(name)]
        paths = [f"{folder}/{name}" for folder in archives for name in self._share.names(folder)] + names
        matches = ((path, airvisual.HISTORY_FILE.fullmatch(path.rpartition("/")[2])) for path in paths)
        return [path for path, match in matches if match and match["month"] >= from_month]

    def _reading(self, row: airvisual.Row, time_s: float) -> Reading | None:
        if row.co2_ppm is None:
            return None
        return Reading(self._channel.sensor.id, time_s, row.co2_ppm, row.temperature_c, row.humidity_pct)


def _instants_s(wall_clock: datetime, zone: tzinfo) -> tuple[float, float]:
    """The two are the same except around a change of the clocks."""
    local = wall_clock.replace(tzinfo=zone)
    return local.timestamp(), local.replace(fold=1).timestamp()


def _dated(rows: Iterator[airvisual.Row], zone: tzinfo) -> Iterator[tuple[float, airvisual.Row]]:
    """Rows are written in order, which tells the repeated autumn hour from its first pass."""
    previous_s = 0.0
    for row in rows:
        first_s, second_s = _instants_s(row.wall_clock, zone)
        previous_s = first_s if first_s >= previous_s else max(first_s, second_s)
        yield previous_s, row
