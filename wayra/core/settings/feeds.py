"""The part of `[[sensors]]` that tells where on MQTT a third party's device publishes."""

from pydantic import Field, field_validator

from wayra.core.messages import Message
from wayra.core.room import Sensor
from wayra.core.schema import InvalidError


class FeedSettings(Sensor):
    """`field` and `time_field` are dotted paths into a JSON message, such as `data.0.co2`."""

    topic: str | None = Field(None, min_length=1, max_length=500)
    field: str | None = Field(None, min_length=1)
    time_field: str | None = Field(None, min_length=1)
    ignore_clock: bool = False

    @field_validator("topic")
    @classmethod
    def _one_topic(cls, topic: str | None) -> str | None:
        # A wildcard would mix several devices into one sensor.
        if topic and (set(topic) & set("+#") or topic.startswith("$") or not topic.isprintable()):
            raise InvalidError(Message("mqtt.bad_topic"))
        return topic
