"""An AirVisual's files, read over SMB or from a folder where the system has mounted the share."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from wayra.core.errors import UnavailableError
from wayra.core.messages import Message
from wayra.core.settings.sensors import SensorSettings

SHARE_AND_USER = "airvisual"
SMB_PORT = 445
TIMEOUT_S = 10


class Share(Protocol):
    """Paths are relative to the share, with "/" between their parts."""

    def names(self, folder: str) -> list[str]: ...

    def lines(self, path: str) -> Iterator[bytes]: ...


class _Folder:
    def __init__(self, root: Path) -> None:
        self._root = root

    def names(self, folder: str) -> list[str]:
        return [path.name for path in (self._root / folder).iterdir()]

    def lines(self, path: str) -> Iterator[bytes]:
        with (self._root / path).open("rb") as file:
            yield from file


class _Smb:
    def __init__(self, host: str, session: dict[str, Any]) -> None:
        self._root, self._session = f"//{host}/{SHARE_AND_USER}", session

    def names(self, folder: str) -> list[str]:
        import smbclient

        return list(smbclient.listdir(f"{self._root}/{folder}", **self._session))

    def lines(self, path: str) -> Iterator[bytes]:
        import smbclient

        # Shared in every way, so that the unit can go on writing.
        with smbclient.open_file(f"{self._root}/{path}", "rb", share_access="rwd", **self._session) as file:
            yield from file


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


@contextmanager
def _connect(address: str, password: str) -> Iterator[Share]:
    from smbprotocol.exceptions import LogonFailure, SMBException

    logging.getLogger("smbprotocol").setLevel(
        logging.CRITICAL
    )  # it logs a traceback for each lost connection
    host, _, port = address.partition(":")
    connections: dict[str, Any] = {}  # our own, so that closing them disturbs no other unit
    session = {
        "username": SHARE_AND_USER,
        "password": password,
        "port": int(port or SMB_PORT),
        "auth_protocol": "ntlm",
        "connection_timeout": TIMEOUT_S,
        "connection_cache": connections,
    }
    try:
        yield _Smb(host, session)
    except LogonFailure:
        raise UnavailableError(Message("bridge.share_password", host=address)) from None
    except (SMBException, OSError, ValueError) as error:  # a refused connection is a ValueError there
        raise UnavailableError(Message("bridge.share_unreachable", host=address, cause=str(error))) from None
    finally:
        for connection in connections.values():
            connection.disconnect(close=False)
