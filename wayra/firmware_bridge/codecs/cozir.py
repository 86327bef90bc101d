"""GSS CozIR: lines of a letter and five digits, whether asked for or streamed.

There is no checksum, so a field counts only with exactly five digits and its space or line end after them.
"""

import re

CO2 = b"Z"  # filtered; the lower-case z is the unfiltered value
MULTIPLIER = b"."
TEMPERATURE = b"T"
HUMIDITY = b"H"

MULTIPLIERS = (1, 10, 100)
TEMPERATURE_ZERO = 1000  # also what a unit without the part reports
UNKNOWN_COMMAND = b"?\r\n"


def request(letter: bytes) -> bytes:
    return letter + b"\r\n"


def decode_field(letter: bytes, data: bytes) -> int | None:
    """The newest value given for this letter."""
    values = re.findall(re.escape(letter) + rb" (\d{5})[ \r]", data)
    return int(values[-1]) if values else None


def decode_multiplier(data: bytes) -> int | None:
    value = decode_field(MULTIPLIER, data)
    return value if value in MULTIPLIERS else None


def climate(temperature: int | None, humidity: int | None) -> tuple[float | None, float | None]:
    """°C and % from the T and H fields. Both are None on a unit without that part."""
    if not humidity:
        return None, None
    return (temperature - TEMPERATURE_ZERO) / 10 if temperature else None, humidity / 10
