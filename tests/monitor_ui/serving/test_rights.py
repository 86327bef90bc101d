import pytest

from wayra.core.errors import InputError
from wayra.core.settings import Settings
from wayra.monitor_ui.serving import passwords
from wayra.monitor_ui.serving.passwords import CHANGES_S, GUESS_WINDOW_S, VIEWING_S, earn_pass, set_password
from wayra.monitor_ui.serving.rights import rights_of
from wayra.monitor_ui.shell.site import ServedSite
from wayra.storage.database import Database
from wayra.storage.site_values import get_value

NOW_S = 1_772_438_400.0
PASSWORD = "mañana fría"


@pytest.fixture
def database(tmp_path):
    opened = Database.at(tmp_path / "wayra.db")
    yield opened
    opened.close()


@pytest.fixture
def rights(database, tmp_path):
    def may(shown="", *, headers=(), later_s=0, **monitor):
        site = ServedSite(Settings.parse({"monitor": monitor}, tmp_path), database)
        found = rights_of(site, headers, shown, NOW_S + later_s)
        return {name for name in ("view", "change") if getattr(found, name)}

    return may


def use_password(database, password=PASSWORD):
    with database.write() as connection:
        set_password(connection, password)


def refusal(database, password, address, later_s=0):
    with pytest.raises(InputError) as refused:
        earn_pass(database, password, address, NOW_S + later_s)
    return refused.value.message.key


def test_without_a_password_only_this_machine_makes_changes(rights):
    assert rights() == {"view", "change"}
    assert rights(host="0.0.0.0") == {"view"}
    assert rights(url="https://aire.example.org") == {"view"}
    assert rights(headers={"x-forwarded-for"}) == {"view"}
    assert rights(private=True) == set()


def test_a_pass_allows_changes_for_a_day_and_viewing_for_a_year(database, rights):
    use_password(database)
    assert rights() == {"view"}
    earned = earn_pass(database, "man\u0303ana fri\u0301a", "phone", NOW_S)
    assert rights(earned, private=True) == {"view", "change"}
    assert rights(earned, private=True, later_s=CHANGES_S) == {"view"}
    assert rights(earned, private=True, later_s=VIEWING_S) == set()
    redated = f"{NOW_S + 1:.0f}.{earned.partition('.')[2]}"
    assert rights(redated, private=True) == rights("ñ.ñ", private=True) == set()
    use_password(database)
    assert rights(earned, private=True) == set()


def test_the_password_is_stored_hashed_and_a_short_one_changes_nothing(database):
    use_password(database)
    with pytest.raises(InputError, match="8 characters"):
        use_password(database, "corta")
    assert earn_pass(database, PASSWORD, "phone", NOW_S)
    with database.read() as connection:
        assert PASSWORD not in str(get_value(connection, "monitor_password"))


def test_guesses_are_limited_for_each_address_and_for_the_site(database, monkeypatch):
    monkeypatch.setattr(passwords, "GUESSES_EACH", 2)
    monkeypatch.setattr(passwords, "GUESSES_IN_ALL", 3)
    use_password(database)
    assert [refusal(database, "a guess", "pupil") for _ in range(2)] == ["monitor.wrong_password"] * 2
    assert refusal(database, PASSWORD, "pupil") == "monitor.too_many_guesses"
    assert earn_pass(database, PASSWORD, "teacher", NOW_S)
    assert refusal(database, "a guess", "another pupil") == "monitor.wrong_password"
    assert refusal(database, PASSWORD, "a third") == "monitor.too_many_guesses"
    assert earn_pass(database, PASSWORD, "pupil", NOW_S + GUESS_WINDOW_S)
