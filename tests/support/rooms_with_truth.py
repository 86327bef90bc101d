"""CO2 logs whose ventilation is known, from a room model that shares no code with the product."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.signal import lfilter

from wayra.core.series import Series
from wayra.core.times import Span

START_S = 1_772_431_200.0  # 2026-03-02T06:00:00Z
OUTDOORS_PPM = 430.0
_TICK_S = 5.0


@dataclass(frozen=True)
class Stage:
    """`level_ppm` is the excess at which the people present would hold the room; 0 when it is empty."""

    minutes: float
    ach: float
    level_ppm: float = 0.0


@dataclass(frozen=True)
class Flaws:
    """What the sensor and the crowd do to a perfect curve. `memory_s` correlates half of the noise."""

    step_s: float = 60.0
    noise_ppm: float = 8.0
    memory_s: float = 120.0
    offset_ppm: float = 0.0
    drift_ppm_h: float = 0.0
    lag_s: float = 45.0
    spikes_per_h: float = 0.0
    gaps_per_h: float = 0.0
    wander: float = 0.0


@dataclass(frozen=True)
class Truth:
    series: Series
    stages: list[Stage]
    spans: list[Span]
    time_s: np.ndarray
    excess_ppm: np.ndarray

    def stage_at(self, span):
        """The index of the stage that holds most of the span."""
        return int(np.argmax([min(s.end_s, span.end_s) - max(s.start_s, span.start_s) for s in self.spans]))

    def excess_at(self, time_s):
        return np.interp(time_s, self.time_s, self.excess_ppm)


def simulate(stages, flaws=None, seed=0, start_ppm=0.0):
    flaws, rng = flaws or Flaws(), np.random.default_rng(seed)
    ticks = [round(stage.minutes * 60 / _TICK_S) for stage in stages]
    edges = np.cumsum([0, *ticks])
    effort = 1 + flaws.wander * _slow_noise(rng, edges[-1], 900 / _TICK_S)
    parts = [np.array([start_ppm])]
    for stage, first, stop in zip(stages, edges, edges[1:], strict=False):
        kept = np.exp(-stage.ach * _TICK_S / 3600)
        parts.append(_low_pass(stage.level_ppm * effort[first:stop], kept, parts[-1][-1]))
    excess = np.concatenate(parts)
    time_s = START_S + _TICK_S * np.arange(len(excess))
    spans = [Span(time_s[a], time_s[b]) for a, b in pairwise(edges)]
    present = np.repeat([stage.level_ppm > 0 for stage in stages], ticks)
    return Truth(_sense(time_s, excess, present, flaws, rng), list(stages), spans, time_s, excess)


def _sense(time_s, excess, present, flaws, rng):
    hours = (time_s[-1] - time_s[0]) / 3600
    at_sensor = excess.copy()
    for tick in np.flatnonzero(present & (rng.random(len(present)) < flaws.spikes_per_h * _TICK_S / 3600)):
        at_sensor[tick : tick + 3] += rng.uniform(200, 900) * (1 + flaws.lag_s / 15)  # a 15 s breath
    if flaws.lag_s:
        at_sensor = _low_pass(at_sensor, np.exp(-_TICK_S / flaws.lag_s), excess[0])
    read_s = np.arange(time_s[0] + rng.uniform(0, flaws.step_s), time_s[-1], flaws.step_s)
    noise = rng.normal(size=len(read_s)) + _slow_noise(rng, len(read_s), flaws.memory_s / flaws.step_s)
    ppm = OUTDOORS_PPM + flaws.offset_ppm + np.interp(read_s, time_s, at_sensor)
    ppm += flaws.drift_ppm_h * (read_s - time_s[0]) / 3600 + flaws.noise_ppm * noise / 2**0.5
    kept = np.ones(len(read_s), bool)
    for gap_s in rng.uniform(time_s[0], time_s[-1], rng.poisson(flaws.gaps_per_h * hours)):
        kept &= (read_s < gap_s) | (read_s > gap_s + rng.uniform(120, 1200))
    return Series.of(read_s[kept], np.round(ppm[kept]))


def _low_pass(values, kept, start):
    return lfilter([1 - kept], [1, -kept], values, zi=[kept * start])[0]


def _slow_noise(rng, count, memory):
    kept = np.exp(-1 / memory)
    return _low_pass(rng.normal(size=count) * ((1 + kept) / (1 - kept)) ** 0.5, kept, rng.normal())


SCENES = ("plain", "stragglers", "window", "begins full", "empty")


def random_room(scene, seed):
    """From 0.1 to 40 ACH, read every second to every 15 minutes, but at least twice an air change."""
    rng = np.random.default_rng([SCENES.index(scene), seed])
    ach = float(np.exp(rng.uniform(np.log(0.1), np.log(10 if scene == "window" else 40))))
    change_min = 60 / ach
    window_ach = ach * rng.uniform(2.5, 4 if ach > 3 else 10)
    longest_step_s = 1800 / (window_ach if scene == "window" else ach)
    flaws = Flaws(
        step_s=float(rng.choice([s for s in (1, 10, 30, 60, 120, 300, 600, 900) if s <= longest_step_s])),
        noise_ppm=rng.uniform(3, 20),
        memory_s=rng.uniform(20, 300),
        offset_ppm=rng.uniform(-70, 90),
        drift_ppm_h=rng.normal(0, 2 if scene == "empty" else 0.7),
        lag_s=rng.uniform(5, min(120, longest_step_s)),
        spikes_per_h=rng.uniform(0, 1.5),
        gaps_per_h=rng.choice([0, 0.15]),
        wander=rng.uniform(0, 0.06),
    )
    fill_min = rng.uniform(50, 180)
    peak_ppm = float(np.exp(rng.uniform(np.log(350), np.log(3500))))
    level_ppm = peak_ppm / -np.expm1(-fill_min / change_min)
    before, full = Stage(rng.uniform(30, 120), ach), Stage(fill_min, ach, level_ppm)
    pause = Stage(max(min(rng.uniform(0.6, 3) * change_min, 300), 15), ach)
    after = Stage(max(min(rng.uniform(2, 8) * change_min, 720), 30), ach)
    staying = Stage(max(min(rng.uniform(2, 4) * change_min, 600), 20), ach, rng.uniform(0.1, 0.4) * peak_ppm)
    shut = Stage(rng.uniform(0.4, 0.9) * change_min, ach)
    stages = {
        "plain": [before, full, pause, full, after],
        "stragglers": [before, full, staying, full, after],
        "window": [before, full, shut, Stage(max(rng.uniform(2, 6) * 60 / window_ach, 30), window_ach)],
        "begins full": [full, after],
        "empty": [Stage(rng.uniform(300, 1440), ach)],
    }[scene]
    return simulate(stages, flaws, seed, start_ppm=peak_ppm if scene == "begins full" else 0.0)


def is_measurable(truth, index):
    """A stage that falls by 200 ppm and 30 % of its excess, over five minutes and five readings or more."""
    span, stage = truth.spans[index], truth.stages[index]
    start_ppm, end_ppm = truth.excess_at([span.start_s, span.end_s])
    active = Span(span.start_s, min(span.end_s, span.start_s + 3 * 3600 / stage.ach))
    readings = len(truth.series.within(active))
    return start_ppm - end_ppm > max(200, 0.3 * start_ppm) and span.duration_s >= 300 and readings >= 5
