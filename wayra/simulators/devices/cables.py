"""What a simulated device is plugged into. The port keeps its name through unplugging and replugging."""

import os
import select
import socket
import sys
from contextlib import suppress
from pathlib import Path
from typing import Protocol

_READ_BYTES = 4096


class Cable(Protocol):
    port: str

    def plug(self) -> None: ...

    def unplug(self) -> None: ...

    def receive(self, timeout_s: float) -> bytes: ...

    def send(self, data: bytes) -> None:
        """As on a real wire, what nobody reads is lost."""


def best_cable(folder: Path) -> Cable:
    if sys.platform != "win32":
        with suppress(OSError):
            for end in os.openpty():
                os.close(end)
            return TerminalCable(folder / "port")
    return SocketCable()


if sys.platform != "win32":
    import tty

    class TerminalCable:
        """A pseudo-terminal behind a link, as /dev/serial/by-id gives one to a USB adapter."""

        def __init__(self, link: Path) -> None:
            self.port, self._link = str(link), link

        def plug(self) -> None:
            self._ours, self._theirs = os.openpty()
            tty.setraw(self._theirs)
            os.set_blocking(self._ours, False)
            self._link.symlink_to(os.ttyname(self._theirs))

        def unplug(self) -> None:
            self._link.unlink()
            os.close(self._ours)
            os.close(self._theirs)

        def receive(self, timeout_s: float) -> bytes:
            with suppress(BlockingIOError):
                if select.select([self._ours], [], [], timeout_s)[0]:
                    return os.read(self._ours, _READ_BYTES)
            return b""

        def send(self, data: bytes) -> None:
            with suppress(BlockingIOError):
                os.write(self._ours, data)


class SocketCable:
    """pyserial's socket:// on loopback, for systems without pseudo-terminals."""

    def __init__(self) -> None:
        self._server = socket.create_server(("127.0.0.1", 0))
        self._address = self._server.getsockname()
        self._client: socket.socket | None = None
        self.port = f"socket://127.0.0.1:{self._address[1]}"

    def plug(self) -> None:
        if self._server.fileno() < 0:
            self._server = socket.create_server(self._address)

    def unplug(self) -> None:
        self._hang_up()
        self._server.close()

    def receive(self, timeout_s: float) -> bytes:
        if not select.select([self._client or self._server], [], [], timeout_s)[0]:
            return b""
        if self._client is None:
            self._client = self._server.accept()[0]
            self._client.setblocking(False)
            return b""
        with suppress(OSError):
            if data := self._client.recv(_READ_BYTES):
                return data
        self._hang_up()
        return b""

    def send(self, data: bytes) -> None:
        if self._client:
            with suppress(OSError):
                self._client.send(data)

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None
