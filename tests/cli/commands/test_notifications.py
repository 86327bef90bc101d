import json

from tests.support.in_process import call_wayra
from tests.support.receivers import TOKEN, Webhook
from tests.support.site import write_site


def test_receivers_are_tested_and_listed_without_their_addresses(tmp_path):
    with Webhook() as good, Webhook() as bad:
        bad.status = 404
        receivers = [{"name": "Head", "url": good.url}, {"name": "Porter", "url": bad.url, "rooms": ["ala"]}]
        command = "notifications", "--config", write_site(tmp_path, receivers=receivers)
        tested = call_wayra(*command, "--test", expect=1)
        call_wayra(*command, "--test", "--receiver", "Head")
    assert good.titles == ["Test message from Wayra"] * 2
    assert "Porter: The service refused the message (code 404)" in tested.stdout
    assert "rooms that do not exist: ala" in tested.stderr

    listed, table = call_wayra(*command, "--json"), call_wayra(*command)
    head, porter = json.loads(listed.stdout)["receivers"]
    assert (head["problem"], porter["last_sent"]) == (None, None)
    assert head["last_sent"]
    assert "404" in porter["problem"]
    assert "Webhook" in table.stdout
    assert TOKEN not in f"{tested}{listed}{table}"
    assert "Use one of: Head, Porter" in call_wayra(*command, "--receiver", "Nobody", expect=2).stderr


def test_a_site_without_receivers_says_how_to_add_one(tmp_path):
    command = "notifications", "--config", write_site(tmp_path)
    assert "Alerts page" in call_wayra(*command).stdout
    assert "[[receivers]]" in call_wayra(*command, "--test", expect=2).stderr
