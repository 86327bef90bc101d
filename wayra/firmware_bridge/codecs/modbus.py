"""The little of Modbus RTU that the S8 and the SCD30 need."""

import struct
from dataclasses import dataclass

from wayra.firmware_bridge.codecs.framing import newest_frame

READ_HOLDING = 3
READ_INPUT = 4
WRITE_HOLDING = 6
REFUSED = 0x80  # added to the function in an exception reply


def with_crc(body: bytes) -> bytes:
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return body + crc.to_bytes(2, "little")


def intact(frame: bytes) -> bool:
    return with_crc(frame[:-2]) == frame


def request(address: int, function: int, register: int, value: int) -> bytes:
    return with_crc(struct.pack(">BBHH", address, function, register, value))


@dataclass(frozen=True, kw_only=True)
class Read:
    """A request for `count` registers, and how its reply is recognised."""

    address: int
    function: int
    register: int
    count: int

    @property
    def request(self) -> bytes:
        return request(self.address, self.function, self.register, self.count)

    def payload(self, data: bytes) -> bytes | None:
        """The registers in the newest reply."""
        size = 2 * self.count
        reply = newest_frame(data, bytes([self.address, self.function, size]), size + 5, intact)
        return reply and reply[3:-2]

    def refusal(self, data: bytes) -> int | None:
        """The exception code, if the device refused."""
        reply = newest_frame(data, bytes([self.address, self.function | REFUSED]), 5, intact)
        return reply[2] if reply else None
