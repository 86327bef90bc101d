"""IQAir AirVisual Pro and Node: the latest measurement and the monthly history files on its share."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.reading import CO2_RANGE_PPM, HUMIDITY_RANGE_PCT, TEMPERATURE_RANGE_C, in_range

LATEST_FILE = "latest_config_measurements.json"
HISTORY_FILE = re.compile(r"(?:restored_)?(?P<month>\d{6})_AirVisual_values\.txt")
# After a clock jump, the unit moves its earlier files into one of these.
ARCHIVE_FOLDER = re.compile(r"archive\d+")

# By exact name: the columns move between firmwares, and SGPCO2(ppm) is an estimate.
_COLUMNS = (b"Timestamp", b"CO2(ppm)", b"Temperature(C)", b"Humidity(%RH)")
_KEYS = ("co2_ppm", "temperature_C", "humidity_RH")


@dataclass(frozen=True, slots=True)
class Row:
    """`wall_clock` is what the unit's own clock showed. None stands for an empty cell or a sentinel."""

    wall_clock: datetime
    co2_ppm: float | None
    temperature_c: float | None
    humidity_pct: float | None


@dataclass(frozen=True)
class Latest:
    row: Row
    timezone: str | None


def wall_clock(timestamp: float) -> datetime:
    """The local time, without a zone. `Timestamp` is no epoch: it is the wall clock counted as if in UTC."""
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=timestamp)).replace(tzinfo=None)


def decode_latest(data: bytes) -> Latest:
    """Needs only the keys that every firmware has."""
    try:
        document = json.loads(data.rstrip(b"\0"))
        measured = document["measurements"]
        measured = measured[0] if isinstance(measured, list) else measured
        row = _row(document["date_and_time"]["timestamp"], *(measured.get(key) for key in _KEYS))
        zone = (document.get("settings") or {}).get("timezone")
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(Message("bridge.bad_latest", name=LATEST_FILE)) from None
    return Latest(row, zone if zone and isinstance(zone, str) else None)


def decode_history(lines: Iterable[bytes]) -> Iterator[Row]:
    """From lines with their endings. A line without one is still being written, and may be cut short."""
    header: list[bytes] = []
    for line in lines:
        cells = line.strip(b"\0\r\n;").split(b";")
        if _COLUMNS[0] in cells:
            header = cells
        elif line.endswith(b"\n") and len(cells) <= len(header) and b"\0" not in line.lstrip(b"\0"):
            named = dict(zip(header, cells, strict=False))
            try:
                yield _row(*(named.get(name) for name in _COLUMNS))
            except (ValueError, OverflowError):
                continue


def _row(timestamp: object, *values: object) -> Row:
    if (seconds := _number(timestamp)) is None:
        raise ValueError(timestamp)
    ranges = (CO2_RANGE_PPM, TEMPERATURE_RANGE_C, HUMIDITY_RANGE_PCT)
    checked = (in_range(_number(value), limits) for value, limits in zip(values, ranges, strict=True))
    return Row(wall_clock(seconds), *checked)


def _number(value: object) -> float | None:
    try:
        return float(value if isinstance(value, bytes) else str(value))
    except ValueError:
        return None
