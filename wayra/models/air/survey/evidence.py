"""What one sensor shows of its room: occupied periods and air changes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from wayra.core.findings import Declined, Estimate, FaultKind, Method, SensorFindings, Ventilation
from wayra.core.times import MINUTE_S, Span
from wayra.models.air.survey.arrays import inside, joined, within, without
from wayra.models.air.survey.combine import shown_ppm
from wayra.models.air.survey.contract import RoomFacts
from wayra.models.air.survey.corner import Corner, sensor_lag_s
from wayra.models.air.survey.counts import Counts
from wayra.models.air.survey.descent import Descent
from wayra.models.air.survey.falls import FallReader
from wayra.models.air.survey.filling import balance_pieces, bend_rate, mass_balance
from wayra.models.air.survey.nights import between_nights
from wayra.models.air.survey.occupancy import busy_level_ppm, find_occupied, find_onset
from wayra.models.air.survey.pooling import steadied
from wayra.models.air.survey.swings import find_swings
from wayra.models.air.survey.trace import Trace
from wayra.models.air.survey.use import is_airing, is_in_use, rate_before

_BLIND = (FaultKind.STUCK, FaultKind.SATURATED, FaultKind.CALIBRATION_STEP)
# People are taken to sit through an airing up to this long, unless its decay is exact enough to deny it.
_SAT_THROUGH_S = 30 * MINUTE_S
_EXACT_RATIO = 1.4
# An unmeasured fall this deep may hide a time without people, which would spoil a mass balance.
_DEEP_SHARE = 0.5


@dataclass
class Evidence:
    occupied: list[Span] = field(default_factory=list)
    ventilation: list[Ventilation] = field(default_factory=list)
    declined: list[Declined] = field(default_factory=list)
    corners: list[Corner] = field(default_factory=list)


def gather_evidence(trace: Trace, findings: SensorFindings, facts: RoomFacts, day: Span) -> Evidence:
    evidence = Evidence()
    if len(trace):
        counts = Counts.of(facts, trace.span(0, len(trace) - 1))
        for part in between_nights(trace, findings.baseline, day).unbroken():
            _Stretch(part, findings, facts, counts).add_to(evidence)
    return evidence


class _Stretch:
    """Readings without a long gap, cut into rises and falls."""

    def __init__(self, trace: Trace, findings: SensorFindings, facts: RoomFacts, counts: Counts) -> None:
        self._trace, self._findings, self._facts, self._counts = trace, findings, facts, counts
        self._blind = [fault.span for fault in findings.faults if fault.kind in _BLIND]
        self._swings = find_swings(trace, findings.baseline.ppm, known_empty=bool(counts.empty))
        self._onsets_s = [float(trace.time_s[find_onset(trace, s)]) for s in self._swings if s.rising]
        reader = FallReader(trace, findings.baseline, counts.empty)
        feet = [0, *(swing.first for swing in self._swings)]
        self._falls = {
            s: reader.read(s, foot) for s, foot in zip(self._swings, feet, strict=False) if not s.rising
        }

    def add_to(self, evidence: Evidence) -> None:
        trace, baseline = self._trace, self._findings.baseline
        descents = [descent for fall in self._falls.values() for descent in fall.descents]
        lulls = {d: lull for d in descents if (lull := self._counts.lull(trace, d, self._findings))}
        descents = [descent for descent in descents if descent not in lulls]
        present = joined([*find_occupied(trace, self._swings, self._falls, baseline), *lulls.values()])
        present = without(present, self._left_by_count())

        decays = {d: d.verdict for d in descents if isinstance(d.verdict, Estimate) and self._sees(d.fitted)}
        corners = [decay.corner for decay in decays if decay.corner]
        deep = [d for d in descents if d in decays or d.fall_ppm > _DEEP_SHARE * (d.start_ppm - baseline.ppm)]
        fillings = without(present, (Span(d.start_s, d.fitted.end_s) for d in deep))
        lag_s = sensor_lag_s(corners)
        bends = {span: bend_rate(trace, span, lag_s) for span in fillings}
        balances = self._balances(present, bends)
        balanced = [balance for balance in balances if isinstance(balance, Ventilation)]
        airings = [descent for descent in descents if self._is_airing(descent, balanced)]
        # A bend needs no head count, so it comes first as a witness to the airflow while people were in.
        witnesses = [*((s, bend) for s, bend in bends.items() if bend), *((b.span, b.ach) for b in balanced)]
        found = [self._as_ventilation(d, ach, witnesses, airing=d in airings) for d, ach in decays.items()]
        found = [*steadied(found), *balanced]

        evidence.occupied += [*present, *filter(None, map(self._sat_through, airings))]
        evidence.corners += corners
        evidence.ventilation += [self._in_room_ppm(ventilation) for ventilation in found]
        evidence.declined += [*self._declined_falls(), *(b for b in balances if isinstance(b, Declined))]

    def _sees(self, span: Span) -> bool:
        """Whether the sensor was working throughout."""
        time_s = self._trace.time_s
        return not self._blind or not (inside(time_s, [span]) & inside(time_s, self._blind)).any()

    def _refill_s(self, descent: Descent) -> float | None:
        return next((onset_s for onset_s in self._onsets_s if onset_s > descent.start_s), None)

    def _is_airing(self, descent: Descent, balanced: Sequence[Ventilation]) -> bool:
        onset_s = max((s for s in self._onsets_s if s < descent.start_s), default=descent.start_s)
        before = rate_before(descent, ((b.span, b.ach) for b in balanced))
        return is_airing(
            self._trace, descent, onset_s=onset_s, refill_s=self._refill_s(descent), before=before
        )

    def _sat_through(self, airing: Descent) -> Span | None:
        refill_s, ach = self._refill_s(airing), airing.verdict
        denied = isinstance(ach, Estimate) and ach.high < _EXACT_RATIO * ach.low and not airing.people_stay
        if denied or refill_s is None or refill_s - airing.start_s > _SAT_THROUGH_S:
            return None
        return Span(airing.start_s, refill_s)

    def _left_by_count(self) -> list[Span]:
        """A count of nobody is believed only once the level falls: while it stays up, someone is there."""
        falling = [
            Span(d.start_s, fall.span.end_s) for fall in self._falls.values() for d in fall.descents[:1]
        ]
        return within(falling, self._counts.empty)

    def _as_ventilation(
        self, decay: Descent, ach: Estimate, witnesses: Sequence[tuple[Span, Estimate]], *, airing: bool
    ) -> Ventilation:
        before = rate_before(decay, witnesses)
        in_use = is_in_use(decay, ach, refill_s=self._refill_s(decay), before=before, facts=self._facts)
        return Ventilation(
            span=decay.fitted,
            ach=ach,
            method=Method.DECAY,
            in_use=in_use and not airing,
            start_ppm=decay.start_ppm,
            end_ppm=decay.end_ppm,
        )

    def _balances(
        self, present: Sequence[Span], bends: dict[Span, Estimate | None]
    ) -> Sequence[Ventilation | Declined | None]:
        attended = self._counts.attended(self._trace, present, self._findings.baseline.ppm)
        return [
            mass_balance(self._trace, piece, self._counts, self._findings, bends.get(piece))
            for span in within(without(bends, self._blind), attended)
            for piece in balance_pieces(span)
        ]

    def _declined_falls(self) -> list[Declined]:
        busy_ppm = busy_level_ppm(self._findings.baseline)
        refusals = (f.declined for s, f in self._falls.items() if self._trace.smooth_ppm[s.first] > busy_ppm)
        return [declined for declined in refusals if declined and self._sees(declined.span)]

    def _in_room_ppm(self, ventilation: Ventilation) -> Ventilation:
        levels_ppm = shown_ppm(np.array([ventilation.start_ppm, ventilation.end_ppm]), self._findings)
        return replace(ventilation, start_ppm=float(levels_ppm[0]), end_ppm=float(levels_ppm[1]))
