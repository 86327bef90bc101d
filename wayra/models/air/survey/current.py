"""The one figure that stands for a room's ventilation, out of all that has been measured in it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wayra.core.findings import Z_95, Method, Ventilation
from wayra.core.series import Floats
from wayra.core.times import DAY_S, HOUR_S, MINUTE_S
from wayra.models.air.survey.arrays import Mask
from wayra.models.air.survey.pooling import log_variance, pooled, widened, with_spread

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
# Wind, doors and windows change a room's airflow by about this much (log SD) from one hour, and from one
# day, to the next.
_HOURLY_CHANGE_SD = 0.04
_DAILY_CHANGE_SD = 0.25
_CHANGE_TIME_S = 12 * HOUR_S


def current_ventilation(estimates: Sequence[Ventilation], at_s: float) -> Ventilation | None:
    """The room's air changes, from the evidence that had ended by `at_s`.

    It is the rate that held for most of the recent time, so a short airing does not become the room's
    figure. Span, method and curve are those of the most exact of the estimates that agree on it.
    """
    recent = _recent(estimates, at_s)
    if not recent:
        return None
    achs = [v.ach for v in recent]
    ends_s, durations_s, values, variances = np.array(
        [(v.span.end_s, v.span.duration_s, v.ach.value, log_variance(v.ach)) for v in recent]
    ).T
    # Ages count from the newest evidence, so that the value stands still until there is more.
    ages_s = ends_s[-1] - ends_s
    # Each speaks for its share of the room's recent time, and for less if it is vague.
    votes = (np.minimum(durations_s, _LONGEST_VOTE_S) + MINUTE_S) / (1 + ages_s / _VOTE_FADES_S) ** 2
    votes /= variances + _VAGUE_SD**2
    usual = _most_voted(np.log(values), durations_s, votes)
    # Mass balances all share the error of the head count, so no number of them improves on a decay.
    decays = usual & [v.method is Method.DECAY for v in recent]
    weights = (decays if decays.any() else usual) / (variances + _change_variance(ages_s))
    ach = with_spread(pooled(achs, weights.tolist()), achs, votes.tolist())
    stale_s = np.maximum(at_s - ends_s[-1] - _CHANGE_TIME_S, 0)
    change = Z_95 * math.sqrt(_HOURLY_CHANGE_SD**2 + _change_variance(stale_s))
    return replace(recent[int(weights.argmax())], ach=widened(ach, below=change, above=change))


def _recent(estimates: Sequence[Ventilation], at_s: float) -> list[Ventilation]:
    """The latest of the room in use or, failing that, of any kind; oldest first."""
    in_use_s, oldest_s = at_s - _IN_USE_PREFERRED_S, at_s - _OLDEST_S
    known = [v for v in estimates if in_use_s <= v.span.end_s <= at_s and v.in_use]
    known = known or [v for v in estimates if oldest_s <= v.span.end_s <= at_s]
    return sorted(known, key=lambda v: (v.span.end_s, v.span.start_s))[-_MOST_POOLED:]


def _most_voted(log_rates: Floats, durations_s: Floats, votes: Floats) -> Mask:
    """Which estimates are in the group of like rates that has most votes."""
    groups = np.abs(log_rates[:, None] - log_rates) < _ALIKE
    lasted = groups @ durations_s >= _LEAST_SUPPORT_S
    winner: Mask = groups[np.lexsort((groups @ votes, lasted))[-1]]
    return winner


def _change_variance(age_s: Floats) -> Floats:
    return _DAILY_CHANGE_SD**2 * np.log1p(age_s / _CHANGE_TIME_S)
