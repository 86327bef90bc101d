"""The files that an AirVisual Pro keeps on its share."""

import json
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from wayra.core.times import DAY_S, HOUR_S
from wayra.firmware_bridge.codecs.airvisual import LATEST_FILE
from wayra.simulators.devices.device import CELL_FAULTS, Air, AirAt, Cell, DeviceFault

# Away from UTC, so that a reader that takes Timestamp for an epoch is found out.
ZONE = "America/La_Paz"
HEADER = "Date;Time;Timestamp;PM2_5(ug/m3);Temperature(C);Humidity(%RH);SGPCO2(ppm);CO2(ppm);\n"


class AirVisual(Cell):
    """`unplugged` takes it off the network, and it goes on logging; `silent` stops it measuring."""

    can_suffer = (CELL_FAULTS - {DeviceFault.WARMUP}) | {
        DeviceFault.UNPLUGGED,
        DeviceFault.SILENT,
        DeviceFault.CUT_SHORT,
        DeviceFault.OLD_FIRMWARE,
        DeviceFault.CLOCK_UNSET,
        DeviceFault.CLOCK_BEHIND,
    }

    def __init__(self, air_at: AirAt, zone: str = ZONE) -> None:
        super().__init__(air_at)
        self._zone = zone

    def record(self, folder: Path, time_s: float) -> None:
        """One measurement: a row in the month's history, and the latest file written anew."""
        air, shown = self.measure(time_s), self._shown(time_s)
        history = folder / f"{shown:%Y%m}_AirVisual_values.txt"
        cells = f"4.0;{air.temperature_c:.1f};{air.humidity_pct:.0f};400;{air.co2_ppm:.0f}"
        with history.open("a", encoding="ascii") as file:
            file.write(
                f"{'' if file.tell() else HEADER}{shown:%Y/%m/%d;%H:%M:%S};{shown.timestamp():.0f};{cells};\n"
            )
        latest = json.dumps(self._latest(air, shown))
        (folder / LATEST_FILE).write_text(
            latest[: len(latest) // 2 if DeviceFault.CUT_SHORT in self.faults else None]
        )

    def _shown(self, time_s: float) -> datetime:
        """Its wall clock, labelled UTC as the unit does."""
        if DeviceFault.CLOCK_UNSET in self.faults:
            time_s = DAY_S + time_s % DAY_S
        elif DeviceFault.CLOCK_BEHIND in self.faults:  # as when it changes to summer time a day late
            time_s -= HOUR_S
        return datetime.fromtimestamp(int(time_s), ZoneInfo(self._zone)).replace(tzinfo=UTC)

    def _latest(self, air: Air, shown: datetime) -> dict[str, object]:
        measured = {
            "co2_ppm": f"{air.co2_ppm:.0f}",
            "humidity_RH": f"{air.humidity_pct:.0f}",
            "temperature_C": f"{air.temperature_c:.1f}",
            "voc_ppb": "-1",
        }
        old = DeviceFault.OLD_FIRMWARE in self.faults
        return {
            "date_and_time": {
                "date": f"{shown:%Y/%m/%d}",
                "time": f"{shown:%H:%M:%S}",
                "timestamp": f"{shown.timestamp():.0f}",
            },
            "measurements": measured if old else [measured | {"pm01_ugm3": "3"}],
            "settings": {"node_name": "Simulated", "timezone": self._zone},
            "status": {"model": "10"} if old else {"model": 20, "sensor_life": {}},
        }
