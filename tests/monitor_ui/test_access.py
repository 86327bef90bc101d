import subprocess
import time
from http.client import HTTPConnection

import pytest
from playwright.sync_api import expect

from tests.support.browser import Monitor, settle
from tests.support.monitor_rooms import CLOSE, add_live_room
from tests.support.tools import WAYRA
from wayra.core.errors import InputError
from wayra.core.times import ALWAYS
from wayra.monitor_ui.serving.passwords import GUESSES_EACH, earn_pass, set_password
from wayra.storage.rooms import events_within

PASSWORD = "ventana abierta"


@pytest.fixture(scope="module")
def monitor(tmp_path_factory):
    """One that a proxy opens to others, though it listens on loopback."""
    with Monitor(tmp_path_factory.mktemp("site"), monitor='url = "http://aire.example.org"') as served:
        served.room_key = add_live_room(served.database, "aula", CLOSE)
        yield served


def use_password(monitor, password):
    with monitor.database.write() as connection:
        set_password(connection, password)


def type_password(page, password):
    page.get_by_label("Password", exact=True).fill(password)
    page.get_by_role("button", name="Unlock").click()


def head_counts(monitor):
    with monitor.database.read() as connection:
        return [event.occupants for event in events_within(connection, monitor.room_key, ALWAYS)]


def test_a_change_is_refused_without_the_password(monitor, visit):
    use_password(monitor, None)
    page = visit(f"{monitor.url}/room?room=aula&group=change")
    expect(page.get_by_role("dialog")).to_contain_text("wayra password")

    command = [*WAYRA, "password", "--config", monitor.config]
    subprocess.run(command, input=f"{PASSWORD}\n", text=True, check=True)
    page.reload()
    type_password(page, "ventana cerrada")
    expect(page.get_by_text("That is not the password.")).to_be_visible()
    expect(page.get_by_label("Number of people")).to_have_count(0)
    type_password(page, PASSWORD)
    page.get_by_label("Number of people").fill("12")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert head_counts(monitor) == [12]

    # A form that was open when the password changed is no way in either.
    page.get_by_role("link", name="People and masks").click()
    page.get_by_label("Number of people").fill("99")
    use_password(monitor, "otra clave distinta")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Changes need the password.")).to_be_visible()
    assert head_counts(monitor) == [12]
    assert PASSWORD not in monitor.log.read_text()


@pytest.mark.parametrize(
    ("method", "headers", "status"),
    [
        ("GET", {}, 200),
        ("GET", {"Host": "aire.example.org", "Origin": "http://aire.example.org"}, 200),
        ("GET", {"Host": "other.example.org"}, 403),
        ("GET", {"Origin": "http://other.example.org"}, 403),
        ("PUT", {}, 403),
    ],
)
def test_it_answers_only_to_its_own_names_and_takes_no_strangers_upload(monitor, method, headers, status):
    connection = HTTPConnection("127.0.0.1", monitor.port)
    connection.request(method, "/", headers=headers)
    assert connection.getresponse().status == status
    connection.close()


def test_a_private_monitor_shows_nothing_until_it_is_unlocked(tmp_path, visit):
    with Monitor(tmp_path, monitor="private = true") as monitor:
        use_password(monitor, PASSWORD)
        page = visit(monitor.url)
        expect(page.get_by_text("This monitor is private.")).to_be_visible()
        expect(page.locator(".w-menu, .w-empty")).to_have_count(0)
        type_password(page, PASSWORD)
        expect(page.get_by_text("Welcome to Wayra")).to_be_visible()

        page.wait_for_function("document.cookie.includes('wayra_pass')")
        page.reload()
        expect(page.get_by_text("Welcome to Wayra")).to_be_visible()
        page.get_by_role("link", name="Lock").click()
        expect(page.get_by_text("This monitor is private.")).to_be_visible()
        page.wait_for_function("!document.cookie.includes('wayra_pass')")

        for _ in range(GUESSES_EACH):
            with pytest.raises(InputError):
                earn_pass(monitor.database, "a guess", "", time.time())
        settle(page)
        type_password(page, PASSWORD)
        expect(page.get_by_text("Too many wrong passwords.")).to_be_visible()
