"""Measures one phase of a fall: when it began, where it heads, and the air changes that it shows."""

import math
from dataclasses import dataclass

import numpy as np

from wayra.core.findings import Z_95, Estimate
from wayra.core.messages import Message
from wayra.core.times import HOUR_S, MINUTE_S, Span
from wayra.models.air.survey.corner import Corner, find_corner
from wayra.models.air.survey.exponential import Curve, Destination, fit_exponential
from wayra.models.air.survey.phases import Phase
from wayra.models.air.survey.pooling import widened
from wayra.models.air.survey.trace import Trace

# A level this far above the baseline takes people to hold it up.
LEAST_STAYING_PPM = 50.0

_TYPICAL_LAG_S = 60.0
# Waiting for the sensor to catch up stops when no more than this is left to fall.
_PLENTY_PPM = 200.0
# Later points show only the asymptote, which an empty room does not need them for, and then only drift.
_AIR_CHANGES_FITTED = 5.0
_AIR_CHANGES_FITTED_EMPTY = 2.5
_BREATH_S = 6 * MINUTE_S

_SHORTEST_S = 1.5 * MINUTE_S
_LEAST_FITTED_PPM = 40.0
_MOST_MISFIT_SHARE = 0.08
_FASTEST_ACH = 60.0
_WIDEST_RATIO = 4.0
# A wider interval is still worth having when all of it says the same thing of the room.
_WIDEST_TELLING_RATIO = 10.0
_BADLY_AIRED_ACH = 0.4
_WELL_AIRED_ACH = 1.5

# What the fit cannot see: over one decay the airflow, the outdoor level and the CO2 of those who stay all
# move a little. A misfit of 1 % of the fall goes with a rate that is about 5 % off.
_AIRFLOW_SD = 0.02
_BACKGROUND_SD_PPM = 10.0
_STAYERS_SD = 0.15
_ERROR_PER_MISFIT = 5.0


@dataclass(frozen=True, kw_only=True)
class Descent:
    """A phase in which the level surely fell, from its corner at `start_s`, heading for `end_ppm`.

    `verdict` is the air changes over `fitted`, or the reason why they cannot be told.
    """

    start_s: float
    fitted: Span
    fall_ppm: float
    start_ppm: float
    end_ppm: float
    people_stay: bool
    verdict: Estimate | Message
    corner: Corner | None


def measure_descent(trace: Trace, phase: Phase, *, earliest: int, toward: Destination) -> Descent:
    """`earliest` is the first point that may describe the time before its corner."""
    baseline, fall_ppm = toward.baseline, trace.fall_ppm(phase.first, phase.last)
    corner = find_corner(trace, phase, earliest)
    start_s = corner.time_s if corner else float(trace.time_s[phase.first])
    air_changes = _AIR_CHANGES_FITTED if toward.stay_odds else _AIR_CHANGES_FITTED_EMPTY
    first, last = _usable(trace, phase, corner.settled_s if corner else start_s + _TYPICAL_LAG_S, air_changes)
    span = trace.span(phase.first, phase.last)
    start_ppm, end_ppm = trace.ppm[[max(phase.first - 1, 0), phase.last]].tolist()
    verdict: Estimate | Message
    if _follows_breath(trace, phase):
        verdict = Message("survey.breath")
    elif last - first < 2 or trace.span(first, last).duration_s < _SHORTEST_S:
        verdict = Message("survey.too_few_readings")
    else:
        span, curve = trace.span(first, last), fit_exponential(trace, first, last, toward)
        start_ppm, end_ppm = curve.start_ppm, curve.end_ppm
        verdict = _judge(curve, span, baseline_ppm=baseline.ppm, noise_ppm=trace.slow_noise_ppm)
    staying_ppm = max(LEAST_STAYING_PPM + 2 * baseline.sd_ppm, 0.04 * (start_ppm - baseline.ppm))
    return Descent(
        start_s=start_s,
        fitted=span,
        fall_ppm=fall_ppm,
        start_ppm=start_ppm,
        end_ppm=end_ppm,
        people_stay=toward.stay_odds > 0 and end_ppm - baseline.ppm > staying_ppm,
        verdict=verdict,
        corner=corner,
    )


def _follows_breath(trace: Trace, phase: Phase) -> bool:
    """Whether it only undoes a rise of minutes before, such as several breaths too close to tell apart."""
    start_s = trace.time_s[phase.first]
    first = trace.index(start_s - _BREATH_S)
    # The first of those breaths may have been taken out, leaving a hole.
    if first and 3 * trace.step_s < start_s - trace.time_s[first - 1] < 2 * _BREATH_S:
        first -= 1
    before_ppm = trace.ppm[first : phase.first + 1]
    return bool(before_ppm.min() < before_ppm[-1] - 0.6 * trace.fall_ppm(phase.first, phase.last))


def _usable(trace: Trace, phase: Phase, settled_s: float, air_changes: float) -> tuple[int, int]:
    """The first and last points to fit: from when the sensor has caught up, if that leaves enough."""
    left_ppm = trace.smooth_ppm[phase.first : phase.last + 1] - trace.smooth_ppm[phase.last]
    plenty = int(np.count_nonzero(left_ppm > min(_PLENTY_PPM, 0.6 * left_ppm[0])))
    first = max(min(trace.index(settled_s), phase.first + plenty), phase.first)
    faded_s = trace.time_s[first] + air_changes / phase.rate_per_h * HOUR_S
    last = min(max(trace.index(faded_s), first + 4), phase.last)
    if last == phase.last < len(trace) - 1 and last - first > 3:
        last -= 1  # whatever ended the phase may already show in its last point
    return min(first, last), last


def _judge(curve: Curve, span: Span, *, baseline_ppm: float, noise_ppm: float) -> Estimate | Message:
    """The air changes, or the reason not to believe them."""
    rate, misfit_ppm = curve.rate_per_h, curve.misfit_ppm(noise_ppm)
    fall_ppm = (curve.start_ppm - curve.end_ppm) * -math.expm1(-rate.value * span.duration_s / HOUR_S)
    if fall_ppm < max(_LEAST_FITTED_PPM, 5 * noise_ppm):
        return Message("survey.too_weak")
    if misfit_ppm > _MOST_MISFIT_SHARE * fall_ppm:
        return Message("survey.not_exponential")
    if rate.value > _FASTEST_ACH:
        return Message("survey.too_fast")
    unseen_ppm = math.hypot(
        max(_BACKGROUND_SD_PPM, noise_ppm),
        _STAYERS_SD * (curve.end_ppm - baseline_ppm),
        _ERROR_PER_MISFIT * misfit_ppm,
    )
    sd = math.hypot(_AIRFLOW_SD, unseen_ppm / fall_ppm)
    # Room and sensor each smooth the fall, and the slower of the two sets its tail.
    lagging = max(rate.value * _TYPICAL_LAG_S / HOUR_S - 0.25, 0)
    ach = widened(rate, below=Z_95 * sd, above=Z_95 * math.hypot(sd, 0.7 * lagging))
    telling = ach.low > _WELL_AIRED_ACH or ach.high < _BADLY_AIRED_ACH
    widest = _WIDEST_TELLING_RATIO if telling else _WIDEST_RATIO
    return ach if ach.high < widest * ach.low else Message("survey.too_uncertain")
