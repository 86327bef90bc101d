import numpy as np
import pytest

from tests.support.case_counts import day, series_of
from wayra.core.cases import Measure
from wayra.core.findings import Estimate
from wayra.models.epidemic.prevalence import NoPrevalence, estimate_prevalence

STEADY = series_of([100] * 30, population=1_000_000)


def test_cases_days_and_under_reporting_give_the_share():
    found = estimate_prevalence(STEADY, today=day(30))
    assert found.share.value == pytest.approx(100 * 7.5 * 5 / 1e6)
    assert found.share.low < found.share.value * 2 / 5
    assert found.share.high > found.share.value * 2
    assert (found.as_of, found.valid_until) == (day(29), day(43))
    assert "1 in 270 " in found.summary.text("en")


def test_the_users_own_figures_come_first():
    found = estimate_prevalence(STEADY, today=day(30), population=500_000, under_reporting=Estimate(1, 1, 1))
    assert found.share.value == pytest.approx(100 * 7.5 / 500_000)


def test_the_range_widens_with_age():
    fresh, old = (estimate_prevalence(STEADY, today=day(n)).share for n in (30, 43))
    assert old.low < fresh.low < old.value == fresh.value < fresh.high < old.high


def test_days_after_today_are_not_used():
    found = estimate_prevalence(series_of([100] * 20 + [900] * 10, population=1_000_000), today=day(19))
    assert (found.as_of, found.share.value) == (day(19), pytest.approx(0.00375))


@pytest.mark.parametrize(
    ("series", "today", "reason"),
    [
        (STEADY, 44, "old"),
        (series_of([100] * 10 + [np.nan] * 20, population=1e6), 30, "old"),
        (STEADY, -5, "no_week"),
        (series_of([100] * 20 + [np.nan] * 8 + [100] * 2, population=1e6), 30, "no_week"),
        (series_of([100] * 30), 30, "no_population"),
        (series_of([0] * 30, population=1e6), 30, "few_cases"),
        (series_of([100] * 30, population=5000), 30, "impossible"),
        (series_of([100] * 30, population=1e6, measure=Measure.DEATHS), 30, "not_cases"),
    ],
)
def test_it_declines_with_the_reason(series, today, reason):
    found = estimate_prevalence(series, today=day(today))
    assert isinstance(found, NoPrevalence)
    assert found.summary.key == f"epidemic.prevalence_{reason}"
