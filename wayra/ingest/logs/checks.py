"""Signs that a log which reads well is not what it seems."""

import time

import numpy as np

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.series import Series
from wayra.core.times import DAY_S, format_time
from wayra.ingest.logs import names
from wayra.ingest.logs.arrays import median
from wayra.ingest.logs.header import Header

_NOT_PPM = 30.0  # percent, volts or a grade
_BELOW_ANY_AIR_PPM = 250.0
_ESTIMATE_FLOOR_PPM = 400.0  # where the CCS811, SGP30 and ENS160 rest
_AT_FLOOR_SHARE = 0.2


def check_series(series: Series, header: Header, column: str) -> list[Message]:
    warnings, usual_ppm = [], median(series.co2_ppm)
    if series.co2_ppm.max() < _NOT_PPM:
        raise InputError(Message("logs.not_ppm", column=column, usual=usual_ppm))
    if usual_ppm < _BELOW_ANY_AIR_PPM:
        warnings.append(Message("logs.too_low", column=column, usual=usual_ppm))
    resting = np.mean(series.co2_ppm == _ESTIMATE_FLOOR_PPM) > _AT_FLOOR_SHARE
    if resting and series.co2_ppm.min() == _ESTIMATE_FLOOR_PPM and header.matching(names.VOC):
        warnings.append(Message("logs.like_estimate", column=column))
    if series.time_s[-1] > time.time() + DAY_S:
        warnings.append(Message("logs.in_future", last=format_time(series.time_s[-1])))
    return warnings
