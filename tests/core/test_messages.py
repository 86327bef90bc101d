import ast
from pathlib import Path
from string import Formatter

import pytest

import wayra
from wayra.core.messages import LANGUAGES, Message, catalogue

PACKAGE = Path(wayra.__file__).parent
AREAS = sorted(path.stem for path in (PACKAGE / "core" / "catalogue").glob("*.toml"))


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


@pytest.mark.parametrize("area", AREAS)
def test_every_entry_has_both_languages_with_the_same_values(area):
    for name, entry in catalogue(area).items():
        assert set(LANGUAGES) <= set(entry) <= {"en", "es", "en_one", "es_one"}, name
        assert placeholders(entry["en"]) == placeholders(entry["es"]), name


def test_every_message_in_the_source_exists_and_is_given_its_values():
    calls = [
        node
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message"
        if isinstance(node.args[0], ast.Constant)
    ]
    assert calls
    for call in calls:
        area, name = call.args[0].value.split(".")
        given = {keyword.arg for keyword in call.keywords}
        assert None in given or placeholders(catalogue(area)[name]["en"]) <= given, name


def test_numbers_take_the_marks_of_the_language():
    message = Message("core.must_exceed", limit=0.5)
    assert message.text("en") == "it must be more than 0.5."
    assert message.text("es") == "debe ser mayor que 0,5."


def test_a_nested_message_survives_storage_and_users_braces_stay_text():
    message = Message("core.bad_setting", place="{x}.y", problem=Message("core.must_be_whole"))
    assert Message.from_json(message.to_json()) == message
    assert message.text("es") == "{x}.y: debe ser un número entero."
