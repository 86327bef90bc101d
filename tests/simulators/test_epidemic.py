from datetime import date, timedelta

import numpy as np
import pytest

from tests.support.case_counts import epidemic
from wayra.models.epidemic.prevalence import estimate_prevalence
from wayra.models.epidemic.rt import Trend, estimate_rt
from wayra.simulators.epidemic import demo_cases


def test_cases_grow_at_the_rate_of_their_rt_and_repeat_with_the_seed():
    cases = epidemic(1.2, days=41, first_cases=50_000).new_cases
    assert np.log(cases[40] / cases[0]) / 40 == pytest.approx(0.05, abs=0.002)
    assert cases.tolist() == epidemic(1.2, days=41, first_cases=50_000).new_cases.tolist()


def test_a_renewal_process_multiplies_by_rt_once_an_interval():
    cases = epidemic(2, days=12, first_cases=50_000, interval=np.array([0, 0, 0, 1.0])).new_cases
    assert cases[3:] / cases[:-3] == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("weekday", [0, 3, 6])
def test_the_demo_is_labelled_current_and_in_a_rising_wave(weekday):
    today = date(2026, 3, 2) + timedelta(days=weekday)
    regions = demo_cases(today)
    assert estimate_rt(regions)[0].latest.trend is Trend.GROWING
    for series in regions:
        prevalence = estimate_prevalence(series, today=today)
        assert prevalence.simulated
        assert prevalence.as_of == today - timedelta(days=1)
        assert 0.0005 < prevalence.share.value < 0.05
