"""The survey itself: check each sensor, read the room through each, and put the results together."""

from collections.abc import Sequence
from dataclasses import replace

from wayra.core.findings import Declined, Fault, FaultKind, SensorFindings, Ventilation
from wayra.core.times import Span
from wayra.core.units import SEA_LEVEL_HPA
from wayra.models.air.survey.arrays import inside, joined, overlap_s, without
from wayra.models.air.survey.baseline import baseline_faults, choose_baseline, find_floor
from wayra.models.air.survey.calibration import calibration_steps, realigned_ppm
from wayra.models.air.survey.combine import Cleaned, combine_cleaned, disagreements
from wayra.models.air.survey.contract import RoomFacts, SensorLog, Survey
from wayra.models.air.survey.corner import sensor_lag_s
from wayra.models.air.survey.evidence import gather_evidence
from wayra.models.air.survey.faults import find_faults
from wayra.models.air.survey.pooling import merge_sensors
from wayra.models.air.survey.trace import Trace


def survey_room(logs: Sequence[SensorLog], facts: RoomFacts, day: Span) -> Survey:
    """What the logs show of `day`. They should reach half a day beyond it on both sides, if they can.

    The air and the faults cover the whole of the logs, but a fault of the baseline is dated within `day`.
    Occupied periods and ventilation reach at least to the night on each side of it.
    """
    sensors = [Cleaned.of(log) for log in logs]
    checks = [_check_sensor(sensor, facts, day) for sensor in sensors]
    checked, traces = [found for found, _ in checks], [trace for _, trace in checks]
    evidence = [
        gather_evidence(trace, found, facts, day) for trace, found in zip(traces, checked, strict=True)
    ]
    odd_ones = disagreements(traces, checked, [log.label for log in logs])
    findings = tuple(
        replace(
            found,
            faults=tuple(sorted((*found.faults, *odd), key=lambda fault: fault.span)),
            lag_s=sensor_lag_s(seen.corners) or next((f.lag_s for f in log.earlier[::-1] if f.lag_s), 0.0),
        )
        for log, found, seen, odd in zip(logs, checked, evidence, odd_ones, strict=True)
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


def _check_sensor(sensor: Cleaned, facts: RoomFacts, day: Span) -> tuple[SensorFindings, Trace]:
    """Its findings so far, and its trace without the steps of self-calibration."""
    log, trace = sensor.log, sensor.trace
    steps = calibration_steps(trace, log.label)
    trace = replace(trace, ppm=realigned_ppm(trace.time_s, trace.ppm, trace, steps))
    faults = find_faults(log)
    floor = find_floor(trace[~inside(trace.time_s, _spans(faults, FaultKind.STUCK))], facts.outdoor_ppm)
    if floor:
        heard = trace.span(0, len(trace) - 1)
        today = Span(max(heard.start_s, day.start_s), min(heard.end_s, day.end_s))
        faults += baseline_faults(floor, log, facts, today if today.duration_s > 0 else heard)
    findings = SensorFindings(
        sensor_id=log.sensor_id,
        baseline=choose_baseline(floor, log, facts, stepped=bool(steps)),
        floor=floor,
        gain=SEA_LEVEL_HPA / facts.pressure_hpa if log.compensated is False else 1.0,
        faults=(*faults, *steps),
    )
    return findings, trace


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
