"""Payloads shaped as each sender's own documentation shows them."""

import json
import math

import pytest

from tests.support.ingest import NOW_S
from wayra.core.errors import SettingsError
from wayra.ingest.mqtt.delivery import Delivery
from wayra.ingest.mqtt.replies import ASK_AFTER_SILENCE_S, Replies
from wayra.ingest.mqtt.routes import as_id, is_id

LOCAL = "2026-03-02T09:59:58"
SCD40 = {"CarbonDioxide": 1204, "eCO2": 1235, "Temperature": 77.0, "Humidity": 47.5, "DewPoint": 16.5}
TWO_CHIPS = {"Time": LOCAL, "SCD40": SCD40, "S8": {"CarbonDioxide": 900}, "TempUnit": "F"}


def only(site, sensor_id):
    """Its one reading: seconds before now, CO2, temperature and humidity."""
    time_s, *values = (column.item() for column in site.series(sensor_id).columns[:4])
    return (NOW_S - time_s, *(None if math.isnan(value) else value for value in values))


def qingping(kind, *rows):
    data = [
        {"timestamp": {"value": NOW_S - ago_s}, "co2": {"value": co2, "status": status}}
        for ago_s, co2, status in rows
    ]
    return {"type": kind, "timestamp": NOW_S, "sensorData": data}


def uplink(**decoded):
    return {"received_at": "2026-03-02T13:59:57.123456789Z", "uplink_message": {"decoded_payload": decoded}}


def test_tasmota_in_local_time_and_fahrenheit(site):
    site.deliver("tele/tasmota_A1/SENSOR", {"Time": LOCAL, "SCD40": SCD40, "TempUnit": "F"})
    assert only(site, "tasmota_A1") == (2, 1204, 25, 47.5)


def test_an_mhz19s_own_temperature_is_not_the_rooms(site):
    site.deliver("tele/a/SENSOR", {"Time": LOCAL, "MHZ19B": {"CarbonDioxide": 700, "Temperature": 31}})
    assert only(site, "a") == (2, 700, None, None)


def test_two_chips_are_two_sensors(site, make_site):
    site.deliver("tele/a/SENSOR", TWO_CHIPS)
    assert site.latest() == {"a-SCD40": 1204, "a-S8": 900}
    fields = {"x": "SCD40", "y": "S8.CarbonDioxide", "vague": None, "guess": "SCD40.eCO2"}
    site = make_site(*({"id": name, "topic": "tele/b/SENSOR", "field": f} for name, f in fields.items()))
    assert site.deliver("tele/b/SENSOR", TWO_CHIPS) == ["several_co2", "estimate"]
    assert (only(site, "x"), only(site, "y")) == ((2, 1204, 25, 47.5), (2, 900, None, None))


@pytest.mark.parametrize(
    "entity", ["co2", "scd40_co2", "mh-z19_co2_value", "co2_ppm", "carbon_dioxide", "co2_monitor_co2", "co_2"]
)
def test_esphome_entities_that_are_co2(site, entity):
    site.deliver(f"node/sensor/{entity}/state", "812.0")
    assert site.latest() == {f"node-{entity}": 812}


@pytest.mark.parametrize(
    "entity",
    [
        *("eco2", "e_co2", "co2_equivalent", "bme680_co2", "sgp30_co2", "co2e", "estimated_co2", "co"),
        *("temperature", "co2_temperature", "co2_monitor_uptime", "co2_baseline", "max_co2", "co2_wifi"),
    ],
)
def test_esphome_entities_that_are_not(site, entity):
    assert site.deliver(f"co2/sensor/{entity}/state", "812") == []
    assert site.latest() == {}


def test_a_declared_esphome_entity_may_have_any_name_but_an_estimates(make_site):
    site = make_site({"id": "a", "topic": "n/sensor/aire/state"}, {"id": "b", "topic": "n/sensor/eco2/state"})
    assert site.deliver("n/sensor/aire/state", "812", "nan", "None") == ["not_a_number"] * 2
    assert site.deliver("n/sensor/eco2/state", "400") == ["estimate"]
    assert site.latest() == {"a": 812}


@pytest.mark.parametrize(
    ("topic", "payload"),
    [
        ("zigbee2mqtt/hall light", {"state": "ON", "linkquality": 90}),
        ("zigbee2mqtt/hall light/state", "ON"),
        ("zigbee2mqtt/voc", {"eco2": 500, "voc": 12}),
        ("zigbee2mqtt/aula/set", {"co2": 400}),
        ("zigbee2mqtt/aula/availability", "online"),
        ("zigbee2mqtt/bridge/devices", [{"property": "co2"}]),
        ("zigbee2mqtt/camera", b"\xff\xd8"),
        ("tele/plug/SENSOR", {"Time": "1970-01-01T00:00:09", "ENERGY": {"Power": 5}}),
        ("tele/voc/SENSOR", {"Time": LOCAL, "SGP30": {"eCO2": 400, "TVOC": 3}}),
        ("airgradient/readings/outdoor", {"pm02": 7, "atmp": 12}),
        ("qingping/A1/up", {"type": "13", "wifi_info": "x"}),
        ("v3/a/devices/door/up", uplink(open=True)),
        ("v3/a/devices/mac-only/up", {"uplink_message": {"f_cnt": 4}}),
        ("wayra/readings/s1", ""),
        ("nobody/declared/this", "812"),
    ],
)
def test_what_has_nothing_to_do_with_co2_is_no_error(site, topic, payload):
    assert site.deliver(topic, payload) == []
    assert site.latest() == {}


def test_zigbee2mqtt_names_and_last_seen(site):
    site.deliver(
        "zigbee2mqtt/piso 1/Aula Ñ", {"co2": 640, "temperature": 19, "last_seen": (NOW_S - 9) * 1000}
    )
    assert only(site, "piso-1-Aula-Ñ") == (9, 640, 19, None)


def test_what_zigbee2mqtt_repeats_from_its_cache_on_starting_is_not_fresh(site):
    site.deliver("zigbee2mqtt/bridge/state", {"state": "online"}, retained=True)
    assert site.deliver("zigbee2mqtt/a", {"co2": 500}) == []
    site.deliver("zigbee2mqtt/bridge/state", {"state": "online"}, at_s=NOW_S + 900)
    assert site.deliver("zigbee2mqtt/a", {"co2": 500}, {"co2": 950}, at_s=NOW_S + 902) == ["cached"]
    assert site.co2("a") == [500, 950]


def test_any_device_name_gives_a_valid_id_of_its_own():
    names = ["sala (1)", "sala [1]", "🙂", "🙃", "", "-a", "a", "x" * 200, "x" * 201]
    ids = [as_id(name) for name in names]
    assert all(map(is_id, ids))
    assert len(set(ids)) == len(names)


def test_airgradient_whichever_keys_its_firmware_has(site):
    site.deliver("airgradient/readings/new", {"rco2": 447.5, "atmp": 25, "atmpCompensated": 24.1, "rhum": 43})
    site.deliver("airgradient/readings/old", {"rco2": "612"})
    assert (only(site, "new"), only(site, "old")) == ((0, 447.5, 24.1, 43), (0, 612, None, None))


@pytest.mark.parametrize("declared", [{}, {"topic": "qingping/A1/up", "field": "sensorData.0.co2.value"}])
def test_qingping_history_keeps_its_times_and_heeds_each_status(make_site, declared):
    site = make_site({"id": "A1"} | declared)
    history = qingping("17", (180, 400, 2), (120, 810, 0), (60, 0, 1), (0, 817, 0))
    assert site.deliver("qingping/A1/up", history, {"type": "13"}) == ["warming_up", "device_fault"]
    assert (NOW_S - site.series("A1").time_s).tolist() == [120, 0]


def test_a_qingping_is_asked_for_live_reports_only_while_it_sends_none():
    replies = Replies(["qingping/A1/up", "tele/a/SENSOR", None])
    ((topic, request),) = replies.take_requests(NOW_S)
    assert (topic, json.loads(request)["type"]) == ("qingping/A1/down", "12")
    later_s = NOW_S + ASK_AFTER_SILENCE_S
    heard = {"qingping/A1/up": b'{"type":"12"}', "qingping/B2/up": b'{"type":"13"}', "qingping/C/up": b"\xff"}
    replies.hear(Delivery(topic, payload, later_s) for topic, payload in heard.items())
    assert [topic for topic, _ in replies.take_requests(later_s)] == ["qingping/B2/down"]
    assert replies.take_requests(later_s + 1) == replies.take_receipts() == []


def test_the_things_stack(site):
    site.deliver("v3/app@ttn/devices/am103/up", uplink(battery=100, temperature=28, humidity=54.5, co2=453))
    assert only(site, "am103") == (pytest.approx(2.877), 453, 28, 54.5)
    site.deliver("v3/app/devices/late/up", uplink(history=[{"timestamp": NOW_S - 600, "co2": 776}]))
    assert only(site, "late") == (600, 776, None, None)
    undecoded = {"uplink_message": {"f_port": 85, "frm_payload": "AXVk"}}
    assert site.deliver("v3/app/devices/raw/up", undecoded) == ["no_formatter"]


@pytest.mark.parametrize(
    ("options", "payload", "expected"),
    [
        ({}, "812", (0, 812, None, None)),
        ({}, {"air": {"CO2": 812, "eCO2": 5, "temp": 20}, "ts": NOW_S - 7}, (7, 812, 20, None)),
        ({}, {"co2": {"value": 812, "unit": "ppm"}, "ccs811": {"co2": 5}}, (0, 812, None, None)),
        ({}, [{"co2_ppm": 812, "humedad": 30}], (0, 812, None, 30)),
        (
            {"field": "d.1.v", "time_field": "m.at"},
            {"d": [0, {"v": 812}], "m": {"at": LOCAL}},
            (2, 812, None, None),
        ),
        ({"field": "1"}, [20.5, 812], (0, 812, None, None)),
        ({"field": "scd.co2"}, {"scd.co2": 812}, (0, 812, None, None)),
        ({"ignore_clock": True}, {"co2": 812, "time": 5123}, (0, 812, None, None)),
        ({}, {"eco2": 812}, "no_co2"),
        ({}, {"in": {"co2": 812}, "out": {"co2": 420}}, "several_co2"),
        ({"field": "eco2"}, {"eco2": 812}, "estimate"),
        ({"field": "d.5"}, {"d": [812]}, "no_field"),
        ({"time_field": "at"}, {"co2": 812}, "no_field"),
        ({}, {"co2": 812, "time": 5123}, "clock_unset"),
    ],
)
def test_any_other_json(make_site, options, payload, expected):
    site = make_site({"id": "s1", "topic": "home/air"} | options)
    reasons = site.deliver("home/air", payload)
    assert (reasons[0] if reasons else only(site, "s1")) == expected


@pytest.mark.parametrize("topic", ["tele/+/SENSOR", "home/#", "$SYS/load", "a\0"])
def test_a_declared_topic_is_one_topic(make_site, topic):
    with pytest.raises(SettingsError, match="the one topic on which this sensor publishes"):
        make_site({"id": "s1", "topic": topic})
