"""Ingest against both real brokers, through outages of each part."""

import json
import sqlite3
import sys
import time
from contextlib import closing

import psutil
import pytest
from sqlalchemy import event

from tests.support.bridge import said, wait_said
from tests.support.ingest import NOW_S, IngestSite, Nats
from tests.support.mosquitto import Mosquitto
from tests.support.site import connected, running, write_site
from tests.support.tools import wait_for
from wayra.ingest.mqtt.session import load_session
from wayra.ingest.mqtt.subscription import OPENING_TOPIC
from wayra.storage import database as database_module

TOPIC = "wayra/readings/s1"


def dated(numbers):
    return [{"time": NOW_S - 10_000 + number, "co2": 400 + number} for number in numbers]


def pretend_long_outage(site):
    with site.database.write() as connection:
        session = load_session(connection, site.settings, 0)
        session.lag.caught_up_s -= 3600
        session.save(connection)


def test_what_was_published_meanwhile_is_stored_but_nothing_stale_looks_fresh(make_site, broker):
    site = make_site(broker=broker)
    site.publish("node/sensor/co2/state", "1999", qos=0, retain=True)
    with site.subscriber():
        wait_for(site.reasons, "the retained value")
    site.publish(TOPIC, *dated(range(1500)))
    site.publish("wayra/readings/brief", {"co2": 600}, {"co2": 610})
    with site.subscriber():
        assert site.wait_co2("s1", 1500) == list(range(400, 1900))
        assert site.wait_co2("brief", 2) == [600, 610]
    pretend_long_outage(site)
    site.publish("wayra/readings/long", {"co2": 700}, {"co2": 710})
    site.publish(OPENING_TOPIC, f"{time.time():.3f}")
    site.publish("wayra/readings/long", {"co2": 720})
    with site.subscriber():
        assert site.wait_co2("long") == [720]
    assert sum("waited up to 61 minutes" in reason for reason in site.reasons()) == 2
    assert "node-co2" not in site.latest()


def test_it_waits_for_the_broker_and_subscribes_again_when_the_session_is_gone(make_site, tmp_path):
    broker = Mosquitto(tmp_path, "allow_anonymous true\npersistence false")
    site = make_site(broker=broker)
    with site.subscriber(wait=False):
        for number in (0, 1):
            assert "broker at 127.0.0.1" in site.wait_problem().text()
            with broker:
                site.wait_listening()
                site.publish(TOPIC, *dated([number]))
                site.wait_co2("s1", number + 1)
    assert site.co2("s1") == [400, 401]


def test_a_locked_database_loses_nothing(make_site, broker, monkeypatch, caplog):
    monkeypatch.setattr(database_module, "LOCK_WAIT_S", 0.05)
    site = make_site(broker=broker)
    with site.subscriber(), closing(sqlite3.connect(site.database.url.database, timeout=60)) as other:
        other.execute("BEGIN IMMEDIATE")
        site.publish(TOPIC, *dated(range(1200)))
        site.publish("wayra/readings/undated", {"co2": 500}, {"co2": 500}, qos=0)
        wait_said(caplog, "Messages are held")
        other.rollback()
        assert site.wait_co2("s1", 1200) == list(range(400, 1600))
        assert site.wait_co2("undated", 2) == [500, 500]
    assert len(said(caplog, "database is locked")) == 1


def test_nothing_is_acknowledged_while_the_disk_is_full(make_site, mosquitto, caplog):
    site = make_site(broker=mosquitto)
    with site.subscriber():
        pass
    site.publish(TOPIC, dated(range(3000)))
    event.listen(site.database.engine, "checkout", lambda raw, *_: raw.execute("PRAGMA max_page_count = 1"))
    with site.subscriber(wait=False):
        wait_said(caplog, "disk is full")
    assert site.co2("s1") == []
    with (site := make_site(broker=mosquitto)).subscriber():
        assert len(site.wait_co2("s1", 3000)) == 3000


def test_a_topic_that_is_no_longer_declared_is_dropped(make_site, mosquitto):
    sensor = {"id": "s2", "topic": "home/air"}
    with make_site(sensor, broker=mosquitto).subscriber():
        pass
    with (site := make_site(broker=mosquitto)).subscriber():
        pass
    site.publish("home/air", "500")
    with (site := make_site(sensor, broker=mosquitto)).subscriber():
        site.publish("home/air", "600")
        assert site.wait_co2("s2") == [600]


def test_the_embedded_broker_serves_more_declared_topics_than_it_allows_subscriptions(make_site, tmp_path):
    with Nats(tmp_path) as broker:
        for count in (20, 100):
            site = make_site(*({"id": f"d{n}", "topic": f"{n}/air"} for n in range(count)), broker=broker)
            with site.subscriber():
                site.publish(f"{count - 1}/air", "812")
                site.publish(f"wayra/readings/own{count}", {"co2": 640})
                wait_for(
                    lambda site=site, count=count: len(site.latest()) == (2 if count == 20 else 4), "both"
                )
    assert [site.co2(name) for name in ("d19", "d99", "own20", "own100")] == [[812], [812], [640], [640]]


def test_a_qingping_gets_its_receipt_after_the_commit(make_site, mosquitto):
    site, stored_by_then = make_site(broker=mosquitto), []
    row = {"timestamp": {"value": NOW_S - 60}, "co2": {"value": 817}}
    with site.subscriber(), connected(site.settings.mqtt) as device:
        device.on_message = lambda *call: stored_by_then.append((json.loads(call[2].payload), site.co2("A1")))
        device.subscribe("qingping/A1/down")
        device.publish(
            "qingping/A1/up", json.dumps({"type": "17", "id": 7, "need_ack": 1, "sensorData": [row]})
        )
        receipt, co2 = wait_for(lambda: stored_by_then, "the receipt")[0]
    assert (receipt["type"], receipt["ack_id"], co2) == ("18", 7, [817])


def test_a_flood_of_one_fault_is_one_line_in_the_log(make_site, mosquitto, caplog):
    with (site := make_site(broker=mosquitto)).subscriber():
        site.publish("node/sensor/co2/state", *["nan"] * 500, "812")
        assert site.wait_co2("node-co2") == [812]
    assert len(said(caplog, "“nan”, which is not a number")) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory of a running process")
def test_huge_and_deep_messages_are_refused_under_a_memory_cap(tmp_path, mosquitto):
    site = IngestSite(tmp_path, broker=mosquitto)
    config = write_site(tmp_path, mqtt={"embedded": False, "port": mosquitto.port})
    with running(config, "ingest") as ingest:
        site.wait_listening()
        process = psutil.Process(ingest.process.pid)
        cap = process.memory_info().vms + 100 * 2**20
        process.rlimit(psutil.RLIMIT_AS, (cap, cap))
        site.publish(TOPIC, b"7" * 120 * 2**20, "[" * 1_900_000, "[" + "{}," * 650_000 + "{}]", *dated([0]))
        assert site.wait_co2("s1") == [400]
        assert ingest.stop() == 0
    assert [reason.split(".")[0] for reason in site.reasons()] == [
        "It is larger than 2 MB",
        "Its JSON is nested far more deeply than any reading",
        "Its list has more than 50,000 items",
    ]
