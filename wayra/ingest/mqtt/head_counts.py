"""Head counts from a people counter: a bare number, or `{"occupants": 31, "time": …}`."""

from datetime import tzinfo

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.people import Source
from wayra.core.room import RoomEvent
from wayra.core.wire import OCCUPANTS_TOPIC
from wayra.ingest.mqtt.delivery import Delivery
from wayra.ingest.mqtt.payloads import fields, number, printable, shown
from wayra.ingest.mqtt.stamps import check_clock, read_stamp
from wayra.ingest.mqtt.undated import arrival_s

PREFIX = f"{OCCUPANTS_TOPIC}/"
MOST_OCCUPANTS = 100_000
MOST_IN_A_LIST = 2000  # each costs several queries


def read_head_count(item: object, delivery: Delivery, zone: tzinfo) -> RoomEvent:
    stated = fields(item).get("occupants", item)
    count = number(stated)
    if count is None or not (0 <= count <= MOST_OCCUPANTS and count.is_integer()):
        raise InputError(Message("mqtt.bad_head_count", value=shown(stated)))
    if (stamp := fields(item).get("time")) is None:
        time_s = arrival_s(delivery)
    else:
        time_s, _ = read_stamp(stamp, zone, delivery.received_s)
        check_clock(time_s, delivery.received_s, Message("mqtt.fix_counter_clock"))
    room_id = printable(delivery.topic.removeprefix(PREFIX), limit=101)  # one more than any id has
    return RoomEvent(room_id=room_id, time_s=time_s, source=Source.MQTT, occupants=int(count))
