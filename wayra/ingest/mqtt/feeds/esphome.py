"""ESPHome: a bare number, with only the name in its topic to say what it measures."""

from collections.abc import Sequence

from wayra.ingest.mqtt.feeds.labels import is_co2
from wayra.ingest.mqtt.feeds.sample import Sample


def device(levels: Sequence[str]) -> str | None:
    node, _, entity, _ = levels
    # A node called "CO2 monitor" puts those words before the names of all its entities.
    own_name = entity.removeprefix(node.replace("-", "_")) or entity
    return f"{node}-{entity}" if is_co2(own_name) else None


def parse(message: object) -> list[Sample] | None:
    return None if isinstance(message, dict | list) else [Sample(message)]
