"""The alerts page in Chromium, with a real engine beside the monitor."""

import time

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support.browser import AWKWARD_NAME, Monitor, await_refresh, settle, spilling
from tests.support.lessons import ROOM, add_room, feed
from tests.support.receivers import TOKEN, Webhook
from tests.support.site import running
from wayra.core.series import Series
from wayra.storage.receivers import list_receivers
from wayra.storage.rooms import find_room

DECLARED = '[publish]\nenabled = false\n[[rooms]]\nid = "declared"\n'


@pytest.fixture(scope="module")
def monitor(tmp_path_factory):
    with Monitor(tmp_path_factory.mktemp("site"), more=DECLARED) as served:
        yield served


def add_webhook(page, name, url, button="Test and add"):
    page.get_by_role("link", name="Add a receiver").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_text("Webhook", exact=True).click()
    dialog.get_by_label("Webhook address").fill(url)
    dialog.get_by_label("A name for this receiver").fill(name)
    dialog.get_by_role("button", name=button).click()
    return dialog


def receivers_of(monitor):
    with monitor.database.read() as connection:
        return {record.receiver.name: record.receiver for record in list_receivers(connection, ())}


def room_of(monitor, room_id):
    with monitor.database.read() as connection:
        return find_room(connection, room_id).room


def test_an_alert_is_raised_delivered_acknowledged_and_cleared(monitor, visit):
    add_room(monitor.database, ROOM.changed(name=AWKWARD_NAME, thresholds={"risk_per_hour": 1, "min_ach": 0}))
    with Webhook() as hook, running(monitor.config, "engine") as engine:
        page = visit(monitor.url + "/alerts?tab=receivers")
        add_webhook(page, "Head", hook.url)
        expect(page.locator(".w-receiver", has_text="Head")).to_contain_text("Last message sent")
        page.locator(".w-tabs").get_by_role("link", name="Latest").click()
        expect(page.get_by_text("No alert is active.")).to_be_visible()

        start_s = time.time() - 420
        feed(monitor.database, Series.of(start_s + 30 * np.arange(11), np.linspace(1700, 1900, 11)))
        card = page.locator("[data-alert=co2]")
        expect(card).to_contain_text(f"High CO₂ · {AWKWARD_NAME}")
        assert hook.wait(2)["title"].startswith(f"{AWKWARD_NAME}: Open")

        card.get_by_role("link", name="Acknowledge").click()
        page.get_by_role("dialog").get_by_label("Note").fill("<i>opened</i> *both*")
        await_refresh(page)
        page.get_by_role("dialog").get_by_role("button", name="Acknowledge").click()
        expect(card).to_contain_text("<i>opened</i> *both*")

        falling = [1700, 1500, 1350, 1250, 1150, 1050, 980, 920, 860, 800]
        feed(monitor.database, Series.of(start_s + 312 + 12 * np.arange(10), falling))
        expect(card).to_have_count(0)
        expect(page.locator(".w-past tr", has_text=AWKWARD_NAME)).to_contain_text("<i>opened</i> *both*")
        assert hook.wait(3)["title"] == f"{AWKWARD_NAME}: alert over (High CO₂)"
    assert len(hook.received) == 3
    assert TOKEN not in page.content() + engine.output + monitor.log.read_text()


def test_a_failing_receiver_is_explained_tested_changed_and_removed(monitor, visit):
    page = visit(monitor.url + "/alerts?tab=receivers", width=390)
    with Webhook() as hook:
        hook.status = 404
        dialog = add_webhook(page, AWKWARD_NAME, hook.url)
        expect(dialog.get_by_role("alert")).to_contain_text("refused the message (code 404)")
        assert AWKWARD_NAME not in receivers_of(monitor)
        dialog.get_by_role("button", name="Add without a test").click()
        card = page.locator(".w-receiver", has_text=AWKWARD_NAME)
        expect(card).to_contain_text("Nothing sent yet")

        card.get_by_role("link", name="Test").click()
        dialog.get_by_role("button", name="Send a test message").click()
        expect(card).to_contain_text("Not getting through")
        hook.status = 200
        dialog.get_by_role("button", name="Send a test message").click()
        expect(card).to_contain_text("Last message sent")
        dialog.get_by_role("button", name="Close").click()
    assert hook.titles == ["Test message from Wayra"]

    card.get_by_role("link", name="Change").click()
    dialog.get_by_label("Language of the messages").click()
    page.get_by_role("option", name="Español").click()
    dialog.get_by_role("button", name="Save").click()
    expect(dialog).to_have_count(0)
    changed = receivers_of(monitor)[AWKWARD_NAME]
    assert (changed.language, changed.url.get_secret_value()) == ("es", hook.url)
    assert TOKEN not in page.content() + monitor.log.read_text()
    assert spilling(page) == []

    card.get_by_role("link", name="Remove").click()
    dialog.get_by_role("button", name="Remove").click()
    expect(card).to_have_count(0)


def test_a_room_gets_a_preset_its_own_levels_and_opening_hours(monitor, visit):
    add_room(monitor.database, ROOM.changed(id="sala", thresholds={"clear_share": 0.9}))
    page = visit(monitor.url + "/alerts?tab=limits&limits=sala")
    dialog, row = page.get_by_role("dialog"), page.locator("tr", has_text="sala")
    dialog.get_by_label("CO₂ levels for warning and alert").click()
    page.get_by_role("option", name="Belgium: 900 / 1,200 ppm").click()
    dialog.get_by_text("This room has opening hours").click()
    dialog.get_by_text("Wed", exact=True).click()
    settle(page)
    dialog.get_by_role("button", name="Save").click()
    expect(row).to_contain_text("900 / 1,200 ppm")
    expect(row).to_contain_text("Mon, Tue, Thu, Fri 08:00–18:00")

    row.get_by_role("link", name="Change").click()
    dialog.get_by_label("CO₂ levels for warning and alert").click()
    page.get_by_role("option", name="Own levels").click()
    dialog.get_by_label("Warning in ppm").fill("1300")
    dialog.get_by_role("button", name="Save").click()
    expect(dialog.get_by_role("alert")).to_contain_text("must be below")
    dialog.get_by_label("Alert in ppm").fill("1800")
    dialog.get_by_role("button", name="Save").click()
    expect(row).to_contain_text("1,300 / 1,800 ppm")
    room = room_of(monitor, "sala")
    assert (room.limits.co2_high_ppm, room.limits.clear_share, len(room.opening_hours)) == (1800, 0.9, 1)


def test_a_declared_room_is_read_only(monitor, visit):
    page = visit(monitor.url + "/alerts?tab=limits&limits=declared&lang=es")
    expect(page.get_by_text("«declared» está declarado en el archivo de ajustes")).to_be_visible()
    expect(page.get_by_role("dialog")).to_have_count(0)
