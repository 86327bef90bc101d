"""The demo's memory, with a viewer going from page to page, at thirty times its usual rate of readings.

Memory is summed over all of Wayra's processes as their proportional set size, which counts a shared
library once. The browser's own is left out: it is often on another machine.
"""

import argparse
import tempfile
import time
from itertools import cycle
from pathlib import Path

import numpy as np

from benchmarks.verdict import report
from tests.support.browser import chromium, opened, settle
from tests.support.site import Running, demo

TARGET_MB, FLAT_SHARE = 600, 0.03
INTERVAL_S, DWELL_S = 0.1, 10


def memory_mb(site: Running) -> tuple[float, float]:
    """Proportional and resident."""
    sizes = [process.memory_full_info() for process in site.processes()]
    return sum(size.pss for size in sizes) / 1e6, sum(size.rss for size in sizes) / 1e6


def browse(site: Running, duration_s: float) -> np.ndarray:
    samples, end_s = [], time.monotonic() + duration_s
    paths = cycle(["", *(f"room?room={room}" for room in site.status()), "alerts"])
    with chromium() as browser, opened(browser, site.url) as page:
        while time.monotonic() < end_s:
            page.goto(f"{site.url.rstrip('/')}/{next(paths)}")
            settle(page)
            page.wait_for_timeout(DWELL_S * 1000)
            samples.append(memory_mb(site))
    return np.array(samples)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    duration_s = parser.parse_args().minutes * 60
    with tempfile.TemporaryDirectory() as folder, demo(Path(folder), "--interval", INTERVAL_S) as site:
        proportional_mb, resident_mb = browse(site, duration_s).T
    most_mb = proportional_mb.max()
    report(
        "Demo with a viewer: memory at its highest",
        f"{most_mb:.0f} MB",
        "under 600 MB",
        met=most_mb < TARGET_MB,
    )
    report("Demo with a viewer: the same, summing resident sizes", f"{resident_mb.max():.0f} MB")
    # In the first quarter each page is loaded for the first time.
    quarters_mb = [np.median(quarter) for quarter in np.array_split(proportional_mb, 4)]
    report(
        "Demo with a viewer: median in each quarter of the soak",
        ", ".join(f"{each:.0f}" for each in quarters_mb) + " MB",
        "flat, to 3 % from the second quarter to the last",
        met=quarters_mb[3] < quarters_mb[1] * (1 + FLAT_SHARE),
    )


if __name__ == "__main__":
    main()
