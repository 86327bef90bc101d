"""Handing one notification to Apprise.

Addresses hold passwords and tokens, and libraries quote them in errors and logs. So none of their words
get out of here: a failure is only sorted into one of our own sentences.
"""

import logging
import re
import threading
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Literal

from wayra.core.messages import Message
from wayra.core.settings.receivers import Receiver
from wayra.engine.notifications.addresses import webhook_url

if TYPE_CHECKING:
    from apprise import NotifyBase

# Apprise's own 4 s is too short for a poor connection, and each timeout risks a repeat.
CONNECT_TIMEOUT_S = 10.0
ANSWER_TIMEOUT_S = 20.0

_STATUS = re.compile(r"error=(\d{3})\b")
_LOGIN = re.compile(r"authenticat|\(53[045],", re.IGNORECASE)
_CUT_OFF = re.compile(r"read timed out|connection aborted|unexpectedly closed", re.IGNORECASE)
_loading = threading.Lock()

Tone = Literal["info", "success", "warning"]


@dataclass(frozen=True)
class Notification:
    """Plain text."""

    title: str
    body: str
    tone: Tone


@dataclass(frozen=True)
class Failure:
    problem: Message
    may_have_arrived: bool = False


def send(receiver: Receiver, notification: Notification) -> Failure | None:
    """None if the service took it."""
    with _loading:
        remarks = _remarks()
    remarks.start()
    try:
        service = _service(receiver.url.get_secret_value())
    except Exception:  # noqa: BLE001 - its text may hold the address
        service = None
    if service is None:
        return Failure(Message("notify.not_understood"))
    try:
        sent = service.notify(
            title=notification.title,
            body=notification.body,
            notify_type=notification.tone,
            body_format="text",  # so that Apprise escapes it for services that take HTML or Markdown
        )
    except Exception:  # noqa: BLE001 - its text may hold the address
        sent = False
    return None if sent else _failure(remarks.text())


def _service(url: str) -> "NotifyBase | None":
    with _loading:
        from apprise import Apprise, AppriseAsset

        # No images, which the reader's app would fetch from a third party.
        asset = AppriseAsset(
            app_id="Wayra", app_desc="Wayra", app_url="", image_url_mask="", image_url_logo=""
        )
        # Apprise knows the web addresses of Slack, Discord and the like; any other is a plain webhook.
        service = Apprise.instantiate(url, asset)
        if service is None and url.lower().startswith(("http://", "https://")):
            service = Apprise.instantiate(webhook_url(url), asset)
    if service is not None:
        if "cto=" not in url:
            service.socket_connect_timeout = CONNECT_TIMEOUT_S
        if "rto=" not in url:
            service.socket_read_timeout = ANSWER_TIMEOUT_S
    return service


def _failure(remarks: str) -> Failure:
    if status := _STATUS.search(remarks):
        code = int(status[1])
        kind = "refused_login" if code in (401, 403) else "busy" if code == 429 or code >= 500 else "refused"
        return Failure(Message(f"notify.{kind}", code=code))
    if _CUT_OFF.search(remarks):
        return Failure(Message("notify.no_answer"), may_have_arrived=True)
    if _LOGIN.search(remarks):
        return Failure(Message("notify.bad_login"))
    return Failure(Message("notify.unreachable"))


class _Remarks(logging.Handler):
    """What Apprise logs, kept apart for each thread and written nowhere."""

    def __init__(self) -> None:
        super().__init__()
        self._own = threading.local()

    def start(self) -> None:
        self._own.lines = []

    def emit(self, record: logging.LogRecord) -> None:
        # Its other debugging lines quote the message, and a room's name must not pass for a cause.
        if record.levelno >= logging.WARNING or "Exception" in str(record.msg)[:20]:
            getattr(self._own, "lines", []).append(record.getMessage())

    def text(self) -> str:
        return "\n".join(self._own.lines)


@cache
def _remarks() -> _Remarks:
    handler = _Remarks()
    for name in ("apprise", "urllib3", "requests", "requests_oauthlib", "oauthlib"):
        logger = logging.getLogger(name)
        logger.addHandler(handler)
        logger.propagate = False
    logging.getLogger("apprise").setLevel(logging.DEBUG)
    return handler
