"""MQTT messages that could not be used, each with its reason. The table never outgrows its bound."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, Row, delete, func, select

from wayra.core.messages import Message
from wayra.storage import tables as t
from wayra.storage.sql import from_json, to_json, to_ms

MOST_KEPT = 10_000
PAYLOAD_BYTES_KEPT = 4096
_KEPT_AFTER_TRIM = MOST_KEPT * 9 // 10  # so that a device that is always wrong seldom causes a trim

_COLUMNS = t.set_aside.c


@dataclass(frozen=True)
class SetAside:
    received_s: float
    topic: str
    payload: bytes
    reason: Message


@dataclass(frozen=True)
class TopicTrouble:
    """How many of a topic's messages were set aside, and the last of them."""

    count: int
    latest: SetAside


def set_aside(connection: Connection, messages: Sequence[SetAside]) -> None:
    if not messages:
        return
    rows = [
        {
            "received_ms": to_ms(message.received_s),
            "topic": message.topic,
            "payload": message.payload[:PAYLOAD_BYTES_KEPT],
            "reason": to_json(message.reason),
        }
        for message in messages
    ]
    connection.execute(t.set_aside.insert(), rows)
    if connection.execute(select(func.count()).select_from(t.set_aside)).scalar_one() > MOST_KEPT:
        _trim(connection)


def list_set_aside(connection: Connection, limit: int = 100) -> list[SetAside]:
    """Newest first."""
    query = select(t.set_aside).order_by(_COLUMNS.id.desc()).limit(limit)
    return [_message(row) for row in connection.execute(query)]


def troubled_topics(connection: Connection, since_s: float, limit: int = 100) -> list[TopicTrouble]:
    """One entry for each topic that has had a message set aside since then, the most recent first."""
    topics = (
        select(func.max(_COLUMNS.id).label("last_id"), func.count().label("messages"))
        .where(_COLUMNS.received_ms >= to_ms(since_s))
        .group_by(_COLUMNS.topic)
        .subquery()
    )
    query = select(t.set_aside, topics.c.messages).join(topics, topics.c.last_id == _COLUMNS.id)
    rows = connection.execute(query.order_by(_COLUMNS.id.desc()).limit(limit))
    return [TopicTrouble(row.messages, _message(row)) for row in rows]


def _message(row: Row[*tuple[object, ...]]) -> SetAside:
    return SetAside(row.received_ms / 1000, row.topic, bytes(row.payload), from_json(Message, row.reason))


def _trim(connection: Connection) -> None:
    """The topics with most messages lose their oldest, so one noisy device cannot hide another's fault."""
    age = func.row_number().over(partition_by=_COLUMNS.topic, order_by=_COLUMNS.id.desc())
    surplus = select(_COLUMNS.id).order_by(age, _COLUMNS.id.desc()).offset(_KEPT_AFTER_TRIM)
    connection.execute(delete(t.set_aside).where(_COLUMNS.id.in_(surplus)))
