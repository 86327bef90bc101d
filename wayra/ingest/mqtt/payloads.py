"""Bytes from anyone to plain values, within fixed limits."""

import json
import re
from collections.abc import Mapping

from wayra.core.errors import InputError
from wayra.core.messages import Message

# Two days of readings ten seconds apart, in one list. The bridge sends 20 kB at most.
MAX_MESSAGE_BYTES = 2_000_000
MAX_LIST_ITEMS = 50_000

Fields = Mapping[str, object]

# With every number a float, no length of digits is slow or overflows, and no boolean passes for one.
_DECODER = json.JSONDecoder(parse_int=float)
# Microcontrollers print a failed value as C does, which is not JSON and would cost the whole message.
_BARE_NAN = re.compile(r"(?<=[:,\[])\s*-?(?:nan|inf|None)(?=\s*[,}\]])")
_DECIMAL = re.compile(r"\s*([-+]?[0-9]{1,20}(?:\.[0-9]{1,20})?)\s*(?:ppm\s*)?", re.IGNORECASE)


def decode(payload: bytes) -> object:
    """JSON, or else the text itself if it is a bare word such as `nan`."""
    if len(payload) > MAX_MESSAGE_BYTES:
        raise InputError(Message("mqtt.too_large", limit=MAX_MESSAGE_BYTES // 1_000_000))
    try:
        return _from_text(payload.decode().strip("\ufeff\0 \t\r\n"))
    except UnicodeDecodeError:
        raise InputError(Message("mqtt.not_text")) from None
    except RecursionError:
        raise InputError(Message("mqtt.too_deep")) from None


def _from_text(text: str) -> object:
    try:
        return _DECODER.decode(text)
    except ValueError:
        if not text.startswith(("{", "[")):
            return text
    try:
        return _DECODER.decode(_BARE_NAN.sub("NaN", text))
    except json.JSONDecodeError as error:
        raise InputError(Message("mqtt.not_json", position=error.pos + 1)) from None


def items(value: object, limit: int = MAX_LIST_ITEMS) -> list[object]:
    """The members of a list, or the value alone."""
    if not isinstance(value, list):
        return [value]
    if len(value) > limit:
        raise InputError(Message("mqtt.too_many", limit=limit))
    return value


def fields(value: object) -> Fields:
    """An object's members. Anything else has none."""
    return value if isinstance(value, dict) else {}


def number(value: object) -> float | None:
    """A number, in quotes or not. `1,234` is none, since it may mean either of two."""
    if type(value) is float:
        return value
    return float(found[1]) if isinstance(value, str) and (found := _DECIMAL.fullmatch(value)) else None


def printable(text: str, limit: int = 60) -> str:
    """Safe for a log line and for either database."""
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in text[:limit])


def shown(value: object) -> str:
    """A value from a message, for quoting in a reason."""
    if isinstance(value, dict | list):
        return "{…}" if isinstance(value, dict) else "[…]"
    if isinstance(value, float):
        return f"{value:.15g}"
    return printable(value if isinstance(value, str) else json.dumps(value))
