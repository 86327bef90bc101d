import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.browser import AWKWARD_NAME
from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.room import Room
from wayra.monitor_ui.shell.typed import as_typed, new_id, typed_number


def read(text):
    return typed_number(text, Message("setup.altitude"), -500, 6500)


@pytest.mark.parametrize(
    ("text", "value"), [(" ", None), ("2,8", 2.8), ("2.85 ", 2.85), ("-20", -20), ("0", 0)]
)
def test_either_decimal_mark_is_read(text, value):
    assert read(text) == value


@pytest.mark.parametrize("text", ["3.640", "3,640", "1.200,5", "3 640", "12 m", "nan", "1e3", "²", "6501"])
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(InputError):
        read(text)


@given(st.floats(-500, 6500))
def test_a_stored_number_is_shown_so_that_it_reads_back(value):
    assert read(as_typed(value)) == pytest.approx(value, abs=0.006)


def test_ids_are_plain_and_never_taken():
    assert new_id("Salón Nº 3", {"salon-no-3"}, "room") == "salon-no-3-2"
    assert new_id(AWKWARD_NAME, (), "room") == "b-aula-b-3-1-1"


@given(st.text(max_size=200))
def test_any_name_gives_a_valid_id(name):
    assert Room.parse({"id": new_id(name, {"room"}, "room")}).id != "room"
