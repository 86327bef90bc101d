from datetime import date

import numpy as np
import pytest

from tests.support.case_counts import epidemic, read_real, series_of
from wayra.core.errors import InputError
from wayra.models.epidemic.q_exponential import QExponential, fit_peak
from wayra.models.epidemic.sirasd import Sirasd
from wayra.models.epidemic.sirasd_fit import fit_sirasd
from wayra.simulators.epidemic import waves

ASSUMED = Sirasd(population=500_000, phases=())
TRUTH = ASSUMED.changed(
    beta_i=0.36, gamma_i=0.2, fatality=0.03, beta_a=0.3, gamma_a=0.22, symptomatic_share=0.4, first_cases=40
)
PAPER_CURVE = QExponential(c=0.02601, alpha=3.0689, beta=2.5492e-7)


def observed(days, seed=0, *, cases_only=False):
    course, noisy = TRUTH.changed(days=days).run().series, np.random.default_rng(seed).poisson
    extra = {
        "new_deaths": 1.0 * noisy(np.diff(course["dead"])),
        "active": 1.0 * noisy(course["infected"][1:]),
    }
    return series_of(noisy(np.diff(course["cases"])), **({} if cases_only else extra))


def test_a_whole_wave_gives_back_the_parameters_that_it_can():
    held = []
    for seed in range(3):
        fit = fit_sirasd(observed(150, seed), ASSUMED)
        held += [e.low <= getattr(TRUTH, name) <= e.high for name, e in fit.parameters.items()]
        for name in ("gamma_i", "fatality", "symptomatic_share"):
            assert name not in fit.not_fixed
            assert fit.parameters[name].value == pytest.approx(getattr(TRUTH, name), rel=0.1)
        assert fit.model.run().peak.day == pytest.approx(TRUTH.run().peak.day, abs=1)
        assert fit.misfit < 0.03
    assert np.mean(held) >= 0.9


def test_early_cases_alone_fix_no_rate_and_the_fit_says_so():
    fit = fit_sirasd(observed(30, cases_only=True), ASSUMED)
    assert {"beta_i", "gamma_i", "beta_a", "gamma_a", "fatality", "symptomatic_share"} <= set(fit.not_fixed)
    assert [warning.key for warning in fit.warnings] == ["epidemic.not_fixed", "epidemic.peak_ahead"]


def test_two_waves_are_a_poor_fit_for_both_curves():
    series = epidemic(waves(120, cycle_days=60, swing=0.6), days=120)
    assert "epidemic.poor_fit" in [warning.key for warning in fit_sirasd(series, ASSUMED).warnings]
    assert fit_peak(series) is None


@pytest.mark.parametrize("counts", [[0] * 40, [1] * 40, [30] * 10])
def test_too_little_data_is_refused(counts):
    with pytest.raises(InputError, match="too little data"):
        fit_sirasd(series_of(counts), ASSUMED)


def test_the_papers_q_exponential_peak():
    assert round(PAPER_CURVE.peak_day) == 176
    assert PAPER_CURVE.active(np.array(176.0)) == pytest.approx(61_821, abs=1)


def test_the_q_exponential_fit_gives_back_its_curve_before_the_peak():
    active = np.random.default_rng(0).poisson(PAPER_CURVE.active(np.arange(140.0))) * 1.0
    fit = fit_peak(series_of(np.full(140, 10), active=active))
    assert fit.peak_day.low <= PAPER_CURVE.peak_day <= fit.peak_day.high
    assert fit.peak_day.value == pytest.approx(176, abs=2)
    assert fit.curve.alpha == pytest.approx(PAPER_CURVE.alpha, rel=0.02)
    assert fit.curve.beta == pytest.approx(PAPER_CURVE.beta, rel=0.1)


def test_growth_without_a_bend_places_no_peak():
    active = np.random.default_rng(0).poisson(0.02 * np.arange(40.0) ** 3) * 1.0
    assert fit_peak(series_of(np.full(40, 10), active=active)) is None


def test_bolivias_active_cases_place_the_peak_near_the_papers():
    fit = fit_peak(read_real("bolivia_national.csv").series(until=date(2020, 7, 11)))
    assert round(fit.peak_day.value) == 172
    assert fit.peak_day.low < PAPER_CURVE.peak_day < fit.peak_day.high
