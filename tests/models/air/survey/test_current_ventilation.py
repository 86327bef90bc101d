import pytest

from wayra.core.findings import Estimate, Method, Ventilation
from wayra.core.times import HOUR_S, Span
from wayra.models.air.survey import current_ventilation


def seen(ach, ended_h, *, minutes=60, doubt=1.08, in_use=True, method=Method.DECAY):
    return Ventilation(
        span=Span(ended_h * HOUR_S - minutes * 60, ended_h * HOUR_S),
        ach=Estimate(ach, ach / doubt, ach * doubt),
        method=method,
        in_use=in_use,
        start_ppm=1500,
        end_ppm=430,
    )


def at(hours, *estimates):
    return current_ventilation(estimates, hours * HOUR_S)


def test_only_evidence_that_has_ended_and_is_under_a_month_old_counts():
    assert at(9, seen(2, 10)) is None
    assert at(10 + 24 * 31, seen(2, 10)) is None
    assert at(10, seen(2, 10)).ach.value == pytest.approx(2)


def test_the_room_in_use_comes_before_a_newer_night():
    assert at(30, seen(3, 10), seen(0.2, 29, in_use=False)).ach.value == pytest.approx(3)


def test_a_night_alone_is_given_and_marked():
    assert not at(30, seen(0.2, 29, in_use=False)).in_use


def test_a_decay_comes_before_any_number_of_build_ups_that_agree():
    build_ups = [seen(2.5, hour, doubt=1.5, method=Method.BUILD_UP) for hour in range(30, 36)]
    current = at(36, seen(2, 10), *build_ups)
    assert current.method is Method.DECAY
    assert current.ach.value == pytest.approx(2)


def test_but_not_before_those_that_show_a_change():
    build_ups = [seen(0.5, hour, doubt=1.5, method=Method.BUILD_UP) for hour in (30, 32)]
    assert at(32, seen(4, 10), *build_ups).method is Method.BUILD_UP


def test_a_short_airing_does_not_become_the_room_s_figure():
    ach = at(40, seen(0.8, 10), seen(13, 39, minutes=20)).ach
    assert ach.value == pytest.approx(0.8)
    assert ach.high < 14


def test_a_lasting_change_does_within_the_day():
    week = [seen(0.6, 24 * day + hour) for day in range(6) for hour in (9, 11, 13)]
    assert at(24 * 6 + 11, *week, seen(4, 24 * 6 + 9), seen(4, 24 * 6 + 11)).ach.value == pytest.approx(4)


def test_the_interval_widens_with_real_spread_and_with_age():
    def width(current):
        return current.ach.high / current.ach.low

    steady, varied = ([seen(ach, 10 + 2 * n) for n, ach in enumerate(a)] for a in ([2, 2, 2], [1.2, 3, 2]))
    assert width(at(14, *steady)) < width(at(14, *varied))
    assert width(at(14, *steady)) < width(at(200, *steady))
