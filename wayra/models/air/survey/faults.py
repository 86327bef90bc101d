"""Faults that one sensor's readings show by themselves."""

import numpy as np

from wayra.core.findings import Fault, FaultKind
from wayra.core.messages import Message
from wayra.core.series import Floats, Series
from wayra.core.times import HOUR_S, MINUTE_S, Span
from wayra.models.air.survey.arrays import joined, median, runs
from wayra.models.air.survey.trace import LOWEST_READING_PPM, Trace

_LOWEST_RAIL_PPM = 2000
_FEWEST_STUCK_READINGS = 10
_STUCK_AFTER_NOISE_S = 2 * HOUR_S
_STUCK_S = 6 * HOUR_S
# Coarse sensors, and those that clamp at 400 ppm, rightly repeat one value through an empty weekend.
_STUCK_NEAR_OUTDOORS_S = 24 * HOUR_S
_NEAR_OUTDOORS_PPM = 520.0

_LEAST_STEP_PPM = 50.0
_STEP_SIDE_S = 30 * MINUTE_S


def impossible_readings(series: Series, sensor_id: str) -> list[Fault]:
    low = series.co2_ppm < LOWEST_READING_PPM
    spans = (Span(float(series.time_s[a]), float(series.time_s[b - 1])) for a, b in runs(low))
    message = Message("survey.impossible_reading", sensor=sensor_id, ppm=LOWEST_READING_PPM)
    return [
        Fault(kind=FaultKind.IMPOSSIBLE_LOW, span=span, message=message) for span in joined(spans, HOUR_S)
    ]


def frozen_readings(series: Series, sensor_id: str) -> list[Fault]:
    """Stretches of one repeated value: the top of the sensor's range, or a sensor that has hung."""
    ppm, faults = series.co2_ppm, []
    starts = np.flatnonzero(np.diff(ppm, prepend=np.nan) != 0)
    lasts = np.append(starts[1:], len(ppm))[: len(starts)] - 1
    values = ppm[starts]
    # Ranges end at a round thousand, or one short of it.
    railed = (values >= max(_LOWEST_RAIL_PPM, ppm.max(initial=0))) & ((values + 1) % 1000 <= 1)
    railed &= (lasts - starts)[railed].sum() >= 2
    long = series.time_s[lasts] - series.time_s[starts] >= _STUCK_AFTER_NOISE_S
    long &= (lasts - starts >= _FEWEST_STUCK_READINGS - 1) & (values >= LOWEST_READING_PPM) & ~railed

    rails = (
        Span(*series.time_s[[a, b]].tolist()) for a, b in zip(starts[railed], lasts[railed], strict=True)
    )
    for span in joined(rails, 5 * MINUTE_S):
        message = Message("survey.saturated", sensor=sensor_id, ppm=float(ppm.max()))
        faults.append(Fault(kind=FaultKind.SATURATED, span=span, message=message))
    for first, last in zip(starts[long], lasts[long], strict=True):
        span = Span(*series.time_s[[first, last]].tolist())
        if span.duration_s >= _patience_s(ppm[max(first - 20, 0) : first + 1]):
            message = Message("survey.stuck", sensor=sensor_id, ppm=float(ppm[first]))
            faults.append(Fault(kind=FaultKind.STUCK, span=span, message=message))
    return faults


def _patience_s(lead_in_ppm: Floats) -> float:
    """How long the last of these values may repeat. A sensor that was jittering does not just stop."""
    changes = np.diff(lead_in_ppm)
    if lead_in_ppm[-1] <= _NEAR_OUTDOORS_PPM:
        clamped = lead_in_ppm[-1] <= lead_in_ppm.min()
        lively = not clamped and np.count_nonzero(np.abs(changes) > 1) >= 15
        return _STUCK_S if lively else _STUCK_NEAR_OUTDOORS_S
    lively = (
        np.count_nonzero(changes[1:] * changes[:-1] < 0) >= 4 or np.count_nonzero(np.abs(changes) > 3) >= 18
    )
    return _STUCK_AFTER_NOISE_S if lively else _STUCK_S


def calibration_steps(trace: Trace, sensor_id: str) -> list[Fault]:
    """Jumps from one steady level to another between two readings, which air cannot make.

    Readings over five minutes apart show none: a well-aired room does change that fast.
    """
    side = max(int(_STEP_SIDE_S / trace.step_s), 6)
    jumps = np.diff(trace.ppm, prepend=trace.ppm[:1])
    sudden = np.abs(jumps) > max(0.5 * _LEAST_STEP_PPM, 5 * trace.noise_ppm)
    sudden &= np.diff(trace.time_s, prepend=0) <= 5.5 * MINUTE_S
    faults, resume = [], side
    for at in np.flatnonzero(sudden[: max(len(trace) - side, 0)]).tolist():
        if at < resume or abs(trace.ppm[at + side - 1] - trace.ppm[at - side]) < 0.6 * _LEAST_STEP_PPM:
            continue
        # The point at the jump is skipped, as its bin may hold readings from both sides.
        before, after = trace.ppm[at - side : at], trace.ppm[at + 1 : at + side]
        step_ppm = median(after) - median(before)
        allowed_ppm = 1.8 * trace.noise_ppm + 0.02 * abs(step_ppm)
        whole = abs(after[0] - before[-1]) > 0.8 * abs(step_ppm)
        if abs(step_ppm) >= _LEAST_STEP_PPM and whole and max(before.std(), after.std()) < allowed_ppm:
            message = Message("survey.calibration_step", sensor=sensor_id, ppm=step_ppm)
            faults.append(
                Fault(kind=FaultKind.CALIBRATION_STEP, span=trace.span(at - 1, at + 1), message=message)
            )
            resume = at + side
    return faults
