"""Signs that a log which reads well is not what it seems."""

import time

import numpy as np

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.series import Floats, Series
from wayra.core.times import DAY_S, format_time
from wayra.ingest.logs import names
from wayra.ingest.logs.arrays import median
from wayra.ingest.logs.header import Header
from wayra.ingest.logs.log import shown

_NOT_PPM = 30.0  # percent, volts or a grade
_BELOW_ANY_AIR_PPM = 250.0
_ESTIMATE_FLOOR_PPM = 400.0  # where the CCS811, SGP30 and ENS160 rest
_AT_FLOOR_SHARE = 0.2
_FEWEST_ZIGZAG_ROWS = 30
_ZIGZAG_ROWS = 100_000
_SENSOR_NOISE_PPM = 30.0


def check_series(series: Series, header: Header, column: str, device: str | None) -> list[Message]:
    warnings, usual_ppm = [], median(series.co2_ppm)
    if series.co2_ppm.max() < _NOT_PPM:
        raise InputError(Message("logs.not_ppm", column=column, usual=usual_ppm))
    if usual_ppm < _BELOW_ANY_AIR_PPM:
        warnings.append(Message("logs.too_low", column=column, usual=usual_ppm))
    resting = np.mean(series.co2_ppm == _ESTIMATE_FLOOR_PPM) > _AT_FLOOR_SHARE
    if resting and series.co2_ppm.min() == _ESTIMATE_FLOOR_PPM and header.matching(names.VOC):
        warnings.append(Message("logs.like_estimate", column=column))
    notes = [device or "", *(cell for row in header.above[:-1] for cell in row.cells)]
    if chip := next(filter(None, (names.ESTIMATING_CHIP.search(names.words(note)) for note in notes)), None):
        warnings.append(Message("logs.estimating_chip", chip=shown(chip[0].upper())))
    if _zigzags(series.co2_ppm):
        warnings.append(Message("logs.zigzag"))
    if series.time_s[-1] > time.time() + DAY_S:
        warnings.append(Message("logs.in_future", last=format_time(series.time_s[-1])))
    return warnings


def _zigzags(co2_ppm: Floats) -> bool:
    """Rows of sensors that take turns resemble the row before last more than their neighbour."""
    sample = co2_ppm[:_ZIGZAG_ROWS]
    if len(sample) < _FEWEST_ZIGZAG_ROWS:
        return False
    nearest, *further = (np.abs(sample[lag:] - sample[:-lag]).mean() for lag in range(1, 7))
    return bool(nearest > max(2 * min(further), _SENSOR_NOISE_PPM))
