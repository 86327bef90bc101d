"""Work that takes too long for one drawing of a page."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Generic, TypeVar

Result = TypeVar("Result")

_QUICK_S = 0.5


class Job(Generic[Result]):
    """Runs `work` in a thread of its own, so that the page stays alive and may be left.

    `work` is given the job, to report its `share` done and to watch `stop`. What it raises, `result` raises.
    """

    def __init__(self, work: Callable[["Job[Result]"], Result]) -> None:
        self.share, self.stop = 0.0, threading.Event()
        self._future: Future[Result] = Future()
        # Not an executor's thread: the monitor would wait for the end of a replay before it could stop.
        threading.Thread(target=self._run, args=(work,), daemon=True).start()
        wait([self._future], _QUICK_S)  # most files need no progress bar

    def report(self, share: float) -> None:
        self.share = share

    def is_done(self) -> bool:
        return self._future.done()

    def result(self) -> Result:
        return self._future.result()

    def _run(self, work: Callable[["Job[Result]"], Result]) -> None:
        try:
            self._future.set_result(work(self))
        except Exception as error:  # noqa: BLE001 - the page that asks for the result deals with it
            self._future.set_exception(error)
