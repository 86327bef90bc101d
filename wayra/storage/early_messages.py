"""MQTT messages that were dated ahead of the receiving computer's clock, in case that clock was wrong."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, bindparam, delete, func, select

from wayra.storage import tables as t
from wayra.storage.sql import to_ms

MOST_BYTES = 20_000_000

_COLUMNS = t.early_messages.c
_ROW_BYTES = func.length(_COLUMNS.payload) + func.length(_COLUMNS.topic) + 100
_EXTENT = select(func.sum(_ROW_BYTES), func.min(_COLUMNS.id), func.max(_COLUMNS.id))


@dataclass(frozen=True)
class EarlyMessage:
    """`boot_s` is when the clock of the moment said that the computer had started."""

    boot_id: str
    boot_s: float
    received_s: float
    topic: str
    payload: bytes


def keep_early(connection: Connection, messages: Sequence[EarlyMessage]) -> None:
    """Past the bound, the oldest tenth goes."""
    if not messages:
        return
    rows = [
        {
            "boot_id": message.boot_id,
            "boot_ms": to_ms(message.boot_s),
            "received_ms": to_ms(message.received_s),
            "topic": message.topic,
            "payload": message.payload,
        }
        for message in messages
    ]
    connection.execute(t.early_messages.insert(), rows)
    while True:
        size, first, last = connection.execute(_EXTENT).one()
        if (size or 0) <= MOST_BYTES:
            return
        connection.execute(delete(t.early_messages).where(_COLUMNS.id <= first + (last - first) // 10))


def early_messages(connection: Connection, boot_id: str, boot_before_s: float) -> dict[int, EarlyMessage]:
    """By id, oldest first."""
    wanted = (_COLUMNS.boot_id == boot_id) & (_COLUMNS.boot_ms < to_ms(boot_before_s))
    return {
        row.id: EarlyMessage(boot_id, row.boot_ms / 1000, row.received_ms / 1000, row.topic, row.payload)
        for row in connection.execute(select(t.early_messages).where(wanted).order_by(_COLUMNS.id))
    }


def drop_early(connection: Connection, ids: Collection[int]) -> None:
    if ids:
        statement = delete(t.early_messages).where(_COLUMNS.id == bindparam("done"))
        connection.execute(statement, [{"done": number} for number in ids])
