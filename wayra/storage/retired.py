"""Rooms that are no longer in use. They keep their ids and their history."""

from sqlalchemy import Connection, select

from wayra.core.room import Room
from wayra.storage import tables as t
from wayra.storage.sql import from_json


def retired_rooms(connection: Connection) -> list[Room]:
    query = select(t.rooms.c.definition).where(t.rooms.c.retired).order_by(t.rooms.c.key)
    return [from_json(Room, text) for text in connection.scalars(query)]
