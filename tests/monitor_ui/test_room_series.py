import numpy as np
import pytest

from tests.support.lessons import MONDAY_8_S
from wayra.core.assessment import Hourly, Timeline
from wayra.core.times import DAY_S, HOUR_S
from wayra.monitor_ui.views.room.series import MOST_POINTS, coarse_points, fine_points, week_pattern


def timeline(time_s, co2_ppm, risk=np.nan):
    time_s, co2_ppm, risk = np.broadcast_arrays(*(np.array(c, float) for c in (time_s, co2_ppm, risk)))
    return Timeline(time_s, co2_ppm, *[risk] * 6)


def hourly(time_s, co2_ppm, minutes):
    time_s, co2_ppm, minutes = (np.array(column, float) for column in (time_s, co2_ppm, minutes))
    return Hourly(time_s, co2_ppm, co2_ppm - 50, co2_ppm + 50, *[minutes] * 4, co2_ppm * np.nan)


def test_thinning_a_week_keeps_its_peaks():
    co2_ppm, risk = np.full(10_080, 600.0), np.full(10_080, np.nan)
    co2_ppm[[1234, 4321]], risk[5000:5100] = (2900, 380), np.linspace(0, 0.07, 100)
    points = fine_points(timeline(np.arange(10_080) * 60, co2_ppm, risk))
    assert len(points) <= MOST_POINTS
    assert (points.co2.max(), points.co2.min(), points.risk.max()) == (2900, 380, 0.07)


def test_no_line_crosses_a_gap_or_joins_two_groups():
    points = fine_points(timeline([0, 60, 120, 180, 9000, 9060], 900, [0.01, 0.02, 0, 0.01, 0.02, 0.03]))
    assert points.run.tolist() == [1, 1, 1, 1, 2, 2]
    assert points.stay.tolist() == [1, 1, 2, 2, 3, 3]


def test_a_days_mean_is_weighted_by_the_time_measured():
    hours = hourly([0, HOUR_S, 2 * DAY_S], [500, 1200, 700], [60, 10, 60])
    points = coarse_points(hours, hours.time_s, DAY_S)
    assert points.co2.tolist() == pytest.approx([600, 700])
    assert (points.co2_max.tolist(), points.run.tolist()) == ([1250, 750], [1, 2])


def test_the_week_pattern_goes_by_the_local_clock():
    hours = hourly([MONDAY_8_S, MONDAY_8_S + 7 * DAY_S], [800, 1000], [60, 60])
    pattern = week_pattern(hours, hours.time_s - 10 * HOUR_S)
    assert pattern[22, 6] == 900  # Sunday night in Honolulu
    assert np.count_nonzero(~np.isnan(pattern)) == 1
