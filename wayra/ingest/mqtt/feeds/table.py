"""The senders that Wayra understands with no configuration. A new one is a module and a line here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import itemgetter

from wayra.core.wire import READINGS_TOPIC
from wayra.ingest.mqtt.feeds import airgradient, esphome, own, qingping, tasmota, things_stack, zigbee2mqtt
from wayra.ingest.mqtt.feeds.sample import Sample


@dataclass(frozen=True)
class Feed:
    """`device` names the sender from its topic's levels, or gives None for a topic that carries no CO2.

    `parse` gives None for a message with no CO2 in it, and an empty list for a CO2 device's routine ones.
    Where the topics are shared with all kinds of devices, `mark` is in every message that concerns us.
    """

    topics: str
    device: Callable[[Sequence[str]], str | None]
    parse: Callable[[object], list[Sample] | None]
    mark: bytes = b""


# Everything below the prefix, so that a mistyped topic is reported and not just missed.
OWN = Feed(f"{READINGS_TOPIC}/#", lambda levels: "/".join(levels[2:]), own.parse)
TASMOTA = Feed("tele/+/SENSOR", itemgetter(1), tasmota.parse, mark=b"CarbonDioxide")
ESPHOME = Feed("+/sensor/+/state", esphome.device, esphome.parse)
ZIGBEE2MQTT = Feed("zigbee2mqtt/#", zigbee2mqtt.device, zigbee2mqtt.parse, mark=b'"co2"')
AIRGRADIENT = Feed("airgradient/readings/+", itemgetter(2), airgradient.parse)
QINGPING = Feed("qingping/+/up", itemgetter(1), qingping.parse)
THINGS_STACK = Feed("v3/+/devices/+/up", itemgetter(3), things_stack.parse)

FEEDS = (OWN, TASMOTA, ESPHOME, ZIGBEE2MQTT, AIRGRADIENT, QINGPING, THINGS_STACK)
