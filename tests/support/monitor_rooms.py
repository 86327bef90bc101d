"""Rooms in a known state, for the monitor's pages to show."""

import time

from tests.support.lessons import ROOM, add_room, feed_and_assess, simulate

# Minutes, people, ACH. Each has a fall to measure, and ends with people in the room.
_EARLIER = ((30, 0, 2), (60, 30, 2), (90, 0, 2))
STUFFY = (*_EARLIER, (60, 30, 1))
CLOSE = (*_EARLIER, (20, 30, 2))
AIRY = (*_EARLIER, (30, 4, 2))


def add_live_room(database, room_id, plan, *, name="", kind="classroom", silent_s=0):
    """Its readings end `silent_s` ago. Less than a day ago counts as now, however slow the test."""
    room = ROOM.changed(id=room_id, name=name, kind=kind, thresholds={"silent_minutes": 1440})
    key = add_room(database, room)
    start_s = time.time() - silent_s - 60 * sum(minutes for minutes, *_ in plan)
    feed_and_assess(database, simulate(plan, start_s=start_s).series, room_id)
    return key
