import json

import pytest

from tests.support.in_process import call_wayra


def answer(words):
    return json.loads(call_wayra(*words.split(), "--json").stdout)


@pytest.mark.parametrize(
    ("volume", "ach", "minutes", "infectors", "quanta", "mask_out", "checked"),
    [
        (6, 0.5, 60, 1, 60.5, 0.5, 0.4498),
        (6, 6.5, 60, 1, 60.5, 0.5, 0.1921),
        (6, 0.5, 60, 6, 60.5, 0.5, 0.9723),
        (6, 20, 60, 6, 60.5, 0.5, 0.3938),
        (320, 0.5, 120, 1, 170, 0.5, 0.0860),
        (1519, 0.7, 120, 3, 408, 0, 0.2226),
        (1519, 6, 120, 3, 408, 0, 0.0753),
    ],
)
def test_the_cases_of_the_aerosol_paper(volume, ach, minutes, infectors, quanta, mask_out, checked):
    result = answer(
        f"risk --volume {volume} --ach {ach} --minutes {minutes} --infectors {infectors} --quanta {quanta} "
        f"--breathing 0.52 --mask-in 0.3 --mask-out {mask_out}"
    )
    assert result["probability"] == pytest.approx(checked, abs=0.0005)


def test_words_give_the_same_as_the_figures_that_they_stand_for():
    result = answer("risk --volume 6 --ach 0.5 --minutes 60 --voice loud --mask cloth")
    assert result["probability"] == pytest.approx(0.4498, abs=0.0005)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--volume 0", "--volume"),
        ("--ach nan", "--ach"),
        ("--minutes inf", "--minutes"),
        ("--mask-in 30", "0.3 for 30 %"),
    ],
)
def test_a_bad_number_is_named(words, cause):
    run = call_wayra(*f"risk --volume 6 --ach 1 --minutes 60 {words}".split(), expect=2)
    assert cause in run.stderr
    assert run.stdout == ""


def test_each_of_the_plans_answers_meets_the_budget():
    event = "plan --volume 320 --occupants 31 --quanta 60 --budget 0.03 --prevalence 0.02"
    plan = answer(f"{event} --ach 0.5 --minutes 120")
    needed = plan["needed"]
    for change in (
        f"--ach {needed['ach']} --minutes 120",
        f"--ach 0.5 --minutes 120 --cleaner {needed['cleaner_m3h']}",
        f"--ach 0.5 --minutes {plan['minutes_to_budget']}",
    ):
        assert answer(f"{event} {change}")["probability"] == pytest.approx(0.03, abs=1e-4)
    assert plan["clean_air"]["lps"] == pytest.approx(320 * 0.5 / 3.6 / 31)
    assert plan["overall"]["infector_present"] == pytest.approx(1 - 0.98**30)


def test_the_plan_speaks_spanish(monkeypatch):
    monkeypatch.setenv("WAYRA_LANG", "es")
    assert (
        "Aire limpio: 1,4 L/s"
        in call_wayra("plan", "--kind", "classroom", "--ach", 0.5, "--minutes", 120).stdout
    )
