import csv
from datetime import date

import numpy as np
import pytest

from tests.support.case_counts import MONDAY, day, epidemic, read, read_real, series_of, table, weekly
from tests.support.tools import reference_data
from wayra.models.epidemic import bettencourt, cori
from wayra.models.epidemic.rt import RtOptions, Trend, estimate_rt
from wayra.simulators.epidemic import waves

CORI = RtOptions(method="cori")
COURSES = {
    "waves": waves(150, cycle_days=75, swing=0.35),
    "steps": np.repeat([1.35, 0.8, 1.15, 0.9], [30, 40, 40, 40]),
}


def poisson_steps(counts):
    counts = np.asarray(counts, float)
    return bettencourt.Steps(counts[:-1], counts[1:], np.zeros(len(counts) - 1))


def reference_rows(name):
    with (reference_data() / "cases" / name).open() as file:
        return list(csv.DictReader(file))


def held(results, rt, delay_days):
    estimates = [estimate for result in results for estimate in result.estimates]
    assert len(estimates) > 0.6 * len(rt) * len(results)
    return np.mean([e.low <= rt[(e.date - MONDAY).days - delay_days] <= e.high for e in estimates])


def test_bellots_worked_example():
    posteriors = bettencourt.posteriors(poisson_steps([20, 40, 55, 90]), sigma=0, serial_days=4)
    assert [bettencourt.mode(posterior) for posterior in posteriors] == [3.77, 2.84, 2.90]
    intervals = np.array([bettencourt.densest_interval(posterior, 0.95) for posterior in posteriors])
    assert intervals == pytest.approx(np.array([(2.40, 4.90), (1.96, 3.58), (2.28, 3.44)]), abs=0.07)


def test_the_search_finds_the_sigma_that_made_the_data():
    random = np.random.default_rng(1)
    for sigma in (0.1, 0.25):
        courses = [(1.3 + np.cumsum(random.normal(0, sigma, 14))).clip(0) for _ in range(20)]
        regions = [poisson_steps(epidemic(rt, days=14, first_cases=3000).new_cases) for rt in courses]
        assert bettencourt.best_sigma(regions, serial_days=4) == sigma


@pytest.mark.parametrize("sigma", [0.1, 0.25])
def test_the_official_series_with_the_papers_smoothing_rises_where_its_table_falls(sigma):
    totals = [
        float(row["cum_cases"])
        for row in reference_rows("bolivia_national.csv")
        if row["date"] < "2020-07-12"
    ]
    counts, window = np.diff(totals), np.exp(-(np.arange(-3, 4) ** 2) / 8)
    smoothed = np.convolve(counts, window, "same") / np.convolve(np.ones(len(counts)), window, "same")
    posteriors = bettencourt.posteriors(poisson_steps(smoothed.round()), sigma=sigma, serial_days=4)
    assert [bettencourt.mode(posteriors[i]) for i in (-5, -1)] == pytest.approx([1.03, 1.17], abs=0.05)


@pytest.mark.parametrize("kind", ["parametric", "nonparametric"])
def test_cori_matches_epiestim_on_flu2009(kind):
    cases = read_real("flu2009_incidence.csv").series().new_cases
    interval = np.array([float(row["probability"]) for row in reference_rows("flu2009_si_distr.csv")])
    if kind == "parametric":
        interval = cori.serial_interval(mean_days=2.6, sd_days=1.5, days=len(cases))
    posterior, rows = cori.posterior(cases, interval), reference_rows(f"flu2009_expected_R_{kind}.csv")
    ours = {"Mean(R)": posterior.mean, "Std(R)": np.sqrt(posterior.shape) / posterior.rate}
    ours |= {f"Quantile.{q}(R)": posterior.quantile(q) for q in (0.025, 0.05, 0.25, 0.75, 0.95, 0.975)}
    for heading, values in ours.items():
        assert values[7:] == pytest.approx([float(row[heading]) for row in rows], abs=1e-6)


def test_the_serial_interval_has_its_mean_and_no_same_day_cases():
    interval = cori.serial_interval(mean_days=4, sd_days=3, days=200)
    assert (interval[0], interval.sum(), interval @ np.arange(200)) == pytest.approx((0, 1, 4))


@pytest.mark.parametrize("course", COURSES)
@pytest.mark.parametrize("first_cases", [30, 1000])
@pytest.mark.parametrize("reports", ["exact", "ragged", "weekly"])
def test_the_interval_holds_the_known_rt_on_nine_days_in_ten(course, first_cases, reports):
    rt, ragged = COURSES[course], {"scatter": 0.25, "weekdays": True} if reports != "exact" else {}
    regions = [epidemic(rt, len(rt), seed, first_cases=first_cases, **ragged) for seed in range(3)]
    if reports == "weekly":
        regions = [read(table(new_cases=weekly(series.new_cases))).series() for series in regions]
    assert held(estimate_rt(regions), rt, delay_days=2) >= 0.9


@pytest.mark.parametrize("ragged", [{}, {"scatter": 0.25, "weekdays": True}])
def test_coris_interval_holds_the_known_rt_of_a_renewal_process(ragged):
    rt, interval = COURSES["waves"], cori.serial_interval(mean_days=4, sd_days=3, days=30)
    regions = [epidemic(rt, len(rt), seed, interval=interval, **ragged) for seed in range(6)]
    assert held(estimate_rt(regions, CORI), rt, delay_days=3) >= 0.9


def test_the_negative_binomial_is_what_keeps_ragged_counts_honest():
    rt, regions = np.ones(150), [epidemic(1, 150, first_cases=20_000, scatter=0.3)]
    assert held(estimate_rt(regions, RtOptions(noise="poisson")), rt, 0) < 0.7
    assert held(estimate_rt(regions), rt, 0) >= 0.9


def test_a_weekday_pattern_does_not_move_rt():
    [result] = estimate_rt([series_of(np.tile([900, 1200, 1200, 1150, 1150, 850, 300], 8))])
    assert {estimate.rt for estimate in result.estimates} == {1.0}
    assert (result.latest.trend, result.doubling_days) == (Trend.UNCLEAR, None)


@pytest.mark.parametrize(("days", "trend"), [(10, Trend.GROWING), (-10, Trend.SHRINKING)])
def test_doubling_time_and_the_provisional_last_days(days, trend):
    [result] = estimate_rt([series_of(20_000 * 2 ** (np.arange(40) / days))])
    assert result.doubling_days == pytest.approx(days, abs=0.2)
    assert (result.latest.trend, result.latest.date) == (trend, day(36))
    assert "every 10 days" in result.summary.text("en")
    last = result.estimates[-1]
    assert (last.date, last.provisional) == (day(39), True)
    assert last.high - last.low > result.latest.high - result.latest.low


@pytest.mark.parametrize("counts", [[0] * 60, [1] * 60, [20, 40, 55, 90], [5], [np.nan] * 20])
def test_too_few_cases_or_days_give_no_rt_and_say_so(counts):
    [result] = estimate_rt([series_of(counts)])
    assert (result.estimates, result.latest, result.summary.key) == ((), None, "epidemic.no_rt")


@pytest.mark.parametrize("options", [RtOptions(), CORI])
def test_an_old_estimate_is_not_the_latest_once_cases_have_died_out(options):
    [result] = estimate_rt([series_of([*np.geomspace(200, 1, 60).round(), *[0] * 30])], options)
    assert result.estimates
    assert result.latest is None


def test_cori_waits_for_infectors_when_a_file_begins_in_mid_epidemic():
    [result] = estimate_rt([series_of([500] * 40)], CORI)
    assert all(estimate.low < 1 < estimate.high for estimate in result.estimates)


def test_three_sources_agree_on_bolivia():
    sources = {
        "bolivia_udape_confirmados_acumulados.csv": "total",
        "bolivia_segura_confirmados.csv": "total",
        "jhu_confirmed_global.csv": "bolivia",
    }
    until, last = date(2020, 7, 11), []
    for name, region in sources.items():
        series = read_real(name).series(region, until=until)
        estimate = estimate_rt([series])[0].estimates[-1]
        assert (series.cases_total, estimate.date) == (47_200, until)
        last.append(estimate.rt)
    assert last == pytest.approx([1.11] * 3, abs=0.04)


def test_whos_weekly_counts_follow_the_daily_ones():
    until = date(2023, 3, 1)
    regions = [
        read_real(name).series("Bolivia", until=until)
        for name in ("who_weekly_2025.csv", "jhu_confirmed_global.csv")
    ]
    by_week, by_day = estimate_rt(regions, RtOptions(sigma=0.07))
    daily = {estimate.date: estimate.rt for estimate in by_day.estimates}
    shared = [estimate for estimate in by_week.estimates if estimate.date in daily]
    assert len(shared) > 1000
    assert np.mean([e.low <= daily[e.date] <= e.high for e in shared]) > 0.9
    assert np.median([abs(e.rt - daily[e.date]) for e in shared]) < 0.06
