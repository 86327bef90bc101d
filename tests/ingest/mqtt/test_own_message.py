import json
import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support.ingest import NOW_S, IngestSite
from wayra.core.people import Source
from wayra.core.reading import Reading
from wayra.core.times import ALWAYS, format_time
from wayra.core.wire import encode_readings
from wayra.ingest.mqtt.payloads import MAX_LIST_ITEMS, MAX_MESSAGE_BYTES
from wayra.storage.rooms import events_within, find_room
from wayra.storage.sensors import list_sensors

TOPIC = "wayra/readings/s1"
FULL = {"time": "2026-03-02T10:00:00Z", "co2": 812, "temperature": 21.5, "humidity": 40, "pressure": 660}


def test_every_field_is_stored_and_an_unknown_sensor_awaits_a_room(site):
    assert site.deliver(TOPIC, FULL) == []
    assert [column.tolist() for column in site.series("s1").columns] == [
        [NOW_S - 4 * 3600],
        [812],
        [21.5],
        [40],
        [660],
    ]
    (record,) = site.ask(list_sensors)
    assert (record.origin, record.sensor.room) == ("discovered", None)


def test_store_commits_what_the_bridge_encodes_and_a_second_time_adds_nothing(site):
    messages = [(TOPIC, encode_readings([Reading("s1", 1.6e9 + n / 2, 500 + n) for n in range(3)]))]
    assert [site.intake.store(messages).added for _ in range(2)] == [3, 0]
    assert site.co2("s1") == [500, 501, 502]


def test_bad_items_in_a_list_are_counted_and_the_good_ones_kept(site):
    good = [{"time": NOW_S - n, "co2": 600 + n} for n in (2, 1)]
    site.deliver(TOPIC, [good[0], {"co2": 0}, 7, {"co2": -5}, {"co2": 700, "time": "noon"}, good[1]])
    assert site.co2("s1") == [602, 601]
    impossible, no_reading, bad_time = site.reasons()
    assert impossible.startswith("2 items of its list")
    assert "no “co2”" in no_reading
    assert "“noon” is not a time" in bad_time


@pytest.mark.parametrize("payload", ['{"co2":"812"}', '\ufeff{"co2":812}\0', '{"co2":812,"humidity":nan}'])
def test_the_habits_of_microcontrollers_cost_no_reading(site, payload):
    assert site.deliver(TOPIC, payload) == []
    assert site.co2("s1") == [812]


def test_garbled_extras_are_dropped_and_the_co2_kept(site):
    site.deliver(TOPIC, FULL | {"temperature": 3276.7, "humidity": True, "pressure": [660]})
    _, co2_ppm, *extras = site.series("s1").columns
    assert co2_ppm.tolist() == [812]
    assert all(math.isnan(column[0]) for column in extras)


BAD = [
    (b"\xff\xfe\0", "not_text"),
    (b"\0", "not_a_reading"),
    ('{"co2": 81', "not_json"),
    ('{"eco2": 812}', "not_a_reading"),
    *(
        (f'{{"co2": {value}}}', "not_a_number")
        for value in ("true", "null", "NaN", "1e999", "[1]", '"1,234"')
    ),
    ('{"co2": ' + "9" * 100_000 + "}", "not_a_number"),
    ('{"co2": "\\ud800\\u0000"}', "not_a_number"),
    *(({"co2": value}, "impossible_co2") for value in (0, -1, 65_500)),
    *(
        ({"co2": 812, "time": value}, "bad_time")
        for value in (True, "", "2026-03-02", {}, 1e300, "\ud800" * 20)
    ),
    *(({"co2": 812, "time": value}, "clock_unset") for value in (0, -1e9, "0001-01-01T00:00:00+14:00")),
    ({"co2": 812, "time": "9999-12-31T23:59:59-12:00"}, "clock_ahead"),
    ("[" * 1_000_000, "too_deep"),
    ('{"co2":' * 100_000, "too_deep"),
    (b" " * (MAX_MESSAGE_BYTES + 1), "too_large"),
    ([0] * (MAX_LIST_ITEMS + 1), "too_many"),
]


def test_whatever_a_bad_message_holds_it_is_set_aside_with_its_reason(tmp_path, database):
    site = IngestSite(tmp_path, database=database)
    assert site.deliver(TOPIC, *(payload for payload, _ in BAD)) == [reason for _, reason in BAD]
    for name in ("aula 3", "a/b", "", "-x", "s\0", "s1\n", "x" * 101):
        assert site.deliver(f"wayra/readings/{name}", FULL) == ["bad_id"]
    assert site.deliver("wayra/readings/" + "x" * 60_000, FULL) == ["long_topic"]
    assert site.deliver("wayra/occupants/\0", "3") == ["no_such_room"]
    assert site.ask(list_sensors) == []
    assert all(reason.isprintable() for reason in site.reasons())


NAMES = "co2 rco2 time Time value status sensorData timestamp uplink_message decoded_payload history"
JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=20),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from([*NAMES.split(), "CarbonDioxide", "occupants"]), inner, max_size=4)
    ),
)
TOPICS = [
    *(TOPIC, "wayra/occupants/aula", "tele/a/SENSOR", "a/sensor/co2/state", "zigbee2mqtt/a", "other/1"),
    *("other/2", "airgradient/readings/a", "qingping/a/up", "v3/a/devices/b/up"),
]


def test_no_payload_on_any_topic_surprises_a_parser(make_site):
    site = make_site({"id": "a", "topic": "other/1"}, {"id": "b", "topic": "other/2", "field": "value.0.co2"})

    @settings(max_examples=100, suppress_health_check=list(HealthCheck))
    @given(st.lists(JSON.map(json.dumps) | st.binary(max_size=30), min_size=1, max_size=3))
    def check(payloads):
        assert not [topic for topic in TOPICS if "unexpected" in site.deliver(topic, *payloads)]

    check()


def head_counts(site):
    events = site.ask(events_within, site.ask(find_room, "aula").key, ALWAYS)
    assert all(event.source is Source.MQTT for event in events)
    return [(event.time_s - NOW_S, event.occupants) for event in events]


def test_head_counts_become_events(tmp_path, database):
    site = IngestSite(tmp_path, database=database)
    site.deliver("wayra/occupants/aula", [{"occupants": 0, "time": format_time(NOW_S - 60)}, "many"], "31")
    site.deliver("wayra/occupants/aula", {"occupants": 12}, at_s=NOW_S + 5)
    assert head_counts(site) == [(-60, 0), (0, 31), (5, 12)]


def test_a_repeated_head_count_is_stored_only_now_and_then(site):
    for minute in range(13):
        site.deliver("wayra/occupants/aula", "31", at_s=NOW_S + 60 * minute)
    assert head_counts(site) == [(0, 31), (660, 31)]


def test_an_unusable_head_count_is_set_aside(site):
    bad = ["-1", "2.5", "true", "nan", "1e9", {"people": 3}]
    assert site.deliver("wayra/occupants/aula", *bad) == ["bad_head_count"] * len(bad)
    assert site.deliver("wayra/occupants/aula", "31", retained=True) == ["retained"]
    assert site.deliver("wayra/occupants/aula", {"occupants": 3, "time": 9}) == ["clock_unset"]
    site.deliver("wayra/occupants/aual", [31, 32])
    assert site.reasons()[-1] == "There is no room “aual”. Use one of: aula."
    assert head_counts(site) == []
