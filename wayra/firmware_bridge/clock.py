"""Whether this computer's clock can be believed.

A Raspberry Pi has no clock battery. Started offline, it carries on from the time of its last shutdown, which
looks plausible and is hours out. The time since boot is always right, so a reading that is stamped with it
can be dated later, once the clock has been set.
"""

import ctypes
import sys
import time
import uuid
from pathlib import Path

from wayra.core.times import DAY_S, EARLIEST_CLOCK_S

# More than any slewing: somebody, or NTP, has set the clock.
STEP_S = 5.0
_TIME_ERROR = 5  # what adjtimex(2) returns until the clock is synchronised
_BOOT_ID = Path("/proc/sys/kernel/random/boot_id")
_HARDWARE_CLOCK = Path("/sys/class/rtc/rtc0/since_epoch")


class Clock:
    def __init__(self) -> None:
        self.boot_id = _read(_BOOT_ID) or uuid.uuid4().hex
        self._first_boot_time_s = self.boot_time_s()
        self._believed = False

    def time_s(self) -> float:
        return time.time()

    def uptime_s(self) -> float:
        if sys.platform == "linux":
            return time.clock_gettime(time.CLOCK_BOOTTIME)  # unlike monotonic(), it counts suspended time
        return time.monotonic()

    def boot_time_s(self) -> float:
        return self.time_s() - self.uptime_s()

    def believe(self) -> None:
        """Takes the clock as it is, for want of a better one."""
        self._believed = True

    def is_set(self) -> bool:
        if not self._believed:
            stepped = abs(self.boot_time_s() - self._first_boot_time_s) > STEP_S
            self._believed = stepped or self.has_source()
        return self._believed and self.time_s() >= EARLIEST_CLOCK_S

    def has_source(self) -> bool:
        """True with network time or a clock battery. Computers that do not run Linux all have the battery."""
        if sys.platform != "linux":
            return True
        # A zeroed `struct timex` asks for the state and changes nothing.
        if 0 <= ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(512)) < _TIME_ERROR:
            return True
        # Within a day, because a computer shared with Windows keeps local time there.
        return abs(float(_read(_HARDWARE_CLOCK) or 0) - self.time_s()) < DAY_S


def _read(path: Path) -> str:
    try:
        return path.read_text("ascii").strip()
    except OSError:
        return ""
