"""Faults that one sensor's readings show by themselves."""

import numpy as np

from wayra.core.findings import Fault, FaultKind
from wayra.core.messages import Message
from wayra.core.series import Floats, Series
from wayra.core.times import HOUR_S, MINUTE_S, Span
from wayra.models.air.survey.arrays import joined, runs
from wayra.models.air.survey.trace import LOWEST_READING_PPM

_LOWEST_RAIL_PPM = 2000
_FEWEST_STUCK_READINGS = 10
_STUCK_AFTER_NOISE_S = 2 * HOUR_S
_STUCK_S = 6 * HOUR_S
# Coarse sensors, and those that clamp at 400 ppm, rightly repeat one value through an empty weekend.
_STUCK_NEAR_OUTDOORS_S = 24 * HOUR_S
_NEAR_OUTDOORS_PPM = 520.0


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
    changes, varied = np.diff(lead_in_ppm), len(set(lead_in_ppm.tolist())) >= 6
    lively = varied and (np.count_nonzero(changes[1:] * changes[:-1] < 0) >= 4 or np.abs(changes).min() > 3)
    if lead_in_ppm[-1] > _NEAR_OUTDOORS_PPM:
        return _STUCK_AFTER_NOISE_S if lively else _STUCK_S
    clamped = lead_in_ppm[-1] <= lead_in_ppm.min()
    return _STUCK_S if lively and not clamped else _STUCK_NEAR_OUTDOORS_S
