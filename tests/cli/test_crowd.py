import json

from tests.support.tools import run_wayra


def test_json_has_the_band_the_map_and_the_label():
    result = json.loads(
        run_wayra("crowd", "automaton", "--people", 500, "--steps", 40, "--runs", 3, "--json").stdout
    )
    assert result["illustrative"]
    assert (len(result["series"]["median"]), len(result["map"]["state"])) == (41, 500)
    assert result["peak_sick"]["low"] <= result["peak_sick"]["value"] <= result["peak_sick"]["high"]


def test_people_get_the_label_first_and_a_map():
    lines = run_wayra("crowd", "contact", "--runs", 3).stdout.splitlines()
    assert lines[0].startswith("Illustrative")
    assert {"#", "+"} <= set("".join(line for line in lines if line.startswith("|")))


def test_an_option_of_the_other_model_is_refused():
    assert "--distance does not apply" in run_wayra("crowd", "automaton", "--distance", 2, expect=2).stderr
