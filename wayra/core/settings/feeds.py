"""The part of `[[sensors]]` that tells where on MQTT a third party's device publishes."""

from wayra.core.room import Sensor


class FeedSettings(Sensor):
    topic: str | None = None
    field: str | None = None
