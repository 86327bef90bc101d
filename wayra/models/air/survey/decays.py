"""Reads each fall of a trace: when it began, whether the room emptied, and the air changes that it shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from wayra.core.findings import Baseline, Declined, Estimate
from wayra.core.messages import Message
from wayra.core.times import HOUR_S, MINUTE_S, Span
from wayra.models.air.survey.arrays import Z_95, overlap_s
from wayra.models.air.survey.corner import Corner, find_corner
from wayra.models.air.survey.exponential import Curve, fit_exponential, toward_baseline
from wayra.models.air.survey.phases import Phase, find_phases
from wayra.models.air.survey.pooling import widened
from wayra.models.air.survey.swings import LEAST_SWING_PPM, Swing
from wayra.models.air.survey.trace import Trace

# A smaller fall is as likely to be outdoor air, the sensor or the crowd's breathing that changed.
_LEAST_FALL_PPM = 80.0
_LEAST_FALL_SHARE = 0.18
_SHORTEST_S = 2 * MINUTE_S
# After this many air changes only the baseline's wandering is left to see.
_MOST_AIR_CHANGES = 5.0
_MOST_MISFIT_SHARE = 0.06
_WIDEST_RATIO = 4.0
_FASTEST_ACH = 60.0
_STAY_ODDS = 0.25
_KNOWN_EMPTY_STAY_ODDS = 1e-3
_LEAST_STAYING_PPM = 50.0
# No room's airflow is quite steady, nor its baseline, over the length of a decay.
_AIRFLOW_SD = 0.02
_BACKGROUND_SD_PPM = 10.0
_TYPICAL_LAG_S = 60.0


@dataclass(frozen=True, kw_only=True)
class Descent:
    """One phase of a fall, from its corner at `start_s`.

    It is a measurement, over `fitted`, unless it has a `flaw`. `end_ppm` is the level that it heads for.
    """

    start_s: float
    fitted: Span
    start_ppm: float
    end_ppm: float
    people_stay: bool
    ach: Estimate | None = None
    flaw: Message | None = None
    corner: Corner | None = None

    @property
    def clear(self) -> bool:
        """Whether the level surely fell, measurably or not."""
        return self.flaw != Message("survey.too_weak")


@dataclass(frozen=True)
class Fall:
    span: Span
    descents: tuple[Descent, ...]

    @property
    def declined(self) -> Declined | None:
        """Why its largest phase was of no use, if none was."""
        if any(descent.ach for descent in self.descents):
            return None
        largest = max(self.descents, key=lambda d: d.start_ppm - d.end_ppm, default=None)
        if largest is None or largest.flaw is None:
            return Declined(self.span, Message("survey.too_weak"))
        return Declined(Span(largest.start_s, largest.fitted.end_s), largest.flaw)


def read_fall(
    trace: Trace, swing: Swing, *, earliest: int, baseline: Baseline, empty: Sequence[Span]
) -> Fall:
    """`earliest` is where the rise before it began; `empty` are the times when nobody was in."""
    phases = find_phases(trace, swing.first, swing.last, baseline.ppm)
    descents = []
    for phase in phases:
        level = trace.smooth_ppm
        if level[max(phase.first - 1, swing.first)] - level[phase.last] >= 0.75 * LEAST_SWING_PPM:
            descents.append(_read_phase(trace, phase, earliest, baseline, empty))
            if trace.span(phase.first, phase.last).duration_s > 5 * MINUTE_S:
                earliest = phase.first
    return Fall(trace.span(swing.first, swing.last), tuple(descents))


def _read_phase(
    trace: Trace, phase: Phase, earliest: int, baseline: Baseline, empty: Sequence[Span]
) -> Descent:
    whole = trace.span(phase.first, phase.last)
    rate_per_h = max(phase.rate_per_h, _mean_rate_per_h(trace, phase, baseline))
    corner = find_corner(trace, phase.first, earliest=earliest, latest=phase.last, rate_per_h=rate_per_h)
    start_s = corner.time_s if corner else whole.start_s
    settled_s = corner.settled_s if corner else whole.start_s + min(_TYPICAL_LAG_S, trace.step_s / 2)
    first = min(max(trace.index(settled_s), phase.first), phase.last)
    last = min(max(trace.index(start_s + _MOST_AIR_CHANGES / rate_per_h * HOUR_S), first + 4), phase.last)
    if last == phase.last < len(trace) - 1 and last - first > 3:
        last -= 1  # whatever ended the phase may already show in its last point
    span = trace.span(first, last)
    if last - first < 2 or span.duration_s < _SHORTEST_S:
        start_ppm, end_ppm = float(trace.ppm[max(phase.first - 1, 0)]), float(trace.ppm[phase.last])
        flaw = Message("survey.too_few_readings")
        stay = _is_raised(start_ppm, end_ppm, baseline)
        return Descent(
            start_s=start_s, fitted=whole, start_ppm=start_ppm, end_ppm=end_ppm, people_stay=stay, flaw=flaw
        )

    known_empty = sum(overlap_s(span, other) for other in empty) > 0.9 * span.duration_s
    stay_odds = _KNOWN_EMPTY_STAY_ODDS if known_empty else _STAY_ODDS
    prior = toward_baseline(baseline, start_ppm=float(trace.ppm[first]), stay_odds=stay_odds)
    rows = slice(first, last + 1)
    curve = fit_exponential(trace.time_s[rows], trace.ppm[rows], noise_ppm=trace.noise_ppm, prior=prior)
    verdict = _judge(curve, span, baseline, trace.noise_ppm)
    return Descent(
        start_s=start_s,
        fitted=span,
        start_ppm=curve.start_ppm,
        end_ppm=curve.end_ppm,
        people_stay=not known_empty and _is_raised(curve.start_ppm, curve.end_ppm, baseline),
        ach=verdict if isinstance(verdict, Estimate) else None,
        flaw=verdict if isinstance(verdict, Message) else None,
        corner=corner,
    )


def _mean_rate_per_h(trace: Trace, phase: Phase, baseline: Baseline) -> float:
    """From the phase's two ends, as if the room were empty."""
    start_ppm, end_ppm = (max(trace.smooth_ppm[i] - baseline.ppm, 20) for i in (phase.first, phase.last))
    duration_s = max(trace.span(phase.first, phase.last).duration_s, trace.step_s)
    return max(math.log(start_ppm / end_ppm) / duration_s * HOUR_S, 0.02)


def _is_raised(start_ppm: float, end_ppm: float, baseline: Baseline) -> bool:
    least_ppm = max(_LEAST_STAYING_PPM + 2 * baseline.sd_ppm, 0.04 * (start_ppm - baseline.ppm))
    return end_ppm - baseline.ppm > least_ppm


def _judge(curve: Curve, span: Span, baseline: Baseline, noise_ppm: float) -> Estimate | Message:
    """The air changes, or the reason not to believe them."""
    rate = curve.rate_per_h
    fall_ppm = (curve.start_ppm - curve.end_ppm) * -math.expm1(-rate.value * span.duration_s / HOUR_S)
    if fall_ppm < max(_LEAST_FALL_PPM, 6 * noise_ppm, _LEAST_FALL_SHARE * (curve.start_ppm - baseline.ppm)):
        return Message("survey.too_weak")
    if curve.misfit_ppm > _MOST_MISFIT_SHARE * fall_ppm:
        return Message("survey.not_exponential")
    if rate.value > _FASTEST_ACH:
        return Message("survey.too_fast")
    sd = math.hypot(_AIRFLOW_SD, _BACKGROUND_SD_PPM / fall_ppm, 5 * curve.misfit_ppm / fall_ppm)
    # Room and sensor each smooth the fall, and the slower of the two sets its tail.
    lagging = max(rate.value * _TYPICAL_LAG_S / HOUR_S - 0.3, 0)
    ach = widened(rate, below=Z_95 * sd, above=Z_95 * math.hypot(sd, 0.8 * lagging))
    return ach if ach.high < _WIDEST_RATIO * ach.low else Message("survey.too_uncertain")
