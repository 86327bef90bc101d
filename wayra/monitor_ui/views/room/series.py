"""A room's stored results, cut down to what a chart can show. Pure; times stay `time_s`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wayra.core.assessment import Hourly, Timeline
from wayra.core.findings import Method, Ventilation
from wayra.core.series import Floats
from wayra.core.times import HOUR_S, MINUTE_S

MOST_POINTS = 1500
_CURVE_POINTS = 12
_SHORTEST_GAP_S = 20 * MINUTE_S
_GAP_INTERVALS = 3


def fine_points(timeline: Timeline) -> pd.DataFrame:
    """Real assessments only: of each few, those with the most and the least CO2 and the most risk."""
    points = pd.DataFrame(
        {
            "time_s": timeline.time_s,
            "co2": timeline.co2_ppm,
            "risk": timeline.risk,
            "risk_low": timeline.risk_low,
            "risk_high": timeline.risk_high,
            "run": _runs(timeline.time_s),
        }
    )
    # Each group's risk is a line of its own: it starts when the room fills, or from zero again.
    before = points.risk.shift()
    points["stay"] = (before.isna() | (points.risk < before / 2) | points.run.diff().ne(0)).cumsum()
    if len(points) <= MOST_POINTS:
        return points
    few = points.groupby([np.arange(len(points)) * MOST_POINTS // (2 * len(points)), "run"]).co2
    stays = points.dropna(subset="risk").groupby("stay")
    kept = [few.idxmax(), few.idxmin(), stays.risk.idxmax(), stays.time_s.idxmin()]
    return points.loc[np.unique(np.concatenate(kept)).astype(int)]


def coarse_points(hourly: Hourly, wall_s: Floats, step_s: float) -> pd.DataFrame:
    """One row for each step of the local clock, which `wall_s` gives for every hour."""
    hours = pd.DataFrame(
        {
            "time_s": hourly.time_s,
            "weighted": hourly.co2_mean_ppm * hourly.measured_min,
            "minutes": hourly.measured_min,
            "co2_min": hourly.co2_min_ppm,
            "co2_max": hourly.co2_max_ppm,
            "risk": hourly.risk_max,
        }
    )
    sums = {"time_s": "min", "weighted": "sum", "minutes": "sum", "co2_min": "min", "co2_max": "max"}
    points = hours.groupby(wall_s // step_s).agg(sums | {"risk": "max"})
    points["co2"] = points.pop("weighted") / points.pop("minutes")
    points["run"] = np.cumsum(np.diff(points.index.to_numpy(float), prepend=-np.inf) > 1)
    return points.reset_index(drop=True)


def decay_curves(estimates: Sequence[Ventilation]) -> pd.DataFrame:
    rows = []
    for index, found in enumerate(each for each in estimates if each.method is Method.DECAY):
        time_s = np.linspace(found.span.start_s, found.span.end_s, _CURVE_POINTS)
        left = np.exp(-found.ach.value * (time_s - found.span.start_s) / HOUR_S)
        co2_ppm = found.end_ppm + (found.start_ppm - found.end_ppm) * left
        rows += [(index, at_s, ppm, found.ach.value) for at_s, ppm in zip(time_s, co2_ppm, strict=True)]
    return pd.DataFrame(rows, columns=["decay", "time_s", "co2", "ach"], dtype=float)


def week_pattern(hourly: Hourly, wall_s: Floats) -> Floats:
    """Mean CO2 by hour of the day and weekday from Monday, NaN where nothing was measured."""
    hours = (wall_s // HOUR_S).astype(int)
    cells = hours % 24 * 7 + (hours // 24 + 3) % 7  # 1970 began on a Thursday
    minutes = np.bincount(cells, hourly.measured_min, 24 * 7)
    weighted = np.bincount(cells, hourly.co2_mean_ppm * hourly.measured_min, 24 * 7)
    return (weighted / np.where(minutes > 0, minutes, np.nan)).astype(float).reshape(24, 7)


def _runs(time_s: Floats) -> Floats:
    """Numbers the unbroken stretches, so that no line is drawn across a gap."""
    intervals_s = np.diff(time_s)
    usual_s = float(np.median(intervals_s)) if len(intervals_s) else 0
    gaps = np.diff(time_s, prepend=-np.inf) > max(_SHORTEST_GAP_S, _GAP_INTERVALS * usual_s)
    return np.cumsum(gaps).astype(float)
