"""A message as it reached us."""

from typing import NamedTuple


class Delivery(NamedTuple):
    """`waited_s` is the longest that it may have been on its way. `repeated` is MQTT's DUP flag."""

    topic: str
    payload: bytes
    received_s: float
    waited_s: float = 0.0
    retained: bool = False
    repeated: bool = False
