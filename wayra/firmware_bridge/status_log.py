"""Logs a state when it changes, not at every poll."""

import logging
import time
from collections import defaultdict, deque

from wayra.core.messages import Message
from wayra.core.times import HOUR_S

# A loose wire changes the state at every poll; this keeps it from wearing out a memory card.
MOST_REPEATS_AN_HOUR = 5

_log = logging.getLogger(__name__)


class StatusLog:
    """Two messages with the same key are the same state, whatever their values."""

    def __init__(self, subject: str = "") -> None:
        self._prefix = f"{subject}: " if subject else ""
        self._last_key = ""
        self.latest: Message | None = None  # logged or not
        self._said_s: dict[str, deque[float]] = defaultdict(lambda: deque(maxlen=MOST_REPEATS_AN_HOUR))

    def note(self, message: Message) -> None:
        self._say(logging.INFO, message)

    def warn(self, message: Message) -> None:
        self._say(logging.WARNING, message)

    def crashed(self, error: Exception) -> None:
        """For a defect of ours or of a library, where the traceback is what a bug report needs."""
        self._say(logging.ERROR, Message("bridge.unexpected", cause=repr(error)), error)

    def _say(self, level: int, message: Message, error: Exception | None = None) -> None:
        self.latest = message
        now_s, said_s = time.monotonic(), self._said_s[message.key]
        if message.key == self._last_key or (len(said_s) == said_s.maxlen and now_s - said_s[0] < HOUR_S):
            return
        self._last_key = message.key
        said_s.append(now_s)
        _log.log(level, "%s%s", self._prefix, message, exc_info=error)
