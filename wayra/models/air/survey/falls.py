"""Reads a fall of the trace: which of its phases are decays, and how likely it is that people stayed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from wayra.core.findings import Baseline, Declined, Estimate
from wayra.core.messages import Message
from wayra.core.times import HOUR_S, MINUTE_S, Span
from wayra.models.air.survey.arrays import overlap_s
from wayra.models.air.survey.descent import LEAST_STAYING_PPM, Descent, measure_descent
from wayra.models.air.survey.exponential import Destination
from wayra.models.air.survey.phases import Phase, find_phases
from wayra.models.air.survey.swings import LEAST_FALL_KNOWN_EMPTY_PPM, Swing
from wayra.models.air.survey.trace import Trace

# A smaller fall is as likely to be outdoor air, the sensor or the crowd's breathing that changed.
_LEAST_FALL_PPM = 80.0
_LEAST_FALL_SHARE = 0.18
_DRIFT_PPM_H = 5.0
# The odds, before looking, that some people stayed; higher in a room not yet seen empty, and where the
# fall then gathers pace.
_STAY_ODDS = 0.3
_STAY_ODDS_NEVER_EMPTY = 0.6
_STAY_ODDS_BEFORE_FASTER = 1.5
# A shorter phase is the rounded corner of the next one.
_SHOULDER_S = 5 * MINUTE_S
_SAME_RATE = math.log(1.25)


@dataclass(frozen=True)
class Fall:
    span: Span
    descents: tuple[Descent, ...]

    @property
    def measured_ppm(self) -> float:
        return sum(d.fall_ppm for d in self.descents if isinstance(d.verdict, Estimate))

    @property
    def worth(self) -> float:
        """One clean decay tells more than a ragged curve through all of the fall."""
        measured = ((d.fall_ppm, d.verdict) for d in self.descents if isinstance(d.verdict, Estimate))
        return sum(fall_ppm / math.log(ach.high / ach.low) for fall_ppm, ach in measured)

    @property
    def declined(self) -> Declined | None:
        """Why its largest phase was of no use, if none was."""
        if not self.descents:
            return Declined(self.span, Message("survey.too_weak"))
        largest = max(self.descents, key=lambda descent: descent.fall_ppm)
        if self.measured_ppm or isinstance(largest.verdict, Estimate):
            return None
        return Declined(Span(largest.start_s, largest.fitted.end_s), largest.verdict)


@dataclass(frozen=True)
class FallReader:
    """`empty` are the times when the room is known to have had nobody in it."""

    trace: Trace
    baseline: Baseline
    empty: Sequence[Span]

    def read(self, swing: Swing, earliest: int) -> Fall:
        """`earliest` is where the rise before it began."""
        span = self.trace.span(swing.first, swing.last)
        if not self._is_clear(swing.first, swing.last):
            return Fall(span, ())
        falls, enough_ppm = [], 0.5 * self.trace.fall_ppm(swing.first, swing.last)
        for phases in find_phases(self.trace, swing.first, swing.last, self.baseline.ppm):
            falls.append(Fall(span, self._descents(phases, earliest)))
            if falls[-1].measured_ppm > enough_ppm:
                break
        return max(falls, key=lambda fall: (fall.worth, sum(d.fall_ppm for d in fall.descents)))

    def _is_empty(self, first: int, last: int) -> bool:
        span = self.trace.span(first, last)
        return sum(overlap_s(span, other) for other in self.empty) > 0.5 * span.duration_s

    def _is_clear(self, first: int, last: int) -> bool:
        excess_ppm = float(self.trace.smooth_ppm[first]) - self.baseline.ppm
        least_ppm = LEAST_FALL_KNOWN_EMPTY_PPM if self._is_empty(first, last) else _LEAST_FALL_PPM
        least_ppm = max(least_ppm, 6 * self.trace.smooth_noise_ppm, _LEAST_FALL_SHARE * excess_ppm)
        drift_ppm = _DRIFT_PPM_H * self.trace.span(first, last).duration_s / HOUR_S
        return self.trace.fall_ppm(first, last) >= least_ppm and excess_ppm >= _LEAST_FALL_PPM + drift_ppm

    def _descents(self, phases: Sequence[Phase], earliest: int) -> tuple[Descent, ...]:
        """Two in a row that show one rate in an empty room were cut needlessly, and are measured as one."""
        measured = dict(self._measure(phases, earliest))
        for a, b in pairwise(measured):
            if rate := _shared_rate(measured[a], measured[b]):
                whole = Phase(phases[a].first, phases[b].last, rate)
                return self._descents([*phases[:a], whole, *phases[b + 1 :]], earliest)
        return tuple(measured.values())

    def _measure(self, phases: Sequence[Phase], earliest: int) -> Iterator[tuple[int, Descent]]:
        for index, phase in enumerate(phases):
            if self._is_clear(max(phase.first - 1, phases[0].first), phase.last):
                toward = Destination(self.baseline, self._stay_odds(phase, phases[index + 1 :]))
                yield index, measure_descent(self.trace, phase, earliest=earliest, toward=toward)
            if index and self.trace.span(phase.first, phase.last).duration_s > _SHOULDER_S:
                earliest = phase.first

    def _stay_odds(self, phase: Phase, later: Sequence[Phase]) -> float:
        trace = self.trace
        if self._is_empty(phase.first, phase.last):
            return 0.0
        rates = (p.rate_per_h for p in later if trace.fall_ppm(p.first, p.last) > LEAST_STAYING_PPM)
        pace = max(rates, default=0.0) / phase.rate_per_h
        if pace > 1.5:
            return _STAY_ODDS_BEFORE_FASTER
        # People who stay must leave before the room clears, and that shows as a second decay like the first.
        left_ppm = trace.smooth_ppm[(later or [phase])[-1].last] - self.baseline.ppm
        cleared = self.baseline.measured and left_ppm < min(LEAST_STAYING_PPM, 4 * self.baseline.sd_ppm)
        if cleared and pace < 0.6:
            return 0.0
        return _STAY_ODDS if self.baseline.measured else _STAY_ODDS_NEVER_EMPTY


def _shared_rate(a: Descent, b: Descent) -> float | None:
    if a.people_stay or b.people_stay or isinstance(a.verdict, Message) or isinstance(b.verdict, Message):
        return None
    return a.verdict.value if abs(math.log(a.verdict.value / b.verdict.value)) < _SAME_RATE else None
