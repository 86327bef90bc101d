"""Many estimates of air changes into one. Errors in a rate are relative, so this works in logarithms."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wayra.core.findings import Z_95, Estimate, Method, Ventilation
from wayra.core.times import HOUR_S, MINUTE_S
from wayra.models.air.survey.arrays import overlap_s

# Within hours, a room whose windows and fans are left alone keeps its airflow to about this (log SD).
_SAME_CONDITIONS_S = 6 * HOUR_S
_SAME_CONDITIONS_SD = 0.07
# Closer decays are phases of one fall, which was cut there because something did change.
_SAME_FALL_S = 20 * MINUTE_S
_CHANGED_LOG_RANGE = math.log(20)


def widened(estimate: Estimate, *, below: float, above: float) -> Estimate:
    """With independent errors of these logarithmic sizes added to each side."""
    value = estimate.value
    return Estimate(
        value,
        value * math.exp(-math.hypot(math.log(value / estimate.low), below)),
        value * math.exp(math.hypot(math.log(estimate.high / value), above)),
    )


def agree(a: Estimate, b: Estimate) -> bool:
    lower, upper = sorted((a, b), key=lambda estimate: estimate.value)
    reach = math.hypot(math.log(lower.high / lower.value), math.log(upper.value / upper.low))
    return math.log(upper.value / lower.value) <= reach


def pooled(estimates: Sequence[Estimate], weights: Sequence[float] | None = None) -> Estimate:
    """A weighted mean, by precision unless told. Errors are taken as shared, so numbers do not narrow it."""
    weights = weights or [1 / log_variance(estimate) for estimate in estimates]
    logs = np.log([(estimate.value, estimate.low, estimate.high) for estimate in estimates])
    return Estimate(*np.exp(np.dot(weights, logs) / sum(weights)).tolist())


def log_variance(estimate: Estimate) -> float:
    return (math.log(estimate.high / estimate.low) / (2 * Z_95)) ** 2 + 1e-6


def with_spread(centre: Estimate, estimates: Sequence[Estimate], weights: Sequence[float]) -> Estimate:
    """Widened toward the estimates that lie further off than their own errors, but never past them."""
    below, above, total = 0.0, 0.0, sum(weights)
    for estimate, weight in zip(estimates, weights, strict=True):
        offset = math.log(estimate.value / centre.value)
        excess = weight * max(offset**2 - log_variance(estimate), 0) / total
        below, above = (below + excess, above) if offset < 0 else (below, above + excess)
    spread = widened(centre, below=Z_95 * math.sqrt(below), above=Z_95 * math.sqrt(above))
    values = [estimate.value for estimate in estimates]
    lowest, highest = min(centre.low, *values), max(centre.high, *values)
    return Estimate(centre.value, max(spread.low, lowest), min(spread.high, highest))


def steadied(decays: Sequence[Ventilation]) -> list[Ventilation]:
    """Moves each value, within its own interval, toward decays of the same hours that it may well equal."""
    return [_steadied(decay, [d for d in decays if d is not decay]) for decay in decays]


def _steadied(decay: Ventilation, others: Sequence[Ventilation]) -> Ventilation:
    ach, pull, precision = decay.ach, 0.0, 0.0
    for other in others:
        apart_s = max(other.span.start_s - decay.span.end_s, decay.span.start_s - other.span.end_s)
        if not _SAME_FALL_S < apart_s < _SAME_CONDITIONS_S or log_variance(other.ach) > 2 * log_variance(ach):
            continue
        offset = math.log(other.ach.value / ach.value)
        own = (math.log((ach.high if offset > 0 else ach.low) / ach.value) / Z_95) ** 2
        theirs = log_variance(other.ach) + _SAME_CONDITIONS_SD**2
        # Beforehand it is as likely that nothing changed as that the rate is now anything within reach.
        same = math.exp(-(offset**2) / (2 * (own + theirs))) / math.sqrt(2 * math.pi * (own + theirs))
        weight = same / (same + 1 / _CHANGED_LOG_RANGE) * own / theirs
        pull, precision = pull + weight * offset, precision + weight
    value = min(max(ach.value * math.exp(pull / (1 + precision)), ach.low), ach.high)
    # The curve still has to join the same two levels.
    hours = decay.span.duration_s / HOUR_S
    stretch = math.expm1(-ach.value * hours) / math.expm1(-value * hours)
    end_ppm = decay.start_ppm + stretch * (decay.end_ppm - decay.start_ppm)
    return replace(decay, ach=replace(ach, value=value), end_ppm=end_ppm)


def merge_sensors(by_sensor: Sequence[Sequence[Ventilation]]) -> list[Ventilation]:
    """Reports once what several sensors saw, with their disagreement in its interval."""
    groups: list[dict[int, Ventilation]] = []
    seen = [(sensor, estimate) for sensor, estimates in enumerate(by_sensor) for estimate in estimates]
    for sensor, estimate in sorted(seen, key=lambda pair: log_variance(pair[1].ach)):
        group = next((g for g in groups if sensor not in g and _same_event(g, estimate)), None)
        if group is not None:
            group[sensor] = estimate
        elif not any(sensor in g and _same_event(g, estimate) for g in groups):
            groups.append({sensor: estimate})
    return sorted((_merged(list(group.values())) for group in groups), key=lambda v: v.span)


def _same_event(group: dict[int, Ventilation], estimate: Ventilation) -> bool:
    best = next(iter(group.values()))
    shorter_s = min(best.span.duration_s, estimate.span.duration_s)
    alike = (best.method is Method.DECAY) == (estimate.method is Method.DECAY)
    return alike and overlap_s(best.span, estimate.span) > 0.3 * shorter_s


def _merged(group: list[Ventilation]) -> Ventilation:
    if len(group) == 1:
        return group[0]
    estimates = [ventilation.ach for ventilation in group]
    return replace(group[0], ach=with_spread(pooled(estimates), estimates, [1.0] * len(group)))
