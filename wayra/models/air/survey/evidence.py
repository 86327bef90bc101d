"""What one sensor shows of its room: occupied periods and air changes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wayra.core.findings import Declined, Estimate, FaultKind, Method, SensorFindings, Ventilation
from wayra.core.times import HOUR_S, MINUTE_S, Span
from wayra.models.air.survey.arrays import inside, joined, overlap_s, without
from wayra.models.air.survey.combine import shown_ppm
from wayra.models.air.survey.contract import RoomFacts
from wayra.models.air.survey.corner import Corner, sensor_lag_s
from wayra.models.air.survey.descent import Descent
from wayra.models.air.survey.falls import FallReader
from wayra.models.air.survey.filling import SHORTEST_BALANCE_S, bend_rate, mass_balance
from wayra.models.air.survey.occupancy import busy_level_ppm, find_occupied
from wayra.models.air.survey.pooling import agree
from wayra.models.air.survey.swings import find_swings
from wayra.models.air.survey.trace import Trace

_BLIND = (FaultKind.STUCK, FaultKind.SATURATED, FaultKind.CALIBRATION_STEP)
# A room that fills again this soon was only on a break, with the building still running.
_LONGEST_BREAK_S = 2 * HOUR_S
# A long gathering is balanced in pieces, fixed to the clock, so that each is recent and days agree on them.
_LONGEST_BALANCE_S = 4 * HOUR_S


@dataclass
class Evidence:
    occupied: list[Span] = field(default_factory=list)
    ventilation: list[Ventilation] = field(default_factory=list)
    declined: list[Declined] = field(default_factory=list)
    corners: list[Corner] = field(default_factory=list)


def gather_evidence(trace: Trace, findings: SensorFindings, facts: RoomFacts) -> Evidence:
    evidence = Evidence()
    blind = [fault.span for fault in findings.faults if fault.kind in _BLIND]
    empty = joined(g.span for g in facts.gatherings if g.co2_m3h <= 0)
    for stretch in trace.unbroken():
        _read_stretch(stretch, findings, facts, blind, empty, evidence)
    return evidence


def _read_stretch(
    trace: Trace,
    findings: SensorFindings,
    facts: RoomFacts,
    blind: Sequence[Span],
    empty: Sequence[Span],
    evidence: Evidence,
) -> None:
    baseline, swings = findings.baseline, find_swings(trace, findings.baseline.ppm)
    feet = [0, *(swing.first for swing in swings)]
    reader = FallReader(trace, baseline, empty)
    falls = {
        swing: reader.read(swing, foot) for swing, foot in zip(swings, feet, strict=False) if not swing.rising
    }
    occupied = without(find_occupied(trace, swings, falls, baseline), empty)
    descents = [descent for fall in falls.values() for descent in fall.descents]
    decays = [
        (d, d.verdict)
        for d in descents
        if isinstance(d.verdict, Estimate) and not _is_blind(trace, d.fitted, blind)
    ]
    corners = [decay.corner for decay, _ in decays if decay.corner]
    fillings = without(occupied, (Span(d.start_s, d.fitted.end_s) for d in descents))
    lag_s = sensor_lag_s(corners)
    bends = {span: bend_rate(trace, span, lag_s) for span in fillings}

    found = [_as_ventilation(decay, ach, bends, facts) for decay, ach in decays]
    balances = _balances(trace, without(fillings, blind), bends, findings, facts)
    found += [balance for balance in balances if isinstance(balance, Ventilation)]
    evidence.occupied += occupied
    evidence.corners += corners
    evidence.ventilation += [_in_room_ppm(ventilation, findings) for ventilation in found]
    evidence.declined += [
        fall.declined
        for swing, fall in falls.items()
        if fall.declined
        and trace.smooth_ppm[swing.first] > busy_level_ppm(baseline)
        and not _is_blind(trace, fall.declined.span, blind)
    ]
    evidence.declined += [balance for balance in balances if isinstance(balance, Declined)]


def _is_blind(trace: Trace, span: Span, blind: Sequence[Span]) -> bool:
    return bool(blind) and bool((inside(trace.time_s, [span]) & inside(trace.time_s, blind)).any())


def _as_ventilation(
    decay: Descent, ach: Estimate, bends: dict[Span, Estimate | None], facts: RoomFacts
) -> Ventilation:
    return Ventilation(
        span=decay.fitted,
        ach=ach,
        method=Method.DECAY,
        in_use=_in_use(decay, ach, bends, facts),
        start_ppm=decay.start_ppm,
        end_ppm=decay.end_ppm,
    )


def _in_use(decay: Descent, ach: Estimate, bends: dict[Span, Estimate | None], facts: RoomFacts) -> bool:
    """Whether a decay also describes the room with people in it."""
    span = decay.fitted
    before = [bend for filling, bend in bends.items() if abs(filling.end_s - decay.start_s) < 5 * MINUTE_S]
    refills = any(0 < filling.start_s - decay.start_s < _LONGEST_BREAK_S for filling in bends)
    is_open = sum(overlap_s(span, hours) for hours in facts.open_spans) > span.duration_s / 2
    if decay.people_stay and (is_open or refills or not facts.open_spans):
        return True
    if before and before[0]:
        return agree(before[0], ach)
    return not facts.vehicle and (is_open if facts.open_spans else refills)


def _balances(
    trace: Trace,
    fillings: Sequence[Span],
    bends: dict[Span, Estimate | None],
    findings: SensorFindings,
    facts: RoomFacts,
) -> list[Ventilation | Declined | None]:
    if facts.volume_m3 is None:
        return []
    counted = joined(g.span for g in facts.gatherings if g.co2_m3h > 0)
    return [
        mass_balance(
            trace,
            piece,
            facts.gatherings,
            volume_m3=facts.volume_m3,
            baseline=findings.baseline,
            gain=findings.gain,
            bend=bends.get(piece),
        )
        for span in without(fillings, without(fillings, counted))
        for piece in _pieces(span)
        if piece.duration_s >= SHORTEST_BALANCE_S
    ]


def _pieces(span: Span) -> list[Span]:
    if span.duration_s <= _LONGEST_BALANCE_S:
        return [span]
    starts_s = np.arange(
        span.start_s // _LONGEST_BALANCE_S * _LONGEST_BALANCE_S, span.end_s, _LONGEST_BALANCE_S
    )
    return [Span(max(s, span.start_s), min(s + _LONGEST_BALANCE_S, span.end_s)) for s in starts_s.tolist()]


def _in_room_ppm(ventilation: Ventilation, findings: SensorFindings) -> Ventilation:
    start_ppm, end_ppm = shown_ppm(np.array([ventilation.start_ppm, ventilation.end_ppm]), findings).tolist()
    return replace(ventilation, start_ppm=start_ppm, end_ppm=end_ppm)
