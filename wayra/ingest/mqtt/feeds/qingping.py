"""Qingping: live reports and stored history, each value with a status. Heartbeats hold no data."""

from wayra.core.messages import Message
from wayra.ingest.mqtt.feeds.sample import Sample, celsius
from wayra.ingest.mqtt.payloads import Fields, fields, items, number, shown

LIVE_EVERY_S = 60
LIVE_REQUEST = {"type": "12", "up_itvl": str(LIVE_EVERY_S), "duration": "86400"}

_LIVE, _HISTORY = 12, 17
_INITIALISING = 2


def parse(message: object) -> list[Sample]:
    top = fields(message)
    rows = [fields(row) for row in items(top.get("sensorData"))]
    # The message's own time is that of sending, which fits a lone live reading but no history.
    sent = top.get("timestamp") if len(rows) == 1 and number(top.get("type")) != _HISTORY else ""
    return [_sample(row, sent) for row in rows if "co2" in row]


def is_live(message: object) -> bool:
    return number(fields(message).get("type")) == _LIVE


def receipt(message: object, now_s: float) -> dict[str, object] | None:
    """The answer to a message that asks for one."""
    top = fields(message)
    serial = number(top.get("id"))
    if number(top.get("need_ack")) != 1 or serial is None or not serial.is_integer():
        return None
    return {"type": "18", "ack_id": int(serial), "code": 0, "timestamp": int(now_s)}


def _sample(row: Fields, sent: object) -> Sample:
    temperature = fields(row.get("temperature"))
    return Sample(
        co2=_value(row["co2"]),
        time=_value(row.get("timestamp", sent)),
        temperature_c=None if _fault(temperature) else celsius(_value(temperature), temperature.get("unit")),
        humidity_pct=None if _fault(row.get("humidity")) else number(_value(row.get("humidity"))),
        path="sensorData.co2.value",
        fault=_fault(row["co2"]),
    )


def _value(entry: object) -> object:
    return entry.get("value") if isinstance(entry, dict) else entry


def _fault(entry: object) -> Message | None:
    status = fields(entry).get("status")
    if status is None or number(status) == 0:
        return None
    if number(status) == _INITIALISING:
        return Message("mqtt.warming_up")
    return Message("mqtt.device_fault", status=shown(status))
