"""When people were in the room: from the foot of a rise to the corner of a fall toward the baseline."""

from collections.abc import Mapping, Sequence

import numpy as np

from wayra.core.findings import Baseline, Estimate
from wayra.core.times import HOUR_S, MINUTE_S, Span
from wayra.models.air.survey.arrays import joined
from wayra.models.air.survey.falls import Fall
from wayra.models.air.survey.swings import Swing
from wayra.models.air.survey.trace import Trace

# Outdoor air and a drifting sensor can make less than this by themselves.
_LEAST_EXCESS_PPM = 80.0
# A shorter pause is a door or a window, not a new group of people.
_SHORTEST_BREAK_S = 5 * MINUTE_S
# A fall that ends this low was the room emptying, whatever its shape said.
EMPTIED_SHARE = 0.15
_SURE_RATIO = 2.0
_CORNER_AIR_CHANGES = 0.1


def busy_level_ppm(baseline: Baseline) -> float:
    """A higher reading means that people are in the room, or have been."""
    return baseline.ppm + _LEAST_EXCESS_PPM + baseline.sd_ppm


def find_onset(trace: Trace, rise: Swing) -> int:
    """The last point before the level left the trough."""
    level = trace.smooth_ppm[rise.first : rise.last + 1]
    height_ppm = level[-1] - level[0]
    # Follow the foot of the climb back down: before it, the level may have drifted for hours.
    foot_ppm = min(max(0.1 * height_ppm, 8 * trace.smooth_noise_ppm), 0.5 * height_ppm)
    at = int(np.flatnonzero(level <= level[0] + foot_ppm)[-1])
    upper = int(np.argmax(level[at:] >= level[0] + 2 * foot_ppm - 1e-9)) + at
    step_ppm = (level[upper] - level[at]) / max(upper - at, 1)
    onset = int(np.argmin(level[: at + 1] - 0.3 * step_ppm * np.arange(at + 1)))
    return rise.first + min(onset + trace.half_width // 2, at)


def find_occupied(
    trace: Trace, swings: Sequence[Swing], falls: Mapping[Swing, Fall], baseline: Baseline
) -> list[Span]:
    level, whole = trace.smooth_ppm, trace.span(0, len(trace) - 1)
    busy_ppm = busy_level_ppm(baseline)
    spans = []
    since_s = whole.start_s if level[0] > busy_ppm else None
    for swing in swings:
        if swing.rising:
            if since_s is None and level[swing.last] > busy_ppm:
                since_s = float(trace.time_s[find_onset(trace, swing)])
        elif since_s is not None and (left_s := _emptied_s(trace, swing, falls[swing], baseline, busy_ppm)):
            if swing is not swings[0] or left_s - since_s > _corner_doubt_s(falls[swing]):
                spans.append(Span(since_s, left_s))
            since_s = None
    if since_s is not None:
        busy = np.flatnonzero(level > (baseline.ppm + busy_ppm) / 2)
        spans.append(Span(since_s, trace.span(0, int(busy[-1])).end_s))
    lasting = [span for span in spans if span.duration_s > trace.step_s or span.end_s == whole.end_s]
    return joined(lasting, _SHORTEST_BREAK_S)


def _corner_doubt_s(fall: Fall) -> float:
    """A log that opens on a decay seems to have a corner too: the slower the decay, the further in."""
    rates = [d.verdict.value for d in fall.descents[:1] if isinstance(d.verdict, Estimate)]
    return max([2 * _SHORTEST_BREAK_S, *(_CORNER_AIR_CHANGES / rate * HOUR_S for rate in rates)])


def _emptied_s(trace: Trace, swing: Swing, fall: Fall, baseline: Baseline, busy_ppm: float) -> float | None:
    """When the last people left during this fall, if they did."""
    top_ppm, bottom_ppm = trace.smooth_ppm[[swing.first, swing.last]] - baseline.ppm
    cleared = bottom_ppm + baseline.ppm <= busy_ppm
    left_s = None
    for descent in reversed(fall.descents):
        # The tail of a real decay is slower than its head, so the head seems to aim a little high.
        nearly = descent.end_ppm - baseline.ppm < EMPTIED_SHARE * top_ppm
        leaving = not descent.people_stay or (nearly and (cleared or left_s is not None))
        # In doubt people are taken to be still there: a lull looks much like the start of a decay.
        ach = descent.verdict
        sure = isinstance(ach, Estimate) and (left_s is None or ach.high < _SURE_RATIO * ach.low)
        if leaving and (sure or descent.fall_ppm > 0.5 * top_ppm or (cleared and left_s is None)):
            left_s = descent.start_s
        elif left_s is not None:
            break
    if left_s is None and cleared:
        level = trace.smooth_ppm[swing.first : swing.last + 1]
        return float(trace.time_s[swing.first + int(np.argmax(level <= busy_ppm))])
    return left_s
