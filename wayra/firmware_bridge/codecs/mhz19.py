"""Winsen MH-Z19, B and C: frames of nine bytes, of which the last eight add up to zero."""

from wayra.core.messages import Message
from wayra.firmware_bridge.codecs.framing import newest_frame, sums_to_zero, with_zero_sum
from wayra.firmware_bridge.codecs.sample import WARMING_UP, Sample

READ_COMMAND = 0x86
# The manual leaves bytes 4 to 7 blank; these meanings are the ones that Tasmota and ESPHome rely on.
TEMPERATURE_OFFSET_C = 40
BOOTING_STATUS = 1
BOOTING_COUNT = 15000


def frame(body: bytes) -> bytes:
    return b"\xff" + with_zero_sum(body.ljust(7, b"\0"))


READ = frame(bytes([1, READ_COMMAND]))


def decode(data: bytes) -> Sample | None:
    """The newest answer to READ. Other commands' acknowledgements pass the checksum too, and are skipped."""
    reply = newest_frame(data, bytes([0xFF, READ_COMMAND]), 9, lambda found: sums_to_zero(found[1:]))
    if reply is None:
        return None
    booting = reply[5] == BOOTING_STATUS or int.from_bytes(reply[6:8]) == BOOTING_COUNT
    return Sample(
        co2_ppm=int.from_bytes(reply[2:4]),
        temperature_c=reply[4] - TEMPERATURE_OFFSET_C if reply[4] else None,
        trouble=WARMING_UP if booting else None,
    )


def look_alike(data: bytes) -> Message | None:
    """Some units sold as MH-Z19C stream another, undocumented frame. We name them and guess no value."""
    streamed = newest_frame(data, b"BM", 16, lambda found: sum(found[:-1]) % 256 == found[-1])
    return Message("bridge.look_alike") if streamed else None
