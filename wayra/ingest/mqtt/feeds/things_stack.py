"""The Things Stack: a LoRaWAN uplink, whose bytes the application's payload formatter has decoded."""

from wayra.core.messages import Message
from wayra.ingest.mqtt.feeds import any_json
from wayra.ingest.mqtt.feeds.sample import Sample
from wayra.ingest.mqtt.payloads import fields, items

_DECODED = "uplink_message.decoded_payload"


def parse(message: object) -> list[Sample] | None:
    top = fields(message)
    uplink = fields(top.get("uplink_message"))
    if "decoded_payload" not in uplink:
        # Without application bytes it is only the network's own housekeeping.
        undecoded = uplink.get("frm_payload") and uplink.get("f_port")
        return [Sample(fault=Message("mqtt.no_formatter"))] if undecoded else []
    decoded = fields(uplink["decoded_payload"])
    received = top.get("received_at", uplink.get("received_at"))
    live = [sample._replace(time=received) for sample in any_json.find(decoded, depth=0)]
    # Milesight's devices resend what the network missed, each entry with its own time.
    stored = [sample for row in items(decoded.get("history")) for sample in any_json.find(row, depth=0)]
    samples = live + [sample for sample in stored if sample.time is not None]
    return [sample._replace(path=f"{_DECODED}.{sample.path}") for sample in samples] or None
