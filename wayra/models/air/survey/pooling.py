"""Many estimates of air changes into one. Errors in a rate are relative, so this works in logarithms."""

import math
from collections.abc import Sequence
from dataclasses import replace

from wayra.core.findings import Estimate, Method, Ventilation
from wayra.core.times import DAY_S, HOUR_S
from wayra.models.air.survey.arrays import Z_95, overlap_s

_OLDEST_S = 30 * DAY_S
# Ventilation in use is preferred to any newer figure from the empty room for this long.
_IN_USE_PREFERRED_S = 7 * DAY_S
_MOST_POOLED = 24
# Wind, doors and windows change a room's airflow by about this much (log SD) from one day to the next.
_DAILY_CHANGE_SD = 0.25
_CHANGE_TIME_S = 12 * HOUR_S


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
    weights = weights or [1 / _variance(estimate) for estimate in estimates]
    total = sum(weights)
    value, low, high = (
        math.exp(sum(w * math.log(x) for w, x in zip(weights, column, strict=True)) / total)
        for column in zip(*((e.value, e.low, e.high) for e in estimates), strict=True)
    )
    return Estimate(value, low, high)


def _variance(estimate: Estimate) -> float:
    return (math.log(estimate.high / estimate.low) / (2 * Z_95)) ** 2 + 1e-6


def _with_spread(centre: Estimate, estimates: Sequence[Estimate], weights: Sequence[float]) -> Estimate:
    """Widened, on each side, by how far the estimates lie on that side beyond their own errors."""
    below = above = 0.0
    for estimate, weight in zip(estimates, weights, strict=True):
        offset = math.log(estimate.value / centre.value)
        excess = weight * max(offset**2 - _variance(estimate), 0) / sum(weights)
        below, above = (below + excess, above) if offset < 0 else (below, above + excess)
    return widened(centre, below=Z_95 * math.sqrt(below), above=Z_95 * math.sqrt(above))


def merge_sensors(by_sensor: Sequence[Sequence[Ventilation]]) -> list[Ventilation]:
    """Reports once what several sensors saw, with their disagreement in its interval."""
    groups: list[dict[int, Ventilation]] = []
    seen = [(sensor, estimate) for sensor, estimates in enumerate(by_sensor) for estimate in estimates]
    for sensor, estimate in sorted(seen, key=lambda pair: _variance(pair[1].ach)):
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
    return replace(group[0], ach=_with_spread(pooled(estimates), estimates, [1.0] * len(group)))


def current_ventilation(estimates: Sequence[Ventilation], at_s: float) -> Ventilation | None:
    """The room's air changes, from the evidence that had ended by `at_s`.

    Span, method and curve are those of the estimate that counted most.
    """
    known = [v for v in estimates if at_s - _OLDEST_S <= v.span.end_s <= at_s]
    in_use = [v for v in known if v.in_use and v.span.end_s >= at_s - _IN_USE_PREFERRED_S]
    recent = sorted(in_use or known, key=lambda v: (v.span.end_s, v.span.start_s))[-_MOST_POOLED:]
    if not recent:
        return None
    # Ages count from the newest evidence, so that the value stands still until there is more.
    ages_s = [recent[-1].span.end_s - v.span.end_s for v in recent]
    weights = [
        1 / (_variance(v.ach) + _change_variance(age_s)) for v, age_s in zip(recent, ages_s, strict=True)
    ]
    lead = recent[weights.index(max(weights))]
    if not agree(lead.ach, recent[-1].ach) and ages_s[recent.index(lead)] > 2 * HOUR_S:
        lead = recent[-1]  # something has changed since
    agreeing = [(v.ach, w) for v, w in zip(recent, weights, strict=True) if agree(v.ach, lead.ach)]
    centre = pooled([ach for ach, _ in agreeing], [weight for _, weight in agreeing])
    ach = _with_spread(centre, [v.ach for v in recent], weights)
    staleness = Z_95 * math.sqrt(_change_variance(max(at_s - recent[-1].span.end_s - _CHANGE_TIME_S, 0)))
    return replace(lead, ach=widened(ach, below=staleness, above=staleness))


def _change_variance(age_s: float) -> float:
    return _DAILY_CHANGE_SD**2 * math.log1p(age_s / _CHANGE_TIME_S)
