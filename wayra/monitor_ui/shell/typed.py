"""What staff type, turned into numbers and ids. Pure.

Numbers are typed into text fields: a browser's number field drops a decimal comma that is not its own
language's, and 2,8 m becomes 28.
"""

import re
import unicodedata
from collections.abc import Container
from itertools import count

from wayra.core.errors import InputError
from wayra.core.messages import Message

_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_TWO_READINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 3.640 is 3640 in La Paz and 3.64 in London
_LONGEST_ID = 40


def typed_number(text: str, label: Message, least: float, most: float) -> float | None:
    """None for a blank. Either mark may stand for the decimal point."""
    if not (text := text.strip()):
        return None
    if _TWO_READINGS.fullmatch(text):
        raise InputError(
            Message("setup.two_readings", field=label, text=text, whole=re.sub("[.,]", "", text))
        )
    if not (_NUMBER.fullmatch(text) and least <= (value := float(text.replace(",", "."))) <= most):
        raise InputError(Message("setup.bad_number", field=label, least=least, most=most))
    return value


def as_typed(value: float | None) -> str:
    """What `typed_number` reads back."""
    return "" if value is None else f"{value:.2f}".rstrip("0").rstrip(".")


def new_id(name: str, taken: Container[str], fallback: str) -> str:
    """ "Aula 3º" gives aula-3o, or aula-3o-2 if that is taken."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall("[a-z0-9]+", plain))[:_LONGEST_ID].rstrip("-") or fallback
    ids = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(each for each in ids if each not in taken)
