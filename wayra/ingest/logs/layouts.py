"""Known exports. Columns are found by meaning in any file; a row here adds what headings do not say."""

from collections.abc import Iterable
from dataclasses import dataclass

from wayra.ingest.logs.log import DateOrder
from wayra.ingest.logs.names import words


@dataclass(frozen=True)
class Layout:
    """Known by `exactly` its headings, or by one set of `marks` that each begin a heading."""

    name: str
    marks: tuple[tuple[str, ...], ...] = ()
    exactly: tuple[str, ...] | None = None
    epoch_is_local: bool = False
    times_are_utc: bool = False
    sea_level_pressure: bool = False
    usual_date_order: DateOrder | None = None


PLAIN = Layout("CSV")
AIRVISUAL = Layout(
    "AirVisual",
    (("timestamp", "pm2 5 ug m3", "temperature c", "co2 ppm", "date"), ("timestamp", "aqi us", "co2 ppm")),
    epoch_is_local=True,
)
LAYOUTS = (
    AIRVISUAL,
    Layout("IQAir dashboard", (("timezone", "datetime", "aqi us"),)),
    Layout("Aranet4", (("time", "carbon dioxide ppm", "relative humidity", "atmospheric pressure"),)),
    Layout("AirGradient", (("location id", "utc date time"), ("rco2", "timestamp"))),
    Layout("Awair", (("timestamp", "score", "humid", "co2"),)),
    Layout("Netatmo", (("timestamp", "timezone", "co2", "noise"),), sea_level_pressure=True),
    Layout("Airthings", (("recorded", "radon"), ("recorded", "voc ppb", "co2 ppm")), times_are_utc=True),
    Layout("Home Assistant", (("entity id", "state", "last changed"),)),
    Layout("Inkbird", exactly=("time", "co2", "unit"), usual_date_order="mdy"),
    Layout("HOBO", (("date time gmt",), ("date time", "ch 1"))),
)


def find_layout(headings: Iterable[str]) -> Layout:
    # Without spaces, so that a heading retyped in another case or spacing still counts.
    names = [words(heading).replace(" ", "") for heading in headings]
    if layout := next((each for each in LAYOUTS if tuple(names) == each.exactly), None):
        return layout

    def present(mark: str) -> bool:
        return any(name.startswith(mark.replace(" ", "")) for name in names)

    return next((each for each in LAYOUTS if any(all(map(present, marks)) for marks in each.marks)), PLAIN)
