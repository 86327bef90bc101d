"""`[[sensors]]`: a sensor and how to reach it."""

from typing import Literal

from pydantic import Field

from wayra.core.room import Sensor
from wayra.core.settings.feeds import FeedSettings

Driver = Literal["mqtt", "mhz19", "s8", "scd30", "cm1106", "cozir", "text", "airvisual", "airmentor"]


class SensorSettings(FeedSettings):
    driver: Driver = "mqtt"
    port: str | None = None
    poll_seconds: float = Field(10.0, gt=0, le=3600)
    warmup_seconds: float | None = Field(None, ge=0, le=3600)

    @property
    def sensor(self) -> Sensor:
        """What storage keeps: no address and no password."""
        return Sensor(**{name: getattr(self, name) for name in Sensor.model_fields})
