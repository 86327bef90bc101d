import pytest

from wayra.core.people import Activity, Pathogen, Voice
from wayra.models.air import tables
from wayra.models.air.survival import decay_per_h


@pytest.mark.parametrize(
    ("pathogen", "activity", "voice", "published"),
    [
        (Pathogen.COVID_PAPER, Activity.SEATED, Voice.LOUD, 60.5),
        (Pathogen.COVID_PAPER, Activity.LIGHT_EXERCISE, Voice.LOUD, 170),
        (Pathogen.COVID_PAPER, Activity.HEAVY_EXERCISE, Voice.LOUD, 408),
        (Pathogen.SARS_COV_2, Activity.STANDING, Voice.SPEAKING, 2.7),
        (Pathogen.INFLUENZA, Activity.RESTING, Voice.QUIET, 0.035),
        (Pathogen.MEASLES, Activity.LIGHT_EXERCISE, Voice.LOUD, 260),
        (Pathogen.TUBERCULOSIS, Activity.STANDING, Voice.SPEAKING, 3.1),
    ],
)
def test_published_emissions(pathogen, activity, voice, published):
    assert tables.quanta_per_h(pathogen, activity, voice) == pytest.approx(published)


@pytest.mark.parametrize("pathogen", Pathogen)
def test_emission_grows_with_effort_and_voice(pathogen):
    rows = [[tables.quanta_per_h(pathogen, activity, voice) for voice in Voice] for activity in Activity]
    assert all(list(line) == sorted(line) for line in (*rows, *zip(*rows, strict=True)))


@pytest.mark.parametrize(
    ("activity", "published_lps"),
    [(Activity.WALKING, 0.0080), (Activity.LIGHT_EXERCISE, 0.0120), (Activity.MODERATE_EXERCISE, 0.0160)],
)
def test_the_papers_co2_rates_are_those_of_young_men(activity, published_lps):
    assert tables.co2_rate_lps(bmr_mj_per_day=8.24, met=tables.MET[activity]) == pytest.approx(
        published_lps, abs=5e-5
    )


def test_exhaled_co2_fills_more_room_at_altitude():
    at_sea = tables.co2_in_room_m3h(0.0041, pressure_hpa=1013.25)
    assert at_sea == pytest.approx(0.0041 * 3.6 * 1.07, rel=0.005)
    assert tables.co2_in_room_m3h(0.0041, pressure_hpa=660) / at_sea == pytest.approx(1.54, abs=0.005)


@pytest.mark.parametrize(
    ("temperature_c", "humidity_pct", "expected"),
    [(20, 40, 0.71), (30, 70, 2.86), (10, 70, 1.29), (10, 20, 0.108), (45, 99, 2.86), (None, 40, 0.71)],
)
def test_decay_follows_dabisch_within_its_range_and_has_a_floor(temperature_c, humidity_pct, expected):
    assert decay_per_h(Pathogen.SARS_COV_2, temperature_c, humidity_pct) == pytest.approx(expected, abs=0.005)
