"""Tasmota devices that keep good time in the wrong time zone, as they do when they leave the factory."""

from collections.abc import Mapping
from datetime import datetime, tzinfo

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.times import HOUR_S
from wayra.ingest.mqtt.delivery import Delivery

_TOLERANCE_S = 120
_FURTHEST_ZONE_S = 14 * HOUR_S
_SHORTEST_PERIOD_S = 8  # Tasmota reports every 10 s at the most


class WrongZones:
    """Tasmota sends only what it has just measured, so a time that is whole hours off shows its zone.

    One such message could be anything, and is refused. When a later one is off by the same hours, the
    clock is running in step with ours, and its times are corrected from then on.
    """

    def __init__(self, zone: tzinfo, errors_s: Mapping[str, float]) -> None:
        self._zone = zone
        self._errors_s = dict(errors_s)
        self._last: dict[str, tuple[float, float]] = {}  # each device's last arrival, and its error then
        self._learnt: dict[str, float] = {}

    def correct(self, sensor_id: str, time_s: float, delivery: Delivery) -> float:
        if not delivery.retained and delivery.waited_s < _TOLERANCE_S / 2:
            self._observe(sensor_id, time_s - delivery.received_s, delivery.received_s)
        return time_s - self._errors_s.get(sensor_id, 0.0)

    def take_learnt(self) -> dict[str, float]:
        """The errors found, or found mended, since the last call."""
        learnt, self._learnt = self._learnt, {}
        return learnt

    def _observe(self, sensor_id: str, ahead_s: float, now_s: float) -> None:
        last_s, was_ahead_s = self._last.get(sensor_id, (0.0, 0.0))
        self._last[sensor_id] = now_s, ahead_s
        local = datetime.fromtimestamp(now_s, self._zone)
        error_s = _zone_error_s(ahead_s, offset.total_seconds() if (offset := local.utcoffset()) else 0.0)
        if error_s is None or error_s == self._errors_s.get(sensor_id, 0.0):
            return
        apart = now_s - last_s >= _SHORTEST_PERIOD_S
        if error_s == 0 or (apart and abs(was_ahead_s - error_s) <= _TOLERANCE_S):
            self._errors_s[sensor_id] = self._learnt[sensor_id] = error_s
        elif apart or abs(ahead_s - was_ahead_s) < _SHORTEST_PERIOD_S:  # else a recording, played quickly
            offset_text = f"{local:%z}"
            command = f"Timezone {offset_text[:3]}:{offset_text[3:5]}"
            raise InputError(Message("mqtt.wrong_zone", hours=error_s / HOUR_S, command=command))


def _zone_error_s(ahead_s: float, site_offset_s: float) -> float | None:
    """None if no time zone explains how far ahead the device is."""
    if abs(ahead_s) <= _TOLERANCE_S:
        return 0.0
    device_offset_s = round((site_offset_s + ahead_s) / HOUR_S) * HOUR_S
    error_s = device_offset_s - site_offset_s
    fits = abs(ahead_s - error_s) <= _TOLERANCE_S and abs(device_offset_s) <= _FURTHEST_ZONE_S
    return error_s if fits else None
