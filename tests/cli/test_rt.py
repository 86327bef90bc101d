import csv
import json

import pytest

from tests.support.case_counts import epidemic, table
from tests.support.tools import reference_data, run_wayra


@pytest.fixture
def counts(tmp_path):
    rising, falling = (epidemic(rt, days=50, first_cases=1500, scatter=0.1).new_cases for rt in (1.3, 0.75))
    falling[-2:] = 0
    path = tmp_path / "casos.csv"
    path.write_text(table(**{"Potosí": rising, "La Paz": falling}), "utf-8")
    return path


def test_json_for_one_region(counts):
    options = ("--region", "potosi", "--until", "2021-02-10", "--population", 9e6, "--project", "--json")
    result = json.loads(run_wayra("rt", counts, *options).stdout)
    last = result["estimates"][-1]
    assert (result["region"], last["date"], result["latest"]["trend"]) == ("Potosí", "2021-02-10", "growing")
    assert last["low"] < 1.3 < last["high"]
    assert result["prevalence"]["low"] < result["prevalence"]["value"] < result["prevalence"]["high"]
    assert result["projection"]["low"]["peak_infected"] < result["projection"]["high"]["peak_infected"]


def test_people_get_a_sentence_first_and_corrections_on_standard_error(counts):
    run = run_wayra("rt", counts, "--region", "la paz", "--population", 1e6, "--project")
    assert run.stdout.startswith("La Paz: as of 2021-02-17 cases were")
    assert "too old" in run.stdout
    assert "Peak on day" in run.stdout
    assert "2021-02-21 to 2021-02-22 look incomplete" in run.stderr


def test_regions_side_by_side_in_spanish(counts, monkeypatch):
    monkeypatch.setenv("WAYRA_LANG", "es")
    rows = run_wayra("rt", counts, "--all").stdout.splitlines()[2:4]
    assert ["aumento" in rows[0], "descenso" in rows[1]] == [True, True]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "Potosí; La Paz"),
        (("--all", "--until", "ayer"), "not a date"),
        (("--all", "--si-mean", "nan"), "si_mean"),
    ],
)
def test_bad_input_exits_2(counts, options, words):
    assert words in run_wayra("rt", counts, *options, "--json", expect=2).stderr


def test_cori_gives_epiestims_table_for_flu2009():
    folder, options = reference_data() / "cases", ("--method", "cori", "--si-mean", 2.6, "--si-sd", 1.5)
    result = json.loads(run_wayra("rt", folder / "flu2009_incidence.csv", *options, "--json").stdout)
    rows = csv.DictReader((folder / "flu2009_expected_R_parametric.csv").read_text().splitlines())
    for estimate, row in zip(result["estimates"], rows, strict=True):
        expected = [float(row[name]) for name in ("Mean(R)", "Quantile.0.025(R)", "Quantile.0.975(R)")]
        assert estimate["date"] == row["date_end"]
        assert [estimate["rt"], estimate["low"], estimate["high"]] == pytest.approx(expected, abs=1e-6)
