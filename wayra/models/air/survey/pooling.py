"""Many estimates of air changes into one. Errors in a rate are relative, so this works in logarithms."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress

from wayra.core.findings import Estimate, Method, Ventilation
from wayra.core.times import DAY_S, HOUR_S, MINUTE_S
from wayra.models.air.survey.arrays import Z_95, overlap_s

_OLDEST_S = 30 * DAY_S
# Ventilation in use is preferred to any newer figure from the empty room for this long.
_IN_USE_PREFERRED_S = 7 * DAY_S
_MOST_POOLED = 24
# Rates within this factor vote together. One seen for only minutes in all loses to any seen for longer.
_ALIKE = math.log(1.5)
_LEAST_SUPPORT_S = 30 * MINUTE_S
_LONGEST_VOTE_S = HOUR_S
_VOTE_FADES_S = 8 * HOUR_S
_VAGUE_SD = 0.12
# Wind, doors and windows change a room's airflow by about this much (log SD) from one day to the next.
_DAILY_CHANGE_SD = 0.25
_CHANGE_TIME_S = 12 * HOUR_S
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


def steadied(decays: Sequence[Ventilation]) -> list[Ventilation]:
    """Moves each value, within its own interval, toward decays of the same hours that it may well equal."""
    return [_steadied(decay, [d for d in decays if d is not decay]) for decay in decays]


def _steadied(decay: Ventilation, others: Sequence[Ventilation]) -> Ventilation:
    ach, pull, precision = decay.ach, 0.0, 0.0
    for other in others:
        apart_s = max(other.span.start_s - decay.span.end_s, decay.span.start_s - other.span.end_s)
        if not _SAME_FALL_S < apart_s < _SAME_CONDITIONS_S or _variance(other.ach) > 2 * _variance(ach):
            continue
        offset = math.log(other.ach.value / ach.value)
        own = (math.log((ach.high if offset > 0 else ach.low) / ach.value) / Z_95) ** 2
        theirs = _variance(other.ach) + _SAME_CONDITIONS_SD**2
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

    It is the rate that held for most of the recent time, so a short airing does not become the room's
    figure. Span, method and curve are those of the most exact of the estimates that agree on it.
    """
    known = [v for v in estimates if at_s - _OLDEST_S <= v.span.end_s <= at_s]
    in_use = [v for v in known if v.in_use and v.span.end_s >= at_s - _IN_USE_PREFERRED_S]
    recent = sorted(in_use or known, key=lambda v: (v.span.end_s, v.span.start_s))[-_MOST_POOLED:]
    if not recent:
        return None
    # Ages count from the newest evidence, so that the value stands still until there is more.
    newest_s = recent[-1].span.end_s
    changes = [_change_variance(newest_s - v.span.end_s) for v in recent]
    votes = [_vote(v, newest_s - v.span.end_s) for v in recent]
    logs = [math.log(v.ach.value) for v in recent]
    alike = [[abs(x - at) < _ALIKE for x in logs] for at in logs]
    usual = max(alike, key=lambda group: _support(compress(recent, group), compress(votes, group)))
    weights = [
        is_usual / (_variance(v.ach) + change)
        for v, is_usual, change in zip(recent, usual, changes, strict=True)
    ]
    achs = [v.ach for v in recent]
    ach = _with_spread(pooled(achs, weights), achs, votes)
    staleness = Z_95 * math.sqrt(_change_variance(max(at_s - newest_s - _CHANGE_TIME_S, 0)))
    return replace(recent[weights.index(max(weights))], ach=widened(ach, below=staleness, above=staleness))


def _support(group: Iterable[Ventilation], votes: Iterable[float]) -> tuple[bool, float]:
    return sum(v.span.duration_s for v in group) >= _LEAST_SUPPORT_S, sum(votes)


def _vote(ventilation: Ventilation, age_s: float) -> float:
    """How much of the room's recent time an estimate speaks for, less if it is vague."""
    duration_s = min(ventilation.span.duration_s, _LONGEST_VOTE_S) + MINUTE_S
    return duration_s / (1 + age_s / _VOTE_FADES_S) ** 2 / (_variance(ventilation.ach) + _VAGUE_SD**2)


def _change_variance(age_s: float) -> float:
    return _DAILY_CHANGE_SD**2 * math.log1p(age_s / _CHANGE_TIME_S)
