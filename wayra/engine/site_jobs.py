"""Work that one engine does for the whole site, in a thread beside the assessments."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

from wayra.core.errors import UnavailableError
from wayra.storage.database import Database
from wayra.storage.leader import Leader

log = logging.getLogger(__name__)

_CORE_SHARE = 0.04  # a large site gets fewer steps rather than a slower engine
_LONGEST_REST_S = 45.0
_REST_AFTER_BUG_S = 30.0


class SiteJob(Protocol):
    name: str
    least_rest_s: float

    def step(self, now_s: float) -> None: ...

    def pause(self) -> None:
        """The job is another engine's now, cannot go on, or is ending."""


@contextmanager
def running(database: Database, jobs: Sequence[SiteJob]) -> Iterator[None]:
    stop = threading.Event()
    threads = [threading.Thread(target=_run, args=(database, job, stop), name=job.name) for job in jobs]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join()


def rest_after(cpu_s: float) -> float:
    """How long to wait after work that took this much of a core."""
    return min(cpu_s / _CORE_SHARE, _LONGEST_REST_S)


def _run(database: Database, job: SiteJob, stop: threading.Event) -> None:
    leader, rest_s = Leader(database, job.name), 0.0
    while not stop.wait(rest_s):
        started = time.thread_time()
        try:
            if leader.leads():
                job.step(time.time())
            else:
                job.pause()
        except UnavailableError:  # the engine's own loop says so
            job.pause()
        except Exception:  # a dead thread would leave staff untold for good
            log.exception("The job “%s” failed, and will be tried again", job.name)
            job.pause()
            stop.wait(_REST_AFTER_BUG_S)
        rest_s = max(job.least_rest_s, rest_after(time.thread_time() - started))
    job.pause()
    leader.resign()
