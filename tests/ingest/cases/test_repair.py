import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.case_counts import day, epidemic, read, series_of, table, weekly
from wayra.core.cases import CorrectionKind
from wayra.ingest.cases.repair import repair
from wayra.models.epidemic.rt import RtOptions, estimate_rt


def changed(counts, days, factor):
    counts = counts.copy()
    counts[days] *= factor
    return counts


def held_back(counts, *stretches):
    """Each stretch's cases come on the day after it."""
    counts = counts.copy()
    for days in stretches:
        counts[days.stop] += counts[days].sum()
        counts[days] = 0
    return counts


FAULTS = {
    "weekly rows": (weekly, "spread"),
    "a week on one day": (lambda x: np.nan_to_num(weekly(x)), "spread"),
    "daily, then weekly": (lambda x: np.append(x[:42], weekly(x[42:])), "spread"),
    "no reports at weekends": (lambda x: held_back(x, *(slice(d, d + 2) for d in range(5, 80, 7))), "spread"),
    "ten days held back": (lambda x: held_back(x, slice(50, 60)), "spread"),
    "a month held back": (lambda x: held_back(x, slice(30, 60)), "gap"),
    "ten days lost": (lambda x: changed(x, slice(50, 60), 0), "gap"),
    "a revision": (lambda x: changed(x, 55, -4), "negative"),
    "a revision on the last day": (lambda x: changed(x, -1, -4), "negative"),
    "a backlog": (lambda x: changed(x, 55, 10), "backlog"),
    "a backlog on the last day": (lambda x: changed(x, -1, 6), "backlog"),
    "frozen": (lambda x: changed(x, slice(-12, None), 0), "frozen"),
    "late days": (lambda x: changed(x, slice(-3, None), [0.7, 0.4, 0.1]), "incomplete"),
    "nothing yet today": (lambda x: changed(x, -1, 0), "incomplete"),
    "a late week": (lambda x: weekly(changed(x, slice(-5, None), 0)), "incomplete"),
    "testing ends": (lambda x: weekly(changed(x, slice(49, None), 0.02)), "break"),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(("rt", "cumulative"), [(1.15, True), (0.9, False)])
def test_a_reporting_fault_is_told_and_gives_no_confident_wrong_rt(fault, rt, cumulative):
    spoil, kind = FAULTS[fault]
    counts = spoil(epidemic(rt, first_cases=2000, scatter=0.05, weekdays=True).new_cases).round()
    totals = np.where(np.isnan(counts), np.nan, np.nancumsum(counts))
    series = read(table(total_cases=totals) if cumulative else table(new_cases=counts)).series()
    assert series.cases_total == np.nansum(counts)
    assert kind in [correction.kind for correction in series.corrections]
    assert all(correction.message.text("es") for correction in series.corrections)
    estimates = estimate_rt([series], RtOptions(sigma=0.07))[0].estimates
    assert len(estimates) > 25
    # A 95 % interval misses now and then by chance, but never by much.
    misses = np.array([max(estimate.low - rt, rt - estimate.high) for estimate in estimates])
    assert np.mean(misses <= 0) >= 0.9
    assert misses.max() < 0.03


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("rt", "first_cases"), [(1.6, 20), (1.0, 400), (0.7, 500_000)])
def test_sound_counts_are_left_alone(seed, rt, first_cases):
    counts = epidemic(rt, days=60, seed=seed, first_cases=first_cases, weekdays=True).new_cases
    series = read(table(new_cases=counts)).series()
    assert (series.corrections, series.new_cases.tolist()) == ((), counts.tolist())


def test_the_quiet_days_of_a_small_outbreak_are_real_zeros():
    counts = [1, 0, 0, 2, 4, 3, 8, 11, 9, 6, 4, 3, 0, 1, 0, 0, 0, 0, 2, 0, 0, 1, 0]
    assert read(table(cases=counts)).series().new_cases.tolist() == counts


def test_a_real_fall_that_has_lasted_is_kept():
    series = epidemic(np.repeat([1.2, 0.7], [50, 9]), days=59, first_cases=2000)
    assert read(table(new_cases=series.new_cases)).series().as_of == day(58)


def test_weeks_become_a_smooth_curve_with_the_same_sums():
    counts = (1000 * np.exp(0.08 * np.arange(56))).round()
    series = read(table(new_cases=weekly(counts))).series()
    assert series.new_cases[1:] == pytest.approx(counts[7:], rel=0.005)
    assert series.new_cases[1:].reshape(-1, 7).sum(axis=1) == pytest.approx(weekly(counts)[13::7])


def test_missing_rows_are_filled_rather_than_taken_from_the_next_day():
    series = read(table(new_cases=changed(np.full(40, 200.0), slice(20, 23), np.nan))).series()
    assert series.new_cases == pytest.approx(200)
    [gap] = series.corrections
    assert (gap.kind, gap.count, gap.first, gap.last) == (CorrectionKind.GAP, 3, day(20), day(22))


def test_monthly_counts_give_no_rt():
    counts = np.full(361, np.nan)
    counts[::30] = [900, 1500, 1200, 3000, 2500, 4000, 3100, 2000, 2600, 1500, 1700, 900, 1000]
    assert estimate_rt([read(table(new_cases=counts)).series()])[0].estimates == ()


def test_until_cuts_before_repairing():
    cases = read(table(new_cases=held_back(np.full(60, 100.0), slice(40, 50))))
    assert cases.series(until=day(48)).as_of == day(39)
    assert cases.series().as_of == day(59)


@pytest.mark.parametrize(("silent", "as_of"), [(100, 59), (900, 49)])
def test_a_silent_region_is_no_fall_in_the_sum(silent, as_of):
    counts = changed(np.full(60, 1.0 * silent), slice(50, None), 0)
    series = read(table(a=np.full(60, 1000.0 - silent), b=counts), counts="new").series("total")
    assert series.as_of == day(as_of)
    assert series.new_cases[: series.known_days] == pytest.approx(1000)
    assert any(c.in_part and c.kind is CorrectionKind.FROZEN for c in series.corrections)


@pytest.mark.parametrize("absent", [slice(0, 45), slice(30, None)])
def test_a_region_that_joins_or_leaves_is_no_growth_in_the_sum(absent):
    text = table(a=np.full(90, 7000.0), b=changed(np.full(90, 3000.0), absent, np.nan))
    estimates = estimate_rt([read(text, counts="new").series("total")])[0].estimates
    assert {estimate.rt for estimate in estimates} == {1.0}


@given(
    st.lists(st.sampled_from([np.nan, 0, 0, 1, 6, 40, 45, 3000, -20]), min_size=1, max_size=60), st.booleans()
)
def test_any_counts_come_out_as_possible_days(values, cumulative):
    cases = repair(np.array(values, float), cumulative=cumulative).cases
    assert ((cases >= 0) & (cases < 30_000) | np.isnan(cases)).all()
    for method in ("bettencourt", "cori"):
        [result] = estimate_rt([series_of(cases)], RtOptions(method=method, sigma=0.1))
        assert all(0 <= e.low <= e.rt <= e.high < np.inf for e in result.estimates)
