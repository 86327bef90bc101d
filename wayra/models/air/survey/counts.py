"""Known head counts, as the CO2 that they add to the room's air."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wayra.core.findings import SensorFindings
from wayra.core.times import HOUR_S, MINUTE_S, Span
from wayra.core.units import PPM
from wayra.models.air.survey.arrays import joined, overlap_s, within
from wayra.models.air.survey.contract import Gathering, RoomFacts
from wayra.models.air.survey.descent import Descent
from wayra.models.air.survey.trace import Trace

# A count that lasts longer, or spans all the readings, says how many come but not when.
_LONGEST_TIMED_S = 12 * HOUR_S
# A level that stays above this share of its peak is one crowd that does not leave.
_STEADY_SHARE = 0.6
# A fall that loses less than this share of what the counted people emit is not them leaving.
_LULL_SHARE = 0.35
_SHORTEST_LULL_S = 15 * MINUTE_S


@dataclass(frozen=True)
class Counts:
    """When the room is known `empty`; when its people are `counted`; and which of those are `timed`."""

    gatherings: tuple[Gathering, ...]
    volume_m3: float | None
    empty: list[Span]
    counted: list[Span]
    timed: list[Span]

    @classmethod
    def of(cls, facts: RoomFacts, heard: Span) -> Counts:
        empty = joined(g.span for g in facts.gatherings if g.co2_m3h <= 0)
        counted = joined(g.span for g in facts.gatherings if g.co2_m3h > 0 and facts.volume_m3)
        timed = [
            s for s in counted if s.duration_s <= _LONGEST_TIMED_S and overlap_s(s, heard) < heard.duration_s
        ]
        return cls(facts.gatherings, facts.volume_m3, empty, counted, timed)

    def emitted_ppm(self, span: Span) -> float:
        """How far their CO2 would raise the level of a sealed room over the span."""
        emitted_m3 = sum(g.co2_m3h * overlap_s(g.span, span) for g in self.gatherings) / HOUR_S
        return emitted_m3 / (self.volume_m3 or math.inf) / PPM

    def attended(self, trace: Trace, present: Sequence[Span], baseline_ppm: float) -> list[Span]:
        """When the counted people can be taken to have been there.

        A count without times does not describe a level that creeps for days, as a drifting sensor's does.
        """

        def is_one_group(span: Span) -> bool:
            level = trace.smooth_ppm[trace.index(span.start_s) : trace.index(span.end_s) + 1]
            steady = level.min() - baseline_ppm > _STEADY_SHARE * (level.max() - baseline_ppm)
            return span.duration_s <= _LONGEST_TIMED_S or bool(steady)

        return joined([*self.timed, *within(filter(is_one_group, present), self.counted)])

    def lull(self, trace: Trace, descent: Descent, findings: SensorFindings) -> Span | None:
        """The part of a fall that counted people sat through, if it was too slow to be their leaving.

        It ends with the count, or once half the excess is gone, in case nobody reset the count.
        """
        during = max(self.timed, key=lambda span: overlap_s(span, descent.fitted), default=None)
        if during is None:
            return None
        first, last = trace.index(max(descent.start_s, during.start_s)), trace.index(descent.fitted.end_s)
        excess = trace.smooth_ppm[first : min(last, trace.index(during.end_s)) + 1] - findings.baseline.ppm
        if len(excess) < 2:
            return None
        last = first + max(int(np.count_nonzero(excess > excess[0] / 2)) - 1, 0)
        span = trace.span(first, last)
        slow = findings.gain * trace.fall_ppm(first, last) < _LULL_SHARE * self.emitted_ppm(span)
        return span if slow and span.duration_s >= _SHORTEST_LULL_S else None
