from dataclasses import replace

import numpy as np
import pytest

from tests.support.case_counts import MONDAY, series_of
from wayra.core.errors import InputError
from wayra.models.epidemic.integrator import integrate
from wayra.models.epidemic.rt import RtEstimate
from wayra.models.epidemic.seir import Sair, Seir
from wayra.models.epidemic.sir import Sir, projection_fan
from wayra.models.epidemic.sirasd import PRESETS, QUARANTINE, Phase, Sirasd, search_quarantine


def rounded(peak):
    return peak.day, round(peak.infected)


def test_the_integrator_follows_an_exact_solution():
    [values] = integrate(lambda day, state: [-0.9 * state[0]], [1.0], days=10, fastest_rate=4)
    assert values == pytest.approx(np.exp(-0.9 * np.arange(11)), rel=1e-4)


@pytest.mark.parametrize(
    ("model", "peaks"),
    [
        (PRESETS["bolivia-2020"], [(166, 142_612)]),
        (PRESETS["bolivia-2020-quarantine"], [(160, 111_951), (168, 107_894)]),
        (Sirasd().with_event(replace(QUARANTINE, start_day=160, length_days=7)), [(160, 134_442)]),
        (Sirasd().with_event(replace(QUARANTINE, start_day=160)), [(160, 134_442)]),
        (PRESETS["bolivia-2020-election"], [(166, 142_612), (180, 139_251)]),
        (PRESETS["bolivia-2020-late-election"], [(166, 142_612)]),
    ],
)
def test_sirasd_scenarios(model, peaks):
    assert [rounded(peak) for peak in model.run().peaks] == peaks


@pytest.mark.parametrize(("dead_counted", "peak"), [(-1, 142_612), (0, 138_639)])
def test_sirasd_against_its_ten_equations_solved_by_scipy(dead_counted, peak):
    from scipy.integrate import solve_ivp

    m = Sirasd()

    def slopes(time, state):
        s, a, i, r, d = state.reshape(5, 2)
        phi, p = np.array(m.non_compliance(int(time))), m.symptomatic_share
        new = phi * (phi @ (m.beta_a * a + m.beta_i * i)) * s / (s + a + i + r + dead_counted * d).sum()
        ending, silent = m.gamma_i * i, m.gamma_a * a
        healed = (1 - m.fatality) * ending + silent
        return np.ravel([-new, (1 - p) * new - silent, p * new - ending, healed, m.fatality * ending])

    start = [0.38 * m.population - 4, 0.62 * m.population, 2, 0, 2, 0, 0, 0, 0, 0]
    solved = (
        solve_ivp(slopes, (0, 200), start, t_eval=range(201), rtol=1e-9, atol=1e-9).y.reshape(5, 2, -1).sum(1)
    )
    assert solved[2].max() == pytest.approx(peak, abs=1)
    if dead_counted:
        ours = m.run().series
        names = ("susceptible", "asymptomatic", "infected", "recovered", "dead")
        assert np.array([ours[name][:201] for name in names]) == pytest.approx(solved, rel=1e-4, abs=1e-3)


def test_the_best_quarantine_starts_about_two_weeks_before_the_peak():
    search = search_quarantine(Sirasd(), QUARANTINE)
    assert search.best_start_day == 150
    assert rounded(search.peaks[152]) == (160, 111_951)


def test_no_quarantine_is_advised_where_cases_only_fall():
    assert search_quarantine(Sirasd(beta_i=0.1, beta_a=0.1), QUARANTINE).best_start_day is None


def test_phases_apply_in_order_of_day_however_they_are_listed():
    model = Sirasd(phases=(Phase(day=20, formal=0.2, informal=0.3), Phase(day=5, formal=0.6, informal=0.7)))
    assert [model.non_compliance(day) for day in (4, 5, 25)] == [(1, 1), (0.6, 0.7), (0.2, 0.3)]


def test_sir_gives_bellots_peak_but_not_his_total():
    course = Sir().run()
    assert rounded(course.peak) == (222, 153_558)
    assert Sir().population - course.series["susceptible"][300] == pytest.approx(2.46e6, abs=5000)


def test_the_fan_is_ordered_and_starts_from_two_weeks_of_cases():
    estimate = RtEstimate(date=MONDAY, rt=1.4, low=0.9, high=1.9, likely_low=1.25, likely_high=1.55)
    fan = projection_fan(series_of([100] * 40), estimate, population=200_000)
    peaks = [course.peak.infected for course in fan.values()]
    assert peaks == sorted(set(peaks))
    assert (fan["low"].peak.day, peaks[0]) == (0, 1400)
    with pytest.raises(InputError, match="more than the population"):
        projection_fan(series_of([100] * 40), estimate, population=3000)


def test_the_fan_does_not_count_immunity_twice():
    estimate = RtEstimate(date=MONDAY, rt=1.2, low=1, high=1.4, likely_low=1.1, likely_high=1.3)
    ill = projection_fan(series_of([100] * 1000), estimate, population=400_000)["rt"].infected
    assert np.log(ill[1] / ill[0]) == pytest.approx(0.2 / 14, rel=0.05)


def test_seir_peak_and_hospital_limits():
    model = Seir()
    course = model.run()
    assert (course.peak.day, round(course.peak.infected / model.population, 3)) == (85, 0.279)
    assert (model.beds_run_out(course), model.ventilators_run_out(course)) == (42, 45)
    assert round(Seir(r0=2.4).run().peak.infected / model.population, 3) == 0.120
    assert model.beds_run_out(Seir(r0=0.9).run()) is None
    assert Seir(days=50).run().still_rising


def test_sair_peak():
    assert rounded(Sair().run().peak) == (157, 64_214)


@pytest.mark.parametrize("share", [1.0, 0.85, 0.84, 0.3])
def test_sair_is_unstable_exactly_when_transmission_outruns_recovery(share):
    m = Sair()
    jacobian = [[-m.sigma, m.beta * share], [m.sigma, -m.gamma]]
    assert m.growth_per_day(share) == pytest.approx(np.linalg.eigvals(jacobian).real.max())
    assert (m.growth_per_day(share) > 0) == (m.beta * share > m.gamma)
    assert (m.growth_per_day(share) > 0) == (1 - share < m.immune_share_for_stability)


@pytest.mark.parametrize(
    "model",
    [
        Sirasd(beta_i=5, beta_a=5, gamma_i=0.01, gamma_a=5, fatality=0.4, symptomatic_share=1, days=60),
        Sirasd(population=100, first_cases=1e6, days=60),
        Seir(r0=30, latent_days=0.5, infectious_days=0.5, days=30),
        Sair(beta=30, sigma=5, gamma=0.01, days=30),
        Sir(rt=30, days=60),
    ],
)
def test_extreme_parameters_give_no_negative_people(model):
    assert all(values.min() > -1e-6 for values in model.run().series.values())
