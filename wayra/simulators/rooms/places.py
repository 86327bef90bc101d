"""The three rooms of Velarde et al. 2020 (section 4 and table 5), and the sensor that each is given."""

from dataclasses import dataclass

from wayra.core.kinds import Kind
from wayra.core.people import AgeGroup
from wayra.simulators.rooms import timetables
from wayra.simulators.rooms.timetables import Scene, Timetable


@dataclass(frozen=True, kw_only=True)
class Instrument:
    """A sensor's flaws. Its offset is drawn from the seed, within ± `offset_ppm`."""

    noise_ppm: float
    offset_ppm: float
    lag_s: float
    ceiling_ppm: float


@dataclass(frozen=True, kw_only=True)
class Place:
    kind: Kind
    volume_m3: float
    occupants: int
    age_group: AgeGroup
    temperature_c: float
    humidity_pct: float
    instrument: Instrument
    timetable: Timetable
    opening: tuple[Scene, ...]


PLACES = {
    "classroom": Place(
        kind=Kind.CLASSROOM,
        volume_m3=320,
        occupants=31,
        age_group=AgeGroup.YOUTH,
        temperature_c=20,
        humidity_pct=50,
        instrument=Instrument(noise_ppm=6, offset_ppm=30, lag_s=50, ceiling_ppm=5000),
        timetable=timetables.classroom_day,
        opening=timetables.CLASSROOM_OPENING,
    ),
    "theater": Place(
        kind=Kind.THEATER,
        volume_m3=1519,
        occupants=190,
        age_group=AgeGroup.ADULTS,
        temperature_c=25,
        humidity_pct=40,
        instrument=Instrument(noise_ppm=5, offset_ppm=20, lag_s=60, ceiling_ppm=10_000),
        timetable=timetables.theater_day,
        opening=timetables.THEATER_OPENING,
    ),
    "minibus": Place(
        kind=Kind.MINIBUS,
        volume_m3=6,
        occupants=12,
        age_group=AgeGroup.ADULTS,
        temperature_c=20,
        humidity_pct=50,
        instrument=Instrument(noise_ppm=8, offset_ppm=25, lag_s=20, ceiling_ppm=10_000),
        timetable=timetables.minibus_day,
        opening=timetables.MINIBUS_OPENING,
    ),
}
