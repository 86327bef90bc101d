"""An AirVisual's files, read over SMB or from a folder where the system has mounted the share."""

import logging
import os
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, Protocol

from wayra.core.errors import UnavailableError
from wayra.core.messages import Message
from wayra.core.settings.sensors import SensorSettings

SHARE_AND_USER = "airvisual"
SMB_PORT = 445
STALL_LIMIT_S = 20.0
_CHUNK_BYTES = 64 * 1024


class Share(Protocol):
    """Paths are relative to the share, with "/" between their parts."""

    def names(self, folder: str) -> list[str]: ...

    def read(self, path: str, size: int, *, from_end: bool = False) -> bytes:
        """The first or the last `size` bytes, or the whole of a shorter file."""


@contextmanager
def open_share(sensor: SensorSettings) -> Iterator[Share]:
    """Any failure inside the block closes the connection and raises `UnavailableError`."""
    if not sensor.folder:
        with _connect(
            str(sensor.host), sensor.password.get_secret_value() if sensor.password else ""
        ) as share:
            yield share
        return
    try:
        yield _Folder(sensor.folder)
    except OSError as error:
        cause = error.strerror or str(error)
        raise UnavailableError(Message("bridge.no_folder", folder=str(sensor.folder), cause=cause)) from None


class _Folder:
    def __init__(self, root: Path) -> None:
        self._root = root

    def names(self, folder: str) -> list[str]:
        return [path.name for path in (self._root / folder).iterdir()]

    def read(self, path: str, size: int, *, from_end: bool = False) -> bytes:
        with (self._root / path).open("rb") as file:
            return b"".join(_chunks(file, size, from_end))


class _Smb:
    def __init__(self, host: str, session: dict[str, object], hang_up: Callable[[], None]) -> None:
        self._root, self._session, self._hang_up = f"//{host}/{SHARE_AND_USER}", session, hang_up

    def names(self, folder: str) -> list[str]:
        import smbclient

        with _Watchdog(self._hang_up):
            return list(smbclient.listdir(f"{self._root}/{folder}", **self._session))

    def read(self, path: str, size: int, *, from_end: bool = False) -> bytes:
        import smbclient

        data = bytearray()
        with (
            _Watchdog(self._hang_up) as watchdog,
            # Shared in every way, so that the unit can go on writing.
            smbclient.open_file(f"{self._root}/{path}", "rb", share_access="rwd", **self._session) as file,
        ):
            for chunk in _chunks(file, size, from_end):
                data += chunk
                watchdog.restart()
        return bytes(data)


class _Watchdog:
    """Hangs up on a unit that stops answering. The SMB client by itself would wait for twenty minutes."""

    def __init__(self, hang_up: Callable[[], None]) -> None:
        self._hang_up = hang_up
        self._timer = threading.Timer(STALL_LIMIT_S, hang_up)

    def restart(self) -> None:
        self._timer.cancel()
        self._timer = threading.Timer(STALL_LIMIT_S, self._hang_up)
        self._timer.start()

    def __enter__(self) -> "_Watchdog":
        self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._timer.cancel()


@contextmanager
def _connect(address: str, password: str) -> Iterator[Share]:
    from smbprotocol.connection import Connection
    from smbprotocol.exceptions import SMBException
    from smbprotocol.header import NtStatus

    logging.getLogger("smbprotocol").setLevel(
        logging.CRITICAL
    )  # it logs a traceback for each lost connection
    host, _, port_text = address.lower().partition(":")
    port = int(port_text or SMB_PORT)
    connection = Connection(uuid.uuid4(), host, port)
    # A pool of our own, so that it is closed however the attempt ends and no other unit is disturbed.
    pool = {f"{host}:{port}": connection}
    session: dict[str, object] = {
        "username": SHARE_AND_USER,
        "password": password,
        "port": port,
        "auth_protocol": "ntlm",
        "connection_timeout": STALL_LIMIT_S,
        "connection_cache": pool,
    }

    def hang_up() -> None:
        for opened in list(pool.values()):
            if opened.transport:
                opened.disconnect(close=False)

    try:
        connection.connect(timeout=STALL_LIMIT_S)
        yield _Smb(host, session, hang_up)
    except (SMBException, OSError, ValueError) as error:  # a refused connection is a ValueError there
        if getattr(error, "ntstatus", None) == NtStatus.STATUS_LOGON_FAILURE:
            raise UnavailableError(Message("bridge.share_password", host=address)) from None
        raise UnavailableError(Message("bridge.share_unreachable", host=address, cause=str(error))) from None
    finally:
        hang_up()


def _chunks(file: BinaryIO, size: int, from_end: bool) -> Iterator[bytes]:
    if from_end:
        file.seek(max(0, file.seek(0, os.SEEK_END) - size))
    while size and (chunk := file.read(min(size, _CHUNK_BYTES))):
        size -= len(chunk)
        yield chunk
