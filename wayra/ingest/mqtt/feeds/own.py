"""Wayra's own message: one object, or a list of them."""

from wayra.core.messages import Message
from wayra.ingest.mqtt.feeds.sample import Sample
from wayra.ingest.mqtt.payloads import items, number

_NOT_A_READING = Sample(fault=Message("mqtt.not_a_reading"))


def parse(message: object) -> list[Sample]:
    return [_sample(item) for item in items(message)]


def _sample(item: object) -> Sample:
    if not isinstance(item, dict) or "co2" not in item:
        return _NOT_A_READING
    get = item.get
    return Sample(
        item["co2"],
        get("time"),
        number(get("temperature")),
        number(get("humidity")),
        number(get("pressure")),
        "co2",
    )
