"""The moment at which a decay began, and the sensor's lag, from how sharply the trace turns there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wayra.core.series import Floats
from wayra.core.times import HOUR_S, MINUTE_S
from wayra.models.air.survey.arrays import block_means
from wayra.models.air.survey.phases import Phase
from wayra.models.air.survey.trace import Trace

# Diffusion sensors take from a few seconds to three minutes; each of these is equally likely beforehand.
_LAGS_S = np.array([8.0, 18.0, 30.0, 45.0, 65.0, 90.0, 125.0, 180.0])
_MOMENTS = 25
# The fit of a decay begins once the lag bends it by less than this share.
_SETTLED_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Corner:
    """The sensor has caught up with the decay by `settled_s`. `evidence` is each lag's log-likelihood."""

    time_s: float
    settled_s: float
    evidence: Floats


def find_corner(trace: Trace, phase: Phase, earliest: int) -> Corner | None:
    """Fits a straight line that turns into the phase's decay, as a lagging sensor would see it."""
    rate, level = phase.rate_per_h / HOUR_S, trace.smooth_ppm[phase.first : phase.last + 1]
    # In a noisy trace the phase may have taken in the end of the plateau.
    near = phase.first + int(np.flatnonzero(level >= level[0] - 2 * trace.smooth_noise_ppm)[-1])
    near_s = float(trace.time_s[near])
    reach_s = max(2.5 * trace.step_s, min(max(3.5 * MINUTE_S, 0.15 / rate), 20 * MINUTE_S))
    first = max(trace.index(near_s - 2.5 * reach_s), earliest)
    last = min(trace.index(near_s + 2.5 * reach_s), phase.last)
    if last - near < 2 or last - first < 5:
        return None
    since_s = block_means(trace.time_s[first : last + 1] - near_s, 40)
    ppm = block_means(trace.ppm[first : last + 1], 40)
    # A corner needs points on both sides of it.
    moments_s = np.linspace(max(-reach_s, since_s[0]), min(reach_s, since_s[-3]), _MOMENTS)
    misfit = _misfits(since_s - moments_s[:, None], ppm, rate)

    # The grid's coarseness counts as noise, so that no one point of it wins by luck.
    coarseness = float(np.ptp(ppm)) * 0.002
    noise = trace.noise_ppm**2 * len(ppm) / (last + 1 - first)
    variance = 2 * max(misfit.min() / max(len(ppm) - 5, 1), noise) + coarseness**2
    weights = np.exp((misfit.min() - misfit) / (2 * variance))
    weights /= weights.sum()
    lagging = np.minimum(rate * _LAGS_S, 0.7)
    waits_s = _LAGS_S / (1 - lagging) * np.log(np.maximum(lagging / _SETTLED_SHARE, 1))
    settled_s = moments_s + np.minimum(waits_s, 2 / rate)[:, None]
    mean_s = float((weights * settled_s).sum())
    sd_s = float((weights * (settled_s - mean_s) ** 2).sum()) ** 0.5
    return Corner(
        time_s=near_s + float(weights.sum(axis=0) @ moments_s),
        settled_s=near_s + mean_s + 0.5 * sd_s,
        evidence=np.log(weights.sum(axis=1) + 1e-3),  # the floor keeps one odd corner from ruling
    )


def _misfits(since_s: Floats, ppm: Floats, rate: float) -> Floats:
    """The least squared misfit for each lag (rows) and moment (columns)."""
    lag = _LAGS_S[:, None, None]
    after_s = np.maximum(since_s, 0)
    fading = np.exp(-after_s / lag)
    lagging = np.where(np.abs(rate * lag - 1) < 1e-3, 0.999, rate * lag)
    line = since_s - after_s - lag * fading
    decay = (np.exp(-rate * after_s) - lagging * fading) / (1 - lagging)
    even = np.full((len(ppm), 1), 1 / len(ppm))  # a product is far quicker than a mean along a short axis
    line -= line @ even
    decay -= decay @ even
    level = ppm - ppm.mean()
    ll, ld, dd = (np.einsum("ijk,ijk->ij", a, b) for a, b in ((line, line), (line, decay), (decay, decay)))
    ll += 1e-9
    ly, dy = line @ level, decay @ level
    misfit: Floats = (
        level @ level - ly**2 / ll - (dy - ld * ly / ll) ** 2 / np.maximum(dd - ld**2 / ll, 1e-12)
    )
    return misfit


def sensor_lag_s(corners: Sequence[Corner]) -> float:
    if not corners:
        return 0.0
    evidence = np.sum([corner.evidence for corner in corners], axis=0)
    weights = np.exp(evidence - evidence.max())
    return float(weights @ _LAGS_S / weights.sum())
