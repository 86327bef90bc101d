"""Measures how well air changes are found, on simulated rooms and on public real ones.

    python benchmarks/accuracy.py

The real rooms need WAYRA_REFERENCE_DATA to name the folder of sample files. docs/accuracy.md has the results.
"""

import os
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.support import real_rooms
from tests.support.rooms_with_truth import SCENES, random_room
from tests.support.surveys import survey, tally
from wayra.core.findings import Ventilation

# Neither the tests nor the choice of any constant used these.
SEEDS = range(5000, 5500)


def simulated() -> None:
    print(f"{len(SEEDS)} simulated rooms a scene")
    print(f"{'scene':12}{'decays':>7}{'found':>8}{'median':>8}{'90th':>8}{'>30 %':>8}{'held':>8}{'width':>8}")
    for scene in SCENES:
        if scene == "empty":
            given = sum(bool(survey(random_room(scene, seed).series).ventilation) for seed in SEEDS)
            print(f"{scene:12}{given:7}")
            continue
        result = tally(scene, SEEDS)
        errors = np.array(result.errors)
        shares = (
            np.mean(result.found),
            np.median(errors),
            np.quantile(errors, 0.9),
            np.mean(errors > 0.3),
            np.mean(result.held),
            np.median(result.widths),
        )
        print(f"{scene:12}{len(errors):7}" + "".join(f"{share:8.1%}" for share in shares))


def shown(found: Ventilation | None) -> str:
    return f"{found.ach.value:.2f} ({found.ach.low:.2f} to {found.ach.high:.2f})" if found else "none"


def real(data: Path) -> None:
    for listed, found in real_rooms.uci_evenings(data):
        print(f"UCI evening, plain fit {listed}: {shown(found)}")
    pairs = real_rooms.aranet_pairs(data)
    agreeing = sum(a.ach.low <= b.ach.high and b.ach.low <= a.ach.high for a, b in pairs)
    print(f"Aranet4: intervals overlap in {agreeing} of {len(pairs)} pairs")
    for office in real_rooms.AIRINGS_H:
        for stated, found in real_rooms.airings(data, office):
            late = f", fitted from minute {(found.span.start_s - stated.start_s) / 60:.0f}" if found else ""
            print(f"CAiMIRA {office} airing: {shown(found)}{late}")
    for room, ratios in real_rooms.nominal_ratios(data).items():
        print(
            f"{room}: {np.isfinite(ratios).sum()} of {len(ratios)} given, median {np.nanmedian(ratios):.2f}"
            f" of design, {np.sum((ratios > 0.5) & (ratios < 2))} within a factor of 2"
        )
    estimates, refusals = real_rooms.robod_estimates(data)
    widths = [estimate.ach.high / estimate.ach.low for estimate in estimates]
    print(
        f"ROBOD: {len(refusals)} refusals, {len(widths)} estimates;"
        f" high / low is {np.median(widths):.1f} at the median and {min(widths):.1f} at least"
    )


if __name__ == "__main__":
    simulated()
    if folder := os.environ.get("WAYRA_REFERENCE_DATA"):
        real(Path(folder))
    else:
        print("Real rooms skipped: WAYRA_REFERENCE_DATA is not set.")
