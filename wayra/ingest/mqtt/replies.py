"""The only messages that ingest sends. A Qingping reports live only on request, and expects receipts."""

import json
import math
from collections.abc import Iterable
from contextlib import suppress

from paho.mqtt.client import topic_matches_sub

from wayra.core.errors import InputError
from wayra.ingest.mqtt.delivery import Delivery
from wayra.ingest.mqtt.feeds import qingping
from wayra.ingest.mqtt.feeds.table import QINGPING
from wayra.ingest.mqtt.payloads import decode

# A device that is already reporting, perhaps for another program, is left as it is.
ASK_AFTER_SILENCE_S = 3 * qingping.LIVE_EVERY_S
_MOST_DEVICES = 10_000


class Replies:
    """Takes the topics that `wayra.toml` declares, and learns of other devices as they are heard."""

    def __init__(self, topics: Iterable[str | None]) -> None:
        self._attended_s = {topic: -math.inf for topic in topics if topic and _is_qingping(topic)}
        self._receipts: list[tuple[str, bytes]] = []

    def hear(self, deliveries: Iterable[Delivery]) -> None:
        for delivery in deliveries:
            if delivery.topic.endswith("/up") and _is_qingping(delivery.topic) and not delivery.retained:
                with suppress(InputError):
                    self._hear(delivery.topic, decode(delivery.payload), delivery.received_s)

    def take_receipts(self) -> list[tuple[str, bytes]]:
        """To be sent only after the commit, since the device then forgets what it sent."""
        receipts, self._receipts = self._receipts, []
        return receipts

    def take_requests(self, now_s: float) -> list[tuple[str, bytes]]:
        silent = [t for t, last_s in self._attended_s.items() if abs(now_s - last_s) >= ASK_AFTER_SILENCE_S]
        self._attended_s.update(dict.fromkeys(silent, now_s))
        return [_downlink(topic, qingping.LIVE_REQUEST) for topic in silent]

    def _hear(self, topic: str, message: object, now_s: float) -> None:
        if len(self._attended_s) < _MOST_DEVICES:
            self._attended_s.setdefault(topic, -math.inf)
        if topic in self._attended_s and qingping.is_live(message):
            self._attended_s[topic] = now_s
        if len(self._receipts) < _MOST_DEVICES and (receipt := qingping.receipt(message, now_s)):
            self._receipts.append(_downlink(topic, receipt))


def _is_qingping(topic: str) -> bool:
    return topic.isprintable() and topic_matches_sub(QINGPING.topics, topic) and not set(topic) & set("+#")


def _downlink(topic: str, message: object) -> tuple[str, bytes]:
    return f"{topic.removesuffix('/up')}/down", json.dumps(message).encode()
