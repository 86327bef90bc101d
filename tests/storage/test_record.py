import numpy as np
import pytest

from wayra.core.errors import InputError, SettingsError
from wayra.core.reading import Reading
from wayra.core.records import Origin
from wayra.core.room import Room, Sensor
from wayra.core.series import Series
from wayra.core.settings import Settings
from wayra.core.times import ALWAYS, Span
from wayra.storage.changes import drop_changes, waiting_changes
from wayra.storage.declared import apply_settings, note_engine_start
from wayra.storage.readings import load_series, room_extent, room_series, store_readings, store_series
from wayra.storage.rooms import find_room, list_rooms, retire_room, room_history, save_room
from wayra.storage.sensors import list_sensors, save_sensor

T = 1_772_445_600.0


@pytest.fixture
def connection(database):
    with database.write() as opened:
        yield opened


def add_room(connection, room_id, **values):
    save_room(connection, Room(id=room_id, **values), T)
    return find_room(connection, room_id).key


def test_readings_come_back_as_received_and_the_first_of_two_stays(connection):
    readings = [Reading("s1", T + 0.25, 812.345, 21.55, 40.0, 660.12), Reading("s1", T + 60, 820.0)]
    assert store_readings(connection, readings) == 2
    assert store_readings(connection, [*readings, Reading("s1", T + 60, 999.0)]) == 0
    assert list(load_series(connection, "s1", ALWAYS).readings("s1")) == readings


def test_a_series_is_stored_like_its_readings(connection):
    series = Series.of(T + np.arange(3), [500, 510.5, 520], [np.nan, -3.25, 20], None, [660, 661, np.nan])
    assert store_series(connection, "bulk", series) == 3
    assert store_readings(connection, list(series.readings("bulk"))) == 0
    assert list(load_series(connection, "bulk", ALWAYS).readings("x")) == list(series.readings("x"))


def test_a_long_series_counts_only_what_is_new(connection):
    series = Series.of(T + np.arange(1500), 500 + np.arange(1500), np.full(1500, 21.5))
    assert store_series(connection, "bulk", series[::3]) == 500
    assert store_series(connection, "bulk", series) == 1000
    assert list(load_series(connection, "bulk", ALWAYS).readings("x")) == list(series.readings("x"))


def test_only_new_readings_of_a_placed_sensor_give_the_engine_work(connection):
    key = add_room(connection, "a")
    save_sensor(connection, Sensor(id="s1", room="a"), T)
    drop_changes(connection, waiting_changes(connection))
    batch = [Reading("s1", T + 9, 500), Reading("s1", T, 500), Reading("stray", T, 500)]
    store_readings(connection, batch)
    store_readings(connection, batch)
    assert [(c.room_key, c.span) for c in waiting_changes(connection)] == [(key, Span(T, T + 9))]


def test_an_unknown_sensor_is_kept_and_its_first_room_gets_its_past(connection):
    store_readings(connection, [Reading("stray", T, 700)])
    (found,) = list_sensors(connection)
    assert (found.sensor.room, found.origin, found.last_co2_ppm) == (None, Origin.DISCOVERED, 700)
    key = add_room(connection, "a")
    save_sensor(connection, Sensor(id="stray", room="a"), T + 1000)
    assert room_extent(connection, key, ALWAYS) == Span(T, T)


def test_a_moved_sensor_leaves_its_past_in_the_old_room(connection):
    a, b = add_room(connection, "a"), add_room(connection, "b")
    store_readings(connection, [Reading("s1", T + i, 500 + i) for i in range(6)])
    for room_id, since_s in (("a", T), ("b", T + 2), ("a", T + 4)):
        save_sensor(connection, Sensor(id="s1", room=room_id), since_s)
    assert room_series(connection, a, ALWAYS)[0][1].co2_ppm.tolist() == [500, 501, 504, 505]
    assert room_series(connection, b, ALWAYS)[0][1].co2_ppm.tolist() == [502, 503]
    assert [record.sensor.room for record in list_sensors(connection, a)] == ["a"]


def test_a_change_holds_from_its_date_and_a_correction_for_all_time(connection):
    key = add_room(connection, "a", occupants=30)
    save_room(connection, Room(id="a", occupants=10), T + 100)
    history = room_history(connection, key)
    assert [history.at(time_s).occupants for time_s in (0, T + 99, T + 100)] == [30, 30, 10]
    save_room(connection, Room(id="a", occupants=20), None)
    assert room_history(connection, key).at(0).occupants == 20


def test_a_retired_room_frees_its_sensor(connection):
    add_room(connection, "a")
    save_sensor(connection, Sensor(id="s1", room="a"), T)
    retire_room(connection, "a", T + 5)
    assert list_rooms(connection) == []
    assert list_sensors(connection)[0].sensor.room is None


def test_declared_rooms_are_read_only_until_they_leave_the_settings(connection):
    apply_settings(
        connection, Settings.parse({"rooms": [{"id": "a", "name": "x'); DROP TABLE rooms;--"}]}), T
    )
    with pytest.raises(InputError, match="settings file"):
        save_room(connection, Room(id="a"), T)
    apply_settings(connection, Settings(), T)
    (record,) = list_rooms(connection)
    assert (record.origin, record.room.name) == (Origin.MONITOR, "x'); DROP TABLE rooms;--")


def test_a_sensor_in_a_mistyped_room_is_refused_with_the_choices(connection):
    settings = Settings.parse({"rooms": [{"id": "aula-3"}], "sensors": [{"id": "s1", "room": "aula3"}]})
    with pytest.raises(SettingsError, match=r"s1.*aula3.*aula-3"):
        apply_settings(connection, settings, T)


def test_a_new_pressure_is_applied_again_when_the_engine_that_ignored_it_restarts(connection):
    low, high = (Settings.parse({"site": {"pressure_hpa": p}, "rooms": [{"id": "a"}]}) for p in (1013, 660))
    note_engine_start(connection, low)
    apply_settings(connection, high, T)  # any command does, while that engine runs on
    for redone in ([ALWAYS], []):
        drop_changes(connection, waiting_changes(connection))
        note_engine_start(connection, high)
        assert [change.span for change in waiting_changes(connection)] == redone
