"""Cubic CM1106: head, length, command, data and a byte that brings the sum to zero."""

from wayra.firmware_bridge.codecs.framing import newest_frame, sums_to_zero, with_zero_sum
from wayra.firmware_bridge.codecs.sample import WARMING_UP, Sample

READ = with_zero_sum(b"\x11\x01\x01")
REPLY_HEAD = b"\x16\x05\x01"
# The vendor calls this byte reserved; ESPHome reads its lowest bit so.
PREHEATING = 0x01


def decode(data: bytes) -> Sample | None:
    if (reply := newest_frame(data, REPLY_HEAD, 8, sums_to_zero)) is None:
        return None
    return Sample(int.from_bytes(reply[3:5]), trouble=WARMING_UP if reply[5] & PREHEATING else None)
