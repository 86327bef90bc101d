"""Where a trace can be cut without cutting through a stay or a decay."""

from wayra.core.findings import Baseline
from wayra.core.times import HOUR_S, Span
from wayra.models.air.survey.occupancy import EMPTIED_SHARE, find_onset
from wayra.models.air.survey.swings import find_swings
from wayra.models.air.survey.trace import Trace

# Longer than any break that still counts as the room in use.
_SHORTEST_NIGHT_S = 3 * HOUR_S


def between_nights(trace: Trace, baseline: Baseline, day: Span) -> Trace:
    """The day, and as much around it as bears on it. Fitting the rest would nearly double the work.

    It keeps the night that reaches past each end of the day, and the rise beyond that night.
    """
    swings = find_swings(trace, baseline.ppm, known_empty=False)
    first = 0
    for index, fall in enumerate(swings):
        top_ppm, bottom_ppm = trace.smooth_ppm[[fall.first, fall.last]] - baseline.ppm
        if fall.rising or bottom_ppm > EMPTIED_SHARE * top_ppm:
            continue
        morning = None if fall is swings[-1] else swings[index + 1]
        night = trace.span(fall.first, find_onset(trace, morning) if morning else len(trace) - 1)
        if night.duration_s < _SHORTEST_NIGHT_S:
            continue
        if index and night.start_s < day.start_s:
            first = swings[index - 1].first
        if morning and night.end_s > day.end_s:
            return trace[first : morning.last + 1]
    return trace[first:] if first else trace
