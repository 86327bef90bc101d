"""Air changes while people are in the room: from the bend of its build-up, and from their known CO2."""

import math

import numpy as np

from wayra.core.findings import Z_95, Declined, Estimate, Method, SensorFindings, Ventilation
from wayra.core.messages import Message
from wayra.core.times import HOUR_S, MINUTE_S, Span
from wayra.models.air.survey.counts import Counts
from wayra.models.air.survey.exponential import fit_exponential
from wayra.models.air.survey.pooling import agree, pooled, widened
from wayra.models.air.survey.trace import Trace

_SHORTEST_BALANCE_S = 15 * MINUTE_S
_LONGEST_BALANCE_S = 4 * HOUR_S
# What a person emits depends on size and effort; the count, the volume and the mixing are each a little off.
_SOURCE_SD = 0.2
# People who arrive late or settle down bend a build-up just as ventilation does.
_BEND_SD = 0.15
_BEND_MISFIT_SHARE = 0.04
_LEAST_EXCESS_PPM = 60.0
_ACH_RANGE = (0.02, 100.0)
# In a steady state, the room's air stores less than this share of what is emitted.
_STEADY_SHARE = 0.1


def bend_rate(trace: Trace, span: Span, lag_s: float) -> Estimate | None:
    """The rate at which a clean build-up levels off, which needs neither head count nor volume."""
    first, last = trace.index(span.start_s + 2 * lag_s + trace.step_s / 2), trace.index(span.end_s) - 1
    if last - first < 5:
        return None
    # A long plateau says nothing of the rate, and its wandering would drown the bend.
    level = trace.smooth_ppm[first : last + 1]
    rise_ppm = float(level.max() - level[0])
    last = min(last, first + max(3 * int(np.argmax(level >= level[0] + 0.7 * rise_ppm)), 5))
    if rise_ppm < max(2 * _LEAST_EXCESS_PPM, 10 * trace.noise_ppm):
        return None
    curve = fit_exponential(trace, first, last, toward=None)
    rate, misfit = curve.rate_per_h, curve.misfit_ppm(trace.slow_noise_ppm) / rise_ppm
    if misfit > _BEND_MISFIT_SHARE or rate.high > 5 * rate.low:
        return None
    margin = Z_95 * _BEND_SD * (1 + misfit / _BEND_MISFIT_SHARE)
    return widened(rate, below=margin, above=margin)


def balance_pieces(span: Span) -> list[Span]:
    """A long gathering is cut at fixed times of day, so that each piece is recent and days agree on them."""
    pieces = [span]
    if span.duration_s > _LONGEST_BALANCE_S:
        starts_s = np.arange(span.start_s - span.start_s % _LONGEST_BALANCE_S, span.end_s, _LONGEST_BALANCE_S)
        pieces = [
            Span(max(s, span.start_s), min(s + _LONGEST_BALANCE_S, span.end_s)) for s in starts_s.tolist()
        ]
    return [piece for piece in pieces if piece.duration_s >= _SHORTEST_BALANCE_S]


def mass_balance(
    trace: Trace, span: Span, counts: Counts, findings: SensorFindings, bend: Estimate | None
) -> Ventilation | Declined | None:
    """What was emitted and did not stay in the air was carried out: ACH = (∫source − Δx) / ∫x.

    The levels in the result are as the sensor reads them.
    """
    first, last = trace.index(span.start_s), trace.index(span.end_s)
    last -= int(trace.time_s[last] > span.end_s)
    if last - first < 2:
        return None
    span = trace.span(first, last)
    baseline, hours = findings.baseline, span.duration_s / HOUR_S
    time_s, ppm = trace.time_s[first : last + 1], trace.ppm[first : last + 1]
    excess_ppm = float(np.trapezoid(ppm, time_s) / (time_s[-1] - time_s[0])) - baseline.ppm
    if excess_ppm < max(_LEAST_EXCESS_PPM, 3 * baseline.sd_ppm):
        return Declined(span, Message("survey.too_little_excess"))
    emitted_ppm, stored_ppm = counts.emitted_ppm(span) / findings.gain, float(ppm[-1] - ppm[0])

    def ach_at(z: float) -> float:
        carried_ppm = emitted_ppm * math.exp(z * _SOURCE_SD) - stored_ppm + z * trace.noise_ppm
        return max(carried_ppm / (excess_ppm * hours), _ACH_RANGE[0] / 2)

    margin = Z_95 * baseline.sd_ppm / excess_ppm
    ach = widened(Estimate(ach_at(0), ach_at(-Z_95), ach_at(Z_95)), below=margin, above=-math.log1p(-margin))
    if bend and agree(bend, ach):
        ach = pooled([bend, ach])
    if not _ACH_RANGE[0] <= ach.value <= _ACH_RANGE[1]:
        return Declined(span, Message("survey.count_does_not_fit"))
    steady = abs(stored_ppm) < _STEADY_SHARE * emitted_ppm
    return Ventilation(
        span=span,
        ach=ach,
        method=Method.STEADY_STATE if steady else Method.BUILD_UP,
        in_use=True,
        start_ppm=float(ppm[0]),
        end_ppm=_asymptote_ppm(float(ppm[0]), baseline.ppm + excess_ppm, ach.value * hours),
    )


def _asymptote_ppm(start_ppm: float, mean_ppm: float, air_changes: float) -> float:
    """Of the exponential that has this start and this mean."""
    remembered = -math.expm1(-air_changes) / air_changes
    return (mean_ppm - remembered * start_ppm) / (1 - remembered)
