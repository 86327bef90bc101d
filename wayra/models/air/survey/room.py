"""The survey itself: check each sensor, read the room through each, and put the results together."""

import math
from collections.abc import Sequence
from dataclasses import replace

from wayra.core.findings import Declined, Fault, FaultKind, SensorFindings, Ventilation
from wayra.core.times import Span
from wayra.core.units import SEA_LEVEL_HPA
from wayra.models.air.survey.arrays import inside, joined, overlap_s, without
from wayra.models.air.survey.baseline import baseline_faults, choose_baseline, find_floor
from wayra.models.air.survey.combine import Cleaned, combine_cleaned, disagreements
from wayra.models.air.survey.contract import RoomFacts, SensorLog, Survey
from wayra.models.air.survey.corner import sensor_lag_s
from wayra.models.air.survey.evidence import gather_evidence
from wayra.models.air.survey.faults import calibration_steps, frozen_readings, impossible_readings
from wayra.models.air.survey.pooling import merge_sensors
from wayra.models.air.survey.trace import Trace


def survey_room(logs: Sequence[SensorLog], facts: RoomFacts, day: Span) -> Survey:
    """Everything that the logs show. They should reach half a day beyond `day` on both sides, if they can.

    Baselines are for `day`; spans, estimates and faults cover the whole of the logs.
    """
    sensors = [Cleaned.of(log) for log in logs]
    traces = [sensor.trace for sensor in sensors]
    checked = [_check_sensor(sensor, facts, day) for sensor in sensors]
    evidence = [gather_evidence(trace, found, facts) for trace, found in zip(traces, checked, strict=True)]
    findings = tuple(
        replace(
            found,
            faults=tuple(sorted((*found.faults, *odd), key=lambda fault: fault.span)),
            lag_s=sensor_lag_s(seen.corners) or next((f.lag_s for f in log.earlier[::-1] if f.lag_s), 0.0),
        )
        for log, found, seen, odd in zip(logs, checked, evidence, disagreements(traces, checked), strict=True)
    )
    ventilation = merge_sensors([seen.ventilation for seen in evidence])
    occupied = [
        span
        for seen, found in zip(evidence, findings, strict=True)
        for span in without(seen.occupied, _spans(found.faults, FaultKind.STUCK) if len(logs) > 1 else ())
    ]
    return Survey(
        sensors=findings,
        air=combine_cleaned(sensors, findings),
        occupied=tuple(joined(occupied)),
        ventilation=tuple(ventilation),
        declined=_unanswered([declined for seen in evidence for declined in seen.declined], ventilation),
    )


def _check_sensor(sensor: Cleaned, facts: RoomFacts, day: Span) -> SensorFindings:
    log, trace = sensor.log, sensor.trace
    faults = [*impossible_readings(log.series, log.sensor_id), *frozen_readings(log.series, log.sensor_id)]
    working = trace[~inside(trace.time_s, _spans(faults, FaultKind.STUCK))]
    steps = calibration_steps(working, log.sensor_id)
    calibrated = _calibration_of(day, working, steps)
    floor = find_floor(calibrated)
    stepped = any(step.span.start_s <= calibrated.time_s[0] for step in steps)
    baseline = choose_baseline(floor, log, facts, stepped=stepped)
    for step in steps:
        if day.overlaps(step.span):  # one baseline cannot be right on both sides
            before_ppm, after_ppm = (
                working.ppm[working.index(s)] for s in (step.span.start_s, step.span.end_s)
            )
            baseline = replace(baseline, sd_ppm=math.hypot(baseline.sd_ppm, (after_ppm - before_ppm) / 2))
    if len(calibrated):
        seen = calibrated.span(0, len(calibrated) - 1)
        if overlap_s(seen, day):
            seen = Span(max(seen.start_s, day.start_s), min(seen.end_s, day.end_s))
        faults += baseline_faults(floor, log, facts, seen)
    return SensorFindings(
        sensor_id=log.sensor_id,
        baseline=baseline,
        floor=floor,
        gain=SEA_LEVEL_HPA / facts.pressure_hpa if log.compensated is False else 1.0,
        faults=(*faults, *steps),
    )


def _calibration_of(day: Span, trace: Trace, steps: Sequence[Fault]) -> Trace:
    """The readings between self-calibrations that cover most of the day."""
    if not steps:
        return trace
    between = without([trace.span(0, len(trace) - 1)], (step.span for step in steps))
    return trace[inside(trace.time_s, [max(between, key=lambda span: overlap_s(span, day))])]


def _spans(faults: Sequence[Fault], kind: FaultKind) -> list[Span]:
    return [fault.span for fault in faults if fault.kind is kind]


def _unanswered(declined: Sequence[Declined], ventilation: Sequence[Ventilation]) -> tuple[Declined, ...]:
    """Each refusal once, unless another sensor or method measured that stretch."""
    kept: list[Declined] = []
    for refusal in sorted(declined, key=lambda d: d.span):
        others = [v.span for v in ventilation] + [d.span for d in kept[-1:]]
        if not any(overlap_s(refusal.span, span) > refusal.span.duration_s / 2 for span in others):
            kept.append(refusal)
    return tuple(kept)
