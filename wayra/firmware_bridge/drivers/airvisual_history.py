"""Fetches a stretch of an AirVisual's own history from its share."""

from collections.abc import Iterable, Iterator
from datetime import datetime, tzinfo

from wayra.core.times import HOUR_S
from wayra.firmware_bridge.codecs import airvisual
from wayra.firmware_bridge.share import Share

# A month can take 25 MB and the unit's Wi-Fi may be weak, so only as much of the end is read as is needed.
TAIL_BYTES = (2**17, 2**20, 2**23, 2**27)
_HEADER_BYTES = 1024
# Reading from this much earlier shows which pass of a repeated autumn hour a row belongs to.
_LEAD_S = 2 * HOUR_S


def rows_between(
    share: Share, zone: tzinfo, *, since_s: float, until_s: float
) -> list[tuple[float, airvisual.Row]]:
    """Each row strictly between the two times, once and in order."""
    start = datetime.fromtimestamp(since_s - _LEAD_S, zone).replace(tzinfo=None)
    rows = {
        time_s: row
        for path in _files(share, f"{start:%Y%m}")
        for time_s, row in _dated(_rows_from(share, path, start), zone)
        if since_s < time_s < until_s and row.co2_ppm is not None
    }
    return sorted(rows.items())


def instants_s(wall_clock: datetime, zone: tzinfo) -> tuple[float, float]:
    """The two are the same except around a change of the clocks."""
    local = wall_clock.replace(tzinfo=zone)
    return local.timestamp(), local.replace(fold=1).timestamp()


def _files(share: Share, from_month: str) -> list[str]:
    names = share.names("")
    archives = [name for name in names if airvisual.ARCHIVE_FOLDER.fullmatch(name)]
    paths = [f"{folder}/{name}" for folder in archives for name in share.names(folder)] + names
    matches = ((path, airvisual.HISTORY_FILE.fullmatch(path.rpartition("/")[2])) for path in paths)
    return [path for path, match in matches if match and match["month"] >= from_month]


def _rows_from(share: Share, path: str, start: datetime) -> list[airvisual.Row]:
    header = share.read(path, _HEADER_BYTES).splitlines(keepends=True)[:1]
    for size in TAIL_BYTES:
        tail = share.read(path, size, from_end=True)
        # Its first line is the header or the end of a row.
        rows = list(airvisual.decode_history(header + tail.splitlines(keepends=True)[1:]))
        if len(tail) < size or (rows and rows[0].wall_clock <= start):
            break
    return rows


def _dated(rows: Iterable[airvisual.Row], zone: tzinfo) -> Iterator[tuple[float, airvisual.Row]]:
    """Rows are written in order, which tells the repeated autumn hour from its first pass."""
    previous_s = 0.0
    for row in rows:
        first_s, second_s = instants_s(row.wall_clock, zone)
        previous_s = first_s if first_s >= previous_s else max(first_s, second_s)
        yield previous_s, row
