"""An AirVisual's `latest_config_measurements.json`: one reading, and the unit's own time zone."""

import json
from contextlib import suppress
from datetime import UTC

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.reading import Reading
from wayra.core.series import Series
from wayra.core.times import EARLIEST_CLOCK_S, find_zone
from wayra.firmware_bridge.codecs.airvisual import decode_latest
from wayra.ingest.logs.layouts import AIRVISUAL
from wayra.ingest.logs.log import Log, LogOptions, shown
from wayra.ingest.tables.encoding import as_utf8

_MAX_BYTES = 100_000  # real ones have about 2,000


def read_latest(data: bytes, name: str, options: LogOptions) -> Log | None:
    """None for any other kind of file."""
    if len(data) > _MAX_BYTES or b'"date_and_time":' not in data.translate(None, b"\0 \t"):
        return None
    latest = decode_latest(text := as_utf8(data, name))
    row, zone = latest.row, options.timezone
    with suppress(InputError):
        zone = find_zone(latest.timezone or "")
    time_s = row.wall_clock.replace(tzinfo=zone or UTC).timestamp()
    if row.co2_ppm is None or time_s < EARLIEST_CLOCK_S:
        reason = Message("logs.skip_no_co2" if row.co2_ppm is None else "logs.skip_clock_unset")
        raise InputError(Message("logs.nothing_usable", name=name, line=1, reason=reason))
    serial = json.loads(text).get("serial_number")
    return Log(
        series=Series.from_readings([Reading("", time_s, row.co2_ppm, row.temperature_c, row.humidity_pct)]),
        layout=AIRVISUAL.name,
        column="co2_ppm",
        device=shown(serial) if isinstance(serial, str) else None,
        rows=1,
        warnings=() if zone else (Message("logs.utc_assumed"),),
    )
