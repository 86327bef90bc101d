"""Finding frames and lines in bytes that may be cut short, corrupted or mixed with noise."""

from collections.abc import Callable

# Far above any sensor's line; it only keeps a port that never sends a line end from filling memory.
LINE_LIMIT_BYTES = 4096


def newest_frame(data: bytes, head: bytes, length: int, intact: Callable[[bytes], bool]) -> bytes | None:
    """The last whole frame that starts with `head` and passes its check.

    Searching from the end matters: one time in 256, the stump of a lost frame and the start of a good one
    pass an 8-bit checksum together.
    """
    end = len(data)
    while (start := data.rfind(head, 0, end)) >= 0:
        frame = data[start : start + length]
        if len(frame) == length and intact(frame):
            return frame
        end = start + len(head) - 1
    return None


def sums_to_zero(data: bytes) -> bool:
    return sum(data) % 256 == 0


def with_zero_sum(data: bytes) -> bytes:
    return data + bytes([-sum(data) % 256])


def is_text(data: bytes) -> bool:
    """Whether it is mostly printable. Bytes that were received at the wrong speed mostly are not."""
    text = data.decode("utf-8", "replace")
    return sum(c == "\ufffd" or not (c.isprintable() or c in "\r\n\t\x1b") for c in text) <= len(text) / 4


class LineSplitter:
    """Turns a stream into whole lines. A line over the limit is dropped whole, never read in part."""

    def __init__(self, *, mid_line: bool = False) -> None:
        self._unfinished = b""
        self._dropping = mid_line

    def feed(self, data: bytes) -> list[bytes]:
        *lines, self._unfinished = (self._unfinished + data).replace(b"\r", b"\n").split(b"\n")
        if lines and self._dropping:
            lines, self._dropping = lines[1:], False
        if len(self._unfinished) > LINE_LIMIT_BYTES:
            self._unfinished, self._dropping = b"", True
        return [line for line in lines if 0 < len(line) <= LINE_LIMIT_BYTES]
