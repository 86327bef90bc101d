"""Air Mentor Pro 2 and 2S: Bluetooth advertisements, which alternate between a gas and a climate frame.

The layout is the one that the ble_monitor project documents. The two "company id" bytes are really a frame
type, and there is no checksum, so only a known type of exactly the right length is believed.
"""

import math
import re
import struct
from collections.abc import Mapping
from dataclasses import dataclass

MANUFACTURER_DATA = 0xFF
# Frame type to payload length.
GAS_FRAMES = {0x2111: 8, 0x2121: 8, 0x6111: 12, 0x6121: 12}
CLIMATE_FRAMES = {0x2112: 8, 0x2122: 8, 0x5112: 12, 0x5122: 12}
PRO_2_LENGTH = 8
TEMPERATURE_ZERO = 4000

_RELAYED = re.compile(rb"((?:[0-9A-F]{2}:){5}[0-9A-F]{2}) ((?: ?[0-9A-F]{2})+) *$")


@dataclass(frozen=True)
class Gas:
    co2_ppm: int


@dataclass(frozen=True)
class Climate:
    temperature_c: float
    humidity_pct: float


def decode(company_id: int, payload: bytes) -> Gas | Climate | None:
    if GAS_FRAMES.get(company_id) == len(payload):
        return Gas(int.from_bytes(payload[:2]))
    if CLIMATE_FRAMES.get(company_id) != len(payload):
        return None
    raw_temperature, self_heating, humidity_pct = struct.unpack_from(">HBB", payload, 2)
    inside_c = (raw_temperature - TEMPERATURE_ZERO) / 100
    room_c = inside_c - self_heating / 10
    if len(payload) == PRO_2_LENGTH:  # its humidity is that of the warmer air inside the case
        humidity_pct *= _saturation(inside_c) / _saturation(room_c)
    return Climate(round(room_c, 2), round(humidity_pct, 2))


def gas_in(manufacturer_data: Mapping[int, bytes]) -> Gas | None:
    frames = (decode(company_id, payload) for company_id, payload in manufacturer_data.items())
    return next((frame for frame in frames if isinstance(frame, Gas)), None)


def _manufacturer_data(advertisement: bytes) -> dict[int, bytes]:
    """Payloads by company id, as bleak gives them, from an advertisement's raw elements."""
    found = {}
    while len(advertisement) > (length := int.from_bytes(advertisement[:1])):
        element, advertisement = advertisement[1 : length + 1], advertisement[length + 1 :]
        if length >= 3 and element[0] == MANUFACTURER_DATA:
            found[int.from_bytes(element[1:3], "little")] = element[3:]
    return found


def decode_relayed(line: bytes) -> tuple[str, dict[int, bytes]] | None:
    """The sender and its manufacturer data, from a receiver's line of `ADDRESS HEX`."""
    if not (match := _RELAYED.search(line.upper())):
        return None
    return match[1].decode(), _manufacturer_data(bytes.fromhex(match[2].decode()))


def _saturation(temperature_c: float) -> float:
    """Saturation vapour pressure, up to a constant (Magnus)."""
    return math.exp(17.62 * temperature_c / (243.12 + temperature_c))
