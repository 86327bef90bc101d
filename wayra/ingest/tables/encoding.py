"""Text in any usual encoding, to UTF-8 with plain line ends."""

import codecs
import re

from wayra.core.errors import InputError
from wayra.core.messages import Message

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel's CSV, MS-DOS CSV and Macintosh CSV are saved in. A table has too few words for statistics
# to tell these apart, so the one that gives the most letters of Western European languages is taken.
_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_WESTERN_LETTERS = frozenset("áéíóúñüÁÉÍÓÚÑ°ºµ²³äößçãõêèà\xa0")
_SAMPLE_BYTES = 65_536
_ASCII = bytes(range(128))
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_BINARY_SHARE = 0.04  # random bytes hold 9 % of these control characters; noise on a serial line far less


def as_utf8(data: bytes, name: str) -> bytes:
    """Without byte-order marks or the NUL bytes that a device leaves in a file that it is writing."""
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, "replace").encode()
    sample = data[:_SAMPLE_BYTES]
    if sample.startswith(b"%PDF") or len(_CONTROL.findall(sample)) > _BINARY_SHARE * len(sample):
        raise InputError(Message("tables.not_a_table", name=name))
    if not data.isascii():
        data = data.replace(codecs.BOM_UTF8, b"")  # files joined end to end have several
        if encoding := _code_page(data):
            data = data.decode(encoding, "replace").encode()
    for old, new in ((b"\0", b""), (b"\x1a", b""), (b"\r\r\n", b"\n"), (b"\r\n", b"\n"), (b"\r", b"\n")):
        if old[:1] in data:
            data = data.replace(old, new)
    return data


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:200:2], data[1:200:2]
    if odd.count(0) > 0.8 * len(odd) and even.count(0) < 0.2 * len(even):
        return "utf-16-le"
    if even.count(0) > 0.8 * len(even) and odd.count(0) < 0.2 * len(odd):
        return "utf-16-be"
    return None


def _code_page(data: bytes) -> str | None:
    """None for UTF-8, even with a few bytes of noise in it."""
    sample = _unusual_lines(data)
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    if broken <= sum(not letter.isascii() for letter in text) - broken:
        return None
    high = sample.translate(None, _ASCII)
    fits = {page: sum(c in _WESTERN_LETTERS for c in high.decode(page, "replace")) for page in _WESTERN_PAGES}
    best = max(fits, key=fits.__getitem__)
    if fits[best] >= len(high) / 2:
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(
        sample, cp_isolation=["cp1250", "cp1251", "cp1252", "cp932", "cp949", "gb18030"]
    ).best()
    return guess.encoding if guess else _WESTERN_PAGES[0]


def _unusual_lines(data: bytes) -> bytes:
    """Lines with bytes beyond ASCII, from the first stretch that has any."""
    chunks = (data[start : start + _SAMPLE_BYTES] for start in range(0, len(data), _SAMPLE_BYTES))
    chunk = next((chunk for chunk in chunks if not chunk.isascii()), b"")
    return b"\n".join(line for line in chunk.splitlines() if not line.isascii())
