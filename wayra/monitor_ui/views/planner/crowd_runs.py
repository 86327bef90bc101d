"""Runs a crowd model in a process of its own, at a lower priority, one at a time.

In a thread it would compete with the live pages for Python's lock, for seconds on a Raspberry Pi.
"""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future
from functools import lru_cache

from wayra.models.crowd.automaton import Automaton
from wayra.models.crowd.contact import Contact
from wayra.models.crowd.ensemble import Ensemble

_ONE_AT_A_TIME = threading.Lock()
_NICENESS = 5  # it yields to the live parts, yet still ends on a busy computer


@lru_cache(maxsize=32)
def run_of(crowd: Automaton | Contact) -> Future[Ensemble]:
    """Returns at once. The models are seeded, so all who ask for the same share one run."""
    future: Future[Ensemble] = Future()
    threading.Thread(target=_run, args=(crowd, future), daemon=True).start()
    return future


def _run(crowd: Automaton | Contact, future: Future[Ensemble]) -> None:
    try:
        with _ONE_AT_A_TIME:
            answer = subprocess.check_output(
                [sys.executable, "-P", "-m", __name__], input=pickle.dumps(crowd)
            )
        future.set_result(pickle.loads(answer))
    except (OSError, subprocess.CalledProcessError) as error:
        future.set_exception(error)


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(_NICENESS)
    pickle.dump(pickle.load(sys.stdin.buffer).simulate(), sys.stdout.buffer)
