"""The time that a message states, and whether a clock that gave it can be believed."""

from datetime import datetime, tzinfo

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.times import ALWAYS, CLOCK_SLACK_S, EARLIEST_CLOCK_S, format_time
from wayra.ingest.mqtt.payloads import number, shown

CLOCK_AHEAD = "mqtt.clock_ahead"

_SHORTEST_ISO = len("20260302T1000")  # a date alone would pass for midnight
_EPOCH_UNITS_PER_S = (1, 1e3, 1e6, 1e9)
_LATEST_EPOCH_S = 1e11  # the year 5138, or 1973 in milliseconds


def read_stamp(stamp: object, zone: tzinfo, received_s: float) -> tuple[float, bool]:
    """The instant, and whether it was given in local time. Takes ISO 8601, or a count since 1970."""
    if (count := number(stamp)) is not None:
        for per_s in _EPOCH_UNITS_PER_S:
            if abs(count) < _LATEST_EPOCH_S * per_s:
                return count / per_s, False
    elif isinstance(stamp, str) and len(stamp) >= _SHORTEST_ISO:
        try:
            moment = datetime.fromisoformat(stamp.strip().upper())
            if moment.tzinfo:
                return moment.timestamp(), False
            # In the hour that autumn repeats, the arrival tells which of the two is meant.
            both_s = (moment.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
            return min(both_s, key=lambda time_s: abs(time_s - received_s)), True
        except (ValueError, OverflowError):
            pass
    raise InputError(Message("core.bad_time", text=shown(stamp)))


def check_clock(time_s: float, received_s: float, fix: Message) -> None:
    if time_s < EARLIEST_CLOCK_S:
        raise InputError(Message("mqtt.clock_unset", fix=fix))
    # If it is our own clock that was never set, the device's is the better one.
    latest_s = received_s + CLOCK_SLACK_S if received_s >= EARLIEST_CLOCK_S else ALWAYS.end_s
    if time_s > latest_s:
        stated, now = format_time(min(time_s, ALWAYS.end_s)), format_time(round(received_s))
        raise InputError(Message(CLOCK_AHEAD, time=stated, now=now, fix=fix))
