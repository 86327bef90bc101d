"""On PYTHONPATH, this moves a process's wall clock by the offset in a file. The machine's is never set."""

import mmap
import os
import time

with open(os.environ["CLOCK_OFFSET_FILE"], "rb") as file:  # noqa: PTH123
    _offset_s = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)).cast("d")
_real_time = time.time
time.time = lambda: _real_time() + _offset_s[0]
