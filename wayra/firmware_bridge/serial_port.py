"""A serial port, with every failure turned into a sentence."""

import errno
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

import serial

from wayra.core.errors import UnavailableError, WayraError
from wayra.core.messages import Message
from wayra.firmware_bridge.codecs.framing import LineSplitter, is_text

Answer = TypeVar("Answer")

TICK_S = 0.05  # one read; also how long the line must be quiet for an answer to be complete
ANSWER_LIMIT_S = 1.0  # the slowest of these sensors answers within 0.2 s
TRIES = 3
_READ_BYTES = 4096


class NoAnswerError(WayraError):
    """The port works, but nothing that we understand came back. `heard` is what did."""

    def __init__(self, port: str, heard: bytes) -> None:
        self.heard = heard
        if heard:
            super().__init__(Message("bridge.wrong_protocol", port=port, bytes=heard[:16].hex(" ").upper()))
        else:
            super().__init__(Message("bridge.silent", port=port))


class SerialPort:
    def __init__(self, device: serial.Serial, name: str, tries: int) -> None:
        self._device, self.name, self._tries = device, name, tries
        self._noise_since_s: float | None = None
        # From the first to the latest of the bytes since the last line that were no text.
        self.noisy_for_s = 0.0

    def ask(self, request: bytes, decode: Callable[[bytes], Answer | None], tries: int = 0) -> Answer:
        """Each try starts from an empty buffer, so no stray or late byte can shift a later answer."""
        heard = b""
        for _ in range(tries or self._tries):
            with self._in_use():
                self._device.reset_input_buffer()
                self._device.write(request)
            received = self.listen(decode, ANSWER_LIMIT_S)
            if (answer := decode(received)) is not None:
                return answer
            heard = received or heard
        raise NoAnswerError(self.name, heard)

    def listen(self, decode: Callable[[bytes], object], limit_s: float) -> bytes:
        """All that arrives until it decodes to something and the line falls quiet, or until the limit."""
        received, fresh, deadline_s = b"", False, time.monotonic() + limit_s
        while True:
            late = time.monotonic() > deadline_s  # before the read, so that a busy computer still gets a look
            received += (more := self._read())
            if late or (fresh and not more and decode(received) is not None):
                return received
            fresh = bool(more)

    def lines(self, stop: threading.Event) -> Iterator[bytes]:
        """Each whole line as it arrives, and an empty one at each tick without any."""
        # Bytes that are there at once are the rest of a line, and the rest of "eCO2: 400" reads as CO2.
        splitter = LineSplitter(mid_line=bool(first := self._read()))
        yield from splitter.feed(first)
        while not stop.is_set():
            lines = splitter.feed(data := self._read())
            if not is_text(data):
                self._noise_since_s = self._noise_since_s or time.monotonic()
                self.noisy_for_s = time.monotonic() - self._noise_since_s
            elif lines:
                self._noise_since_s, self.noisy_for_s = None, 0.0
            yield from lines or [b""]

    def idle_until(self, deadline_s: float, stop: threading.Event) -> None:
        """Waits by reading, to let go of an unplugged adapter at once. If held, it returns renamed."""
        while not stop.is_set() and time.monotonic() < deadline_s:
            self._read()

    def _read(self) -> bytes:
        with self._in_use():
            return self._device.read(_READ_BYTES) or b""

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        try:
            yield
        except (
            Exception
        ) as error:  # besides OSError, pyserial lets through termios.error, which Windows lacks
            raise UnavailableError(Message("bridge.unplugged", port=self.name)) from error


@contextmanager
def open_port(name: str, baud: int, *, tries: int = TRIES) -> Iterator[SerialPort]:
    """Exclusively, so that a scan and a bridge never take each other's answers."""
    try:
        device = serial.serial_for_url(
            name, baud, timeout=TICK_S, write_timeout=ANSWER_LIMIT_S, exclusive=True
        )
    except (OSError, ValueError) as error:
        raise UnavailableError(_why_not_open(name, error)) from None
    try:
        yield SerialPort(device, name, tries)
    finally:
        with suppress(OSError):
            device.close()


def _why_not_open(port: str, error: Exception) -> Message:
    code = getattr(error, "errno", None)
    # On Windows, pyserial passes on only the text of the cause.
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        return Message("bridge.no_port", port=port)
    if code in (errno.EAGAIN, errno.EBUSY) or "PermissionError" in str(error):
        return Message("bridge.port_busy", port=port)
    if code == errno.EACCES:
        return Message("bridge.port_forbidden", port=port)
    return Message("bridge.port_unusable", port=port, cause=str(error))
