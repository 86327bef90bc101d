"""One sensor's readings made fit for analysis: evenly thinned, without breath spikes, with known noise."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from wayra.core.series import Floats, Series
from wayra.core.times import MINUTE_S, Span
from wayra.models.air.survey.arrays import Indices, Mask, median, moving_mean

# Several bins still fit in one air change at 40 ACH, which takes 90 s.
BIN_S = 20.0
# Below anything that a working sensor reads, even uncompensated at 5,000 m.
LOWEST_READING_PPM = 150.0
# People can come and go unseen in a longer silence, so nothing is followed across one.
LONGEST_GAP_S = 45 * MINUTE_S

_LEAST_NOISE_PPM = 1.0
_SMOOTH_NOISE_PPM = 4.0
_LONGEST_SMOOTHING_S = 5 * MINUTE_S
_LONGEST_SPIKE_S = 5 * MINUTE_S
_LEAST_SPIKE_PPM = 40.0
_DROPOUT_PPM = 350.0


@dataclass(frozen=True, eq=False)
class Trace:
    """`last_s` is the time of the newest reading, which the mean time of its bin may precede."""

    time_s: Floats
    ppm: Floats
    step_s: float
    noise_ppm: float
    last_s: float

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Mask) -> Trace:
        time_s = self.time_s[rows]
        if not len(time_s) or time_s[-1] == self.time_s[-1]:
            return replace(self, time_s=time_s, ppm=self.ppm[rows])
        return replace(self, time_s=time_s, ppm=self.ppm[rows], last_s=float(time_s[-1]))

    def span(self, first: int, last: int) -> Span:
        end_s = self.last_s if last == len(self) - 1 else float(self.time_s[last])
        return Span(float(self.time_s[first]), end_s)

    def index(self, time_s: float) -> int:
        """Of the first point at or after that time, or else of the last."""
        return min(int(self.time_s.searchsorted(time_s)), len(self) - 1)

    def unbroken(self) -> list[Trace]:
        """The stretches between long gaps."""
        breaks = np.flatnonzero(np.diff(self.time_s) > max(LONGEST_GAP_S, 2.5 * self.step_s)) + 1
        return [self[a:b] for a, b in pairwise([0, *breaks.tolist(), len(self)]) if b > a]

    @cached_property
    def half_width(self) -> int:
        wanted = (self.noise_ppm / _SMOOTH_NOISE_PPM) ** 2
        return int(min(wanted, _LONGEST_SMOOTHING_S / self.step_s) / 2)

    @cached_property
    def smooth_ppm(self) -> Floats:
        return moving_mean(self.ppm, self.half_width)

    @property
    def smooth_noise_ppm(self) -> float:
        """A sensor's errors are correlated, so they shrink more slowly than the square root."""
        return float(self.noise_ppm / (2 * self.half_width + 1) ** 0.3)


def make_trace(series: Series) -> tuple[Trace, Mask]:
    """The trace, and which of the series' readings it left out as spikes or as no measurement."""
    left_out = ~(series.co2_ppm >= LOWEST_READING_PPM)
    time_s, ppm = series.time_s[~left_out], series.co2_ppm[~left_out]
    if not len(time_s):
        return Trace(time_s, ppm, BIN_S, _LEAST_NOISE_PPM, 0.0), left_out
    starts = _bin_starts(time_s)
    counts = np.diff(starts, append=len(time_s))
    bin_s = time_s[0] + np.add.reduceat(time_s - time_s[0], starts) / counts
    bin_ppm = np.add.reduceat(ppm, starts) / counts
    step_s = median(np.diff(bin_s)) if len(bin_s) > 1 else BIN_S
    trace = Trace(bin_s, bin_ppm, step_s, noise_ppm(bin_ppm), float(time_s[-1]))
    spikes = _spikes(trace, bin_ppm)
    if bin_ppm.min() < _DROPOUT_PPM:
        spikes |= _spikes(trace, -bin_ppm) & (bin_ppm < _DROPOUT_PPM)
    left_out[~left_out] = np.repeat(spikes, counts)
    return trace[~spikes], left_out


def noise_ppm(ppm: Floats) -> float:
    """The scatter from one value to the next, from second differences, which a smooth curve hardly has."""
    if len(ppm) < 8:
        return 10.0  # typical of NDIR sensors; so few values cannot show their own
    # The mean of the smallest 80 %, unlike a median, survives a logger that repeats each value.
    bends = np.sort(np.abs(np.diff(ppm, 2)))
    return max(float(bends[: int(0.8 * len(bends))].mean()) / (0.559 * 6**0.5), _LEAST_NOISE_PPM)


def _bin_starts(time_s: Floats) -> Indices:
    # Bins are fixed to the clock, so that overlapping windows share them.
    return np.flatnonzero(np.diff(time_s // BIN_S, prepend=-np.inf))


def _spikes(trace: Trace, ppm: Floats) -> Mask:
    """A spike jumps off the trend and is back on it within minutes. A room that fills does not come back."""
    spikes = np.zeros(len(ppm), bool)
    if len(ppm) < 3:
        return spikes
    time_s, gaps_s = trace.time_s, np.diff(trace.time_s)
    slopes = np.diff(ppm) / gaps_s
    past = np.concatenate((np.zeros(3), slopes[:-1]))
    a, b, c = past[:-2], past[1:-1], past[2:]
    trend = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))  # median of the last three
    least_ppm = max(_LEAST_SPIKE_PPM, 6 * trace.noise_ppm)
    jumps = ((slopes - trend) * gaps_s > least_ppm) & (slopes > 0)
    for before in np.flatnonzero(jumps).tolist():
        if spikes[before]:
            continue
        ahead = slice(before + 1, before + 3 + int(_LONGEST_SPIKE_S / trace.step_s))
        above = ppm[ahead] - ppm[before] - trend[before] * (time_s[ahead] - time_s[before])
        height = np.maximum.accumulate(above)
        dropped = np.maximum.accumulate(ppm[ahead]) - ppm[ahead]
        back = np.flatnonzero((above < 0.2 * height + trace.noise_ppm) & (dropped > 0.3 * height))
        if len(back) and time_s[before + back[0]] - time_s[before + 1] <= 1.1 * _LONGEST_SPIKE_S:
            tail = above[back[0]] > 2 * trace.noise_ppm and before + back[0] + 2 < len(ppm)
            spikes[before + 1 : before + 1 + back[0] + tail] = True
    return spikes
