"""The rises and falls of a trace that are too large to be noise."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from wayra.models.air.survey.trace import Trace

_LEAST_SWING_PPM = 60.0
# With nobody in, a change in the crowd cannot explain a small fall.
LEAST_FALL_KNOWN_EMPTY_PPM = 40.0
# What a steady crowd emits wanders by several per cent, and its level with it.
_LEAST_SWING_SHARE = 0.12


@dataclass(frozen=True)
class Swing:
    """From one turning point to the next, as indices into the trace."""

    first: int
    last: int
    rising: bool


def find_swings(trace: Trace, baseline_ppm: float, *, known_empty: bool) -> list[Swing]:
    """Rises and falls in turn. The last runs to the end of the trace unless the level has begun to turn."""
    if len(trace) < 2:
        return []
    level = trace.smooth_ppm
    least_ppm = max(
        LEAST_FALL_KNOWN_EMPTY_PPM if known_empty else _LEAST_SWING_PPM, 7 * trace.smooth_noise_ppm
    )
    # On this scale a swing is one unit: a fixed amount near the baseline, a share of the excess above it.
    knee_ppm = least_ppm / _LEAST_SWING_SHARE
    relative = (level - baseline_ppm) / knee_ppm
    scaled = (np.minimum(relative, 1) + np.log(np.maximum(relative, 1))) / _LEAST_SWING_SHARE
    rising = np.diff(level) > 0
    bends = np.concatenate(([0], np.flatnonzero(rising[1:] != rising[:-1]) + 1, [len(level) - 1]))
    turns = bends[_turning_points(scaled[bends].tolist())].tolist()
    if turns:
        near = np.abs(level[turns[-1] :] - level[turns[-1]]) <= 4 * trace.smooth_noise_ppm
        turns[-1] += int(np.flatnonzero(near)[-1])
    return [Swing(a, b, bool(level[b] > level[a])) for a, b in pairwise(turns)]


def _turning_points(values: list[float]) -> list[int]:
    """The extremes between which the values move by more than 1."""
    turns: list[int] = []
    low = high = direction = 0
    for index, value in enumerate(values):
        if value > values[high]:
            high = index
        elif value < values[low]:
            low = index
        if direction <= 0 and value > values[low] + 1:
            turns.append(low)
            direction, high = 1, index
        elif direction >= 0 and value < values[high] - 1:
            turns.append(high)
            direction, low = -1, index
    return [*turns, high if direction > 0 else low] if turns else []
