"""Times the epidemic models against their targets, and measures how often Rt's interval holds the truth."""

import time
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

from benchmarks.verdict import report
from wayra.ingest.cases import read_cases
from wayra.models.crowd.automaton import Automaton
from wayra.models.epidemic.cori import serial_interval
from wayra.models.epidemic.rt import RtMethod, RtOptions, estimate_rt
from wayra.models.epidemic.sirasd import Sirasd
from wayra.simulators.epidemic import simulate_cases, waves

START = date(2020, 3, 10)
REGIONS, DAYS = 9, 1251
DELAY_DAYS = {RtMethod.BETTENCOURT: 2, RtMethod.CORI: 3}
COURSES = {
    "waves": waves(150, cycle_days=75, swing=0.35),
    "steps": np.repeat([1.35, 0.8, 1.15, 0.9], [30, 40, 40, 40]),
}


def departments_file() -> bytes:
    rt = waves(DAYS, cycle_days=200, swing=0.25)
    totals = [
        simulate_cases(
            rt, seed=seed, start=START, first_cases=1000, scatter=0.2, weekdays=True
        ).new_cases.cumsum()
        for seed in range(REGIONS)
    ]
    rows = [["date", *(f"Department {letter}" for letter in "ABCDEFGHI")]]
    rows += [[str(START + timedelta(day)), *(f"{t[day]:.0f}" for t in totals)] for day in range(DAYS)]
    return "\n".join(map(",".join, rows)).encode()


def report_time(name: str, work: Callable[[], object], target_s: float) -> None:
    times_s = []
    for _ in range(3):
        began_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - began_s)
    median_s = float(np.median(times_s))
    report(name, f"{median_s:.3f} s", f"under {target_s:g} s", met=median_s < target_s)


def coverage(method: RtMethod, rt: np.ndarray, first_cases: float, scatter: float) -> float:
    """Each method is tried on epidemics that grow as it assumes."""
    interval = serial_interval(mean_days=4, sd_days=3, days=30) if method is RtMethod.CORI else None
    options = {"first_cases": first_cases, "interval": interval, "scatter": scatter, "weekdays": scatter > 0}
    regions = [simulate_cases(rt, seed=seed, start=START, **options) for seed in range(100, 110)]
    estimates = [e for result in estimate_rt(regions, RtOptions(method=method)) for e in result.estimates]
    return float(
        np.mean([e.low <= rt[(e.date - START).days - DELAY_DAYS[method]] <= e.high for e in estimates])
    )


def main() -> None:
    data = departments_file()
    report_time(
        f"Rt: read {REGIONS} regions over {DAYS} days, search σ, estimate",
        lambda: estimate_rt(read_cases(data, "departments.csv").all_series()),
        5,
    )
    report_time("SIRASD: one scenario", Sirasd().run, 0.05)
    # This slowly the epidemic is still going at the last step, so no step is skipped.
    report_time("Automaton: 300 steps", Automaton(runs=1, mobility=0.2).simulate, 1)
    print("\nDays on which the 95 % interval holds the known Rt, from 30 and from 1,000 cases a day")
    for method in RtMethod:
        for name, rt in COURSES.items():
            for reports, scatter in (("exact", 0.0), ("ragged", 0.25)):
                shares = "".join(f"{coverage(method, rt, first, scatter):8.0%}" for first in (30, 1000))
                print(f"{method:<13}{name:<7}{reports:<7}{shares}")


if __name__ == "__main__":
    main()
