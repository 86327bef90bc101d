"""Times the fit of a day's log against CAiMIRA's, and `wayra analyze` on a year of one-minute readings.

    python benchmarks/fitting.py [--caimira FOLDER]

FOLDER is a virtual environment for CAiMIRA alone. If it does not exist it is made, and about 560 MB are
installed into it; without the option, a temporary one is. Exits 1 if a target is missed. Needs Linux.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.support.rooms_with_truth import START_S, Flaws, Stage, Truth, simulate
from tests.support.surveys import survey
from wayra.core.times import HOUR_S, format_time
from wayra.models.air.survey import current_ventilation

CAIMIRA = "caimira==4.17.8"
LEAST_SPEED_UP, MOST_SECONDS, MOST_MB = 10, 15, 500
VOLUME_M3, PEOPLE, PERSON_M3H = 200, 25, 0.016
DAYS_COMPARED = 10
# Run from a small process, since a child's peak memory starts at that of its parent.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def school_day(ach: float) -> list[Stage]:
    """24 hours with four lessons."""
    lesson = Stage(90, ach, PEOPLE * PERSON_M3H / (ach * VOLUME_M3) * 1e6)
    return [Stage(120, ach), *[lesson, Stage(30, ach)] * 3, lesson, Stage(870, ach)]


def caimira_python(folder: Path) -> Path:
    python = folder / "bin" / "python"
    if not folder.exists():
        venv.create(folder, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", CAIMIRA], check=True)
    return python


def fit_with_caimira(python: Path, days: list[Truth]) -> list[dict]:
    """It is told the volume, every head count and every change time, and fits a single rate."""
    inputs = [
        {
            "volume_m3": VOLUME_M3,
            "changes_h": [0.0, *((span.end_s - START_S) / HOUR_S for span in day.spans)],
            "people": [PEOPLE if stage.level_ppm else 0 for stage in day.stages],
            "hours": ((day.series.time_s - START_S) / HOUR_S).tolist(),
            "co2_ppm": day.series.co2_ppm.tolist(),
        }
        for day in days
    ]
    command = [python, Path(__file__).with_name("caimira_fit.py")]
    run = subprocess.run(command, input=json.dumps(inputs), stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(run.stdout)


def fit_with_wayra(day: Truth) -> dict:
    """It is told nothing but the readings."""
    started = time.perf_counter()
    current = current_ventilation(survey(day.series).ventilation, day.spans[-1].end_s)
    return {"ach": current.ach.value if current else 0.0, "seconds": time.perf_counter() - started}


def compare(python: Path) -> bool:
    rng = np.random.default_rng(0)
    days = [
        simulate(
            school_day(ach), Flaws(noise_ppm=12, offset_ppm=rng.uniform(-30, 50), spikes_per_h=0.5), seed
        )
        for seed, ach in enumerate(np.geomspace(0.5, 6, DAYS_COMPARED))
    ]
    seconds = {}
    for name, fits in (("CAiMIRA", fit_with_caimira(python, days)), ("Wayra", [*map(fit_with_wayra, days)])):
        seconds[name] = statistics.median(fit["seconds"] for fit in fits)
        error = statistics.median(
            abs(f["ach"] / d.stages[0].ach - 1) for f, d in zip(fits, days, strict=True)
        )
        print(f"{name:8} {seconds[name]:8.3f} s a day, ACH error {error:.1%} (medians of {len(days)} days)")
    speed_up = seconds["CAiMIRA"] / seconds["Wayra"]
    print(f"Wayra is {speed_up:.0f} times as fast (target {LEAST_SPEED_UP})")
    return speed_up >= LEAST_SPEED_UP


def analyze_a_year(folder: Path) -> bool:
    rates = np.random.default_rng(0).lognormal(np.log(2), 0.3, 365)
    stages = [stage for ach in rates for stage in school_day(ach)]
    series = simulate(stages, Flaws(noise_ppm=12, spikes_per_h=0.5, wander=0.04)).series
    log = folder / "year.csv"
    rows = (
        f"{format_time(round(t))},{ppm:.0f}\n" for t, ppm in zip(series.time_s, series.co2_ppm, strict=True)
    )
    log.write_text("time,co2\n" + "".join(rows))

    analyze = [
        "-m",
        "wayra",
        "analyze",
        str(log),
        "--json",
        "--volume",
        str(VOLUME_M3),
        "--occupants",
        str(PEOPLE),
    ]
    command = [sys.executable, "-c", MEASURE, sys.executable, *analyze]
    started = time.perf_counter()
    answer, peak_kb = subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True
    ).stdout.splitlines()
    seconds, peak_mb = time.perf_counter() - started, int(peak_kb) * 1024 / 1e6
    print(
        f"A year: {len(series):,} readings and {len(json.loads(answer)['decays']):,} decays of {4 * 365:,}"
        f" in {seconds:.1f} s (target {MOST_SECONDS}) and {peak_mb:.0f} MB (target {MOST_MB})"
    )
    return seconds < MOST_SECONDS and peak_mb < MOST_MB


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--caimira", type=Path, metavar="FOLDER")
    folder = parser.parse_args().caimira
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}")
    with tempfile.TemporaryDirectory() as scratch:
        met = [compare(caimira_python(folder or Path(scratch) / "caimira")), analyze_a_year(Path(scratch))]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
