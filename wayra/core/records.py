"""Rooms and sensors as storage knows them: where each came from, and how it has changed."""

from dataclasses import dataclass
from enum import StrEnum

from wayra.core.room import Room, Sensor
from wayra.core.times import Span


class Origin(StrEnum):
    SETTINGS = "settings"  # declared in wayra.toml, and so read-only in the monitor
    MONITOR = "monitor"
    DISCOVERED = "discovered"  # a sensor that simply began to publish
    FILE = "file"  # stands for logged files, so it is never expected to send anything


@dataclass(frozen=True)
class RoomRecord:
    key: int
    room: Room
    origin: Origin


@dataclass(frozen=True, kw_only=True)
class SensorRecord:
    sensor: Sensor
    origin: Origin
    added_s: float
    last_s: float | None
    last_co2_ppm: float | None


@dataclass(frozen=True)
class Placement:
    """A sensor's time in one room."""

    sensor: Sensor
    span: Span


@dataclass(frozen=True)
class RoomHistory:
    """A room's descriptions, oldest first, each with the stretch for which it holds. They cover all time."""

    versions: tuple[tuple[Span, Room], ...]

    def at(self, time_s: float) -> Room:
        return next((room for span, room in self.versions if time_s < span.end_s), self.versions[-1][1])
