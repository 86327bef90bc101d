"""One file from the web, bounded in size and time.

An address may hold a token, and libraries quote it in errors and logs. So none of their words get out of
here: a failure is only sorted into one of our own sentences.
"""

import logging
import queue
import threading
import time
from http import HTTPStatus

import requests

from wayra.core.errors import InputError, UnavailableError, WayraError
from wayra.core.messages import Message
from wayra.ingest.tables.limits import MEGABYTE

MAX_DOWNLOAD_BYTES = 50 * MEGABYTE  # after the transfer's own compression is undone
MAX_DOWNLOAD_S = 300.0
_SILENCE_S = 30.0
_CHUNK_BYTES = 2**14

logging.getLogger("urllib3").propagate = False


def download(url: str, *, max_bytes: int = MAX_DOWNLOAD_BYTES, max_s: float = MAX_DOWNLOAD_S) -> bytes:
    outcomes: queue.SimpleQueue[bytes | WayraError] = queue.SimpleQueue()
    deadline = time.monotonic() + max_s
    # A socket's timeout starts afresh with each byte, so only a thread can bound a server that trickles.
    threading.Thread(target=lambda: outcomes.put(_attempt(url, max_bytes, deadline)), daemon=True).start()
    try:
        outcome = outcomes.get(timeout=max_s)
    except queue.Empty:
        raise UnavailableError(Message("context.too_slow")) from None
    if isinstance(outcome, WayraError):
        raise outcome
    return outcome


def _attempt(url: str, max_bytes: int, deadline: float) -> bytes | WayraError:
    body = bytearray()
    try:
        with requests.get(url, stream=True, timeout=_SILENCE_S) as response:
            if response.status_code != HTTPStatus.OK:
                return _refusal(response.status_code)
            for chunk in response.iter_content(_CHUNK_BYTES):
                body += chunk
                if len(body) > max_bytes:
                    return InputError(Message("context.too_large", limit=max_bytes / MEGABYTE))
                if time.monotonic() > deadline:
                    return UnavailableError(Message("context.too_slow"))
    except requests.exceptions.SSLError:
        return UnavailableError(Message("context.bad_certificate"))
    except requests.exceptions.ChunkedEncodingError:
        return UnavailableError(Message("context.cut_off"))
    except Exception:  # noqa: BLE001 - its text may hold the address
        return UnavailableError(Message("context.unreachable"))
    return bytes(body)


def _refusal(code: int) -> WayraError:
    if code == HTTPStatus.TOO_MANY_REQUESTS or code >= HTTPStatus.INTERNAL_SERVER_ERROR:
        return UnavailableError(Message("context.server_busy", code=code))
    return InputError(Message("context.server_refused", code=code))
