"""Whether a decay describes the room in use, or only a closed building, a parked vehicle or an airing."""

import math
from collections.abc import Iterable

import numpy as np

from wayra.core.findings import Estimate
from wayra.core.series import Floats
from wayra.core.times import HOUR_S, MINUTE_S, Span
from wayra.models.air.survey.arrays import overlap_s
from wayra.models.air.survey.contract import RoomFacts
from wayra.models.air.survey.descent import Descent
from wayra.models.air.survey.pooling import agree
from wayra.models.air.survey.trace import Trace

# A room that fills again this soon was only on a break, with the building still running.
_LONGEST_BREAK_S = 2 * HOUR_S
_LONGEST_AIRING_S = 45 * MINUTE_S
_AIRING_RATIO = 3.0
_HALF_AIR_CHANGES = math.log(3)
_ADJOINING_S = 5 * MINUTE_S
# A crowd that thins or settles makes a smaller fall by itself, and far more slowly than the air changes.
_LULL_PPM = 150.0


def rate_before(descent: Descent, rates: Iterable[tuple[Span, Estimate]]) -> Estimate | None:
    """The first of the rates that was measured right up to the descent."""
    return next((ach for span, ach in rates if abs(span.end_s - descent.start_s) < _ADJOINING_S), None)


def is_airing(
    trace: Trace, descent: Descent, *, onset_s: float, refill_s: float | None, before: Estimate | None
) -> bool:
    """A brief fall, far quicker than the rise before it. At one airflow the two take equally long.

    `before` is the ventilation during that rise, where a head count gave it.
    """
    if refill_s is None or refill_s - descent.start_s > _LONGEST_AIRING_S:
        return False
    ach = descent.verdict
    if before and isinstance(ach, Estimate) and ach.value > _AIRING_RATIO * before.value:
        return not agree(before, ach)
    foot, corner, trough = (trace.index(at_s) for at_s in (onset_s, descent.start_s, refill_s))
    rise, fall = trace.smooth_ppm[foot : corner + 1], trace.smooth_ppm[max(corner - 1, 0) : trough + 1]
    if len(rise) < 3:
        return False
    # A fall cut short by the next rise only seems quick, so its own rate gives the time, if it has one.
    falling_s = (
        _HALF_AIR_CHANGES / ach.high * HOUR_S if isinstance(ach, Estimate) else _half_way_s(trace, -fall)
    )
    return _half_way_s(trace, rise) > _AIRING_RATIO * falling_s


def _half_way_s(trace: Trace, level: Floats) -> float:
    """How long a climb takes from a quarter of its height to three quarters."""
    highest = np.maximum.accumulate(level)
    lower, upper = highest.searchsorted(highest[0] + np.array([0.25, 0.75]) * (highest[-1] - highest[0]))
    return max(int(upper - lower), 1) * trace.step_s


def is_in_use(
    decay: Descent,
    ach: Estimate,
    *,
    refill_s: float | None,
    before: Estimate | None,
    facts: RoomFacts,
) -> bool:
    """`before` is the ventilation while the room was filling, where that showed it."""
    if decay.fall_ppm < _LULL_PPM:
        return before is not None and agree(before, ach)
    span = decay.fitted
    on_break = refill_s is not None and refill_s - decay.start_s < _LONGEST_BREAK_S
    is_open = sum(overlap_s(span, hours) for hours in facts.open_spans) > span.duration_s / 2
    if decay.people_stay and (is_open or on_break or not facts.open_spans):
        return True
    if before:
        return agree(before, ach)
    return not facts.vehicle and (is_open if facts.open_spans else on_break)
