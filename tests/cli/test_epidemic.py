import json

import numpy as np
import pytest

from tests.support.case_counts import table
from tests.support.tools import reference_data, run_wayra
from wayra.models.epidemic.sirasd import Sirasd


def run_json(*words):
    return json.loads(run_wayra("epidemic", *words, "--json").stdout)


@pytest.mark.parametrize(
    ("model", "peak"),
    [("sirasd", (166, 142_612)), ("sir", (222, 153_558)), ("seir", (85, 3_203_011)), ("sair", (157, 64_214))],
)
def test_each_models_preset(model, peak):
    result = run_json(model, "--preset", "bolivia-2020")
    assert (result["peak_day"], round(result["peak_infected"])) == peak
    assert result["series"]["infected"][peak[0]] == result["peak_infected"]
    assert len({len(values) for values in result["series"].values()}) == 1


def test_a_schedule_and_the_best_quarantine():
    phases = ("--phase", "27:0.8:0.9", "--phase", "67:0.87:0.98")
    assert (
        "does most good from day 150"
        in run_wayra("epidemic", "sirasd", *phases, "--best-quarantine", 14).stdout
    )


def test_any_parameter_can_be_set():
    text = run_wayra("epidemic", "seir", "--set", "beds=1e9").stdout
    assert "Hospital beds do not run out" in text
    assert "Ventilators run out on day 45" in text


def test_a_fit_to_a_file(tmp_path):
    truth = Sirasd(population=300_000, first_cases=50, gamma_i=0.25, phases=(), days=90).run()
    path = tmp_path / "counts.csv"
    path.write_text(table(new_cases=np.diff(truth.series["cases"]), active=truth.infected[1:]))
    result = run_json("sirasd", "--fit", path, "--population", 300_000)
    assert result["fit"]["parameters"]["gamma_i"]["value"] == pytest.approx(0.25, rel=0.02)
    assert "fatality" in result["fit"]["not_fixed"]
    assert result["peak_day"] == truth.peak.day
    assert result["q_exponential"] is None  # an unchecked wave is sharper than that curve can be
    assert "--population" in run_wayra("epidemic", "sirasd", "--fit", path, expect=2).stderr


def test_a_fit_before_the_peak_warns_and_has_a_cross_check():
    path = reference_data() / "cases" / "bolivia_national.csv"
    run = run_wayra("epidemic", "sirasd", "--fit", path, "--until", "2020-07-11", "--population", 11_677_580)
    assert "The peak lies beyond the data" in run.stderr
    assert "active cases on day 172" in run.stdout


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("sirasd", "--preset", "peru"), "bolivia-2020-election"),
        (("seir", "--phase", "1:1:1"), "only with the sirasd"),
        (("sirasd", "--phase", "27"), "27:0.8:0.9"),
        (("sair", "--set", "betta=2"), "did you mean beta"),
    ],
)
def test_bad_input_exits_2(words, said):
    assert said in run_wayra("epidemic", *words, expect=2).stderr
