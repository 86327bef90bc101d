"""Wayra's own MQTT topics and message."""

import json
from collections.abc import Sequence

from wayra.core.reading import Reading
from wayra.core.times import format_time

READINGS_TOPIC = "wayra/readings"  # + /<sensor id>
OCCUPANTS_TOPIC = "wayra/occupants"  # + /<room id>
ROOMS_TOPIC = "wayra/rooms"  # + /<room id>/state


def readings_topic(sensor_id: str) -> str:
    return f"{READINGS_TOPIC}/{sensor_id}"


def encode_readings(readings: Sequence[Reading]) -> bytes:
    """One sensor's readings as a payload: an object for one, a list for several."""
    objects = [_as_object(reading) for reading in readings]
    return json.dumps(objects[0] if len(objects) == 1 else objects, separators=(",", ":")).encode()


def _as_object(reading: Reading) -> dict[str, object]:
    fields = {
        "time": format_time(reading.time_s),
        "co2": reading.co2_ppm,
        "temperature": reading.temperature_c,
        "humidity": reading.humidity_pct,
        "pressure": reading.pressure_hpa,
    }
    return {name: value for name, value in fields.items() if value is not None}
