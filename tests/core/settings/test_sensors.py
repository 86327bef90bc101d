import pytest

from wayra.core.errors import SettingsError
from wayra.core.settings.sensors import SensorSettings


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"driver": "mhz19"}, "needs a port"),
        ({"port": "/dev/ttyUSB0"}, "“mqtt” does not use port"),
        ({"driver": "s8", "port": "COM3", "start_measuring": True}, "does not use start_measuring"),
        ({"driver": "s8", "port": "COM3", "baud": 0}, "baud: it must be at least 300"),
        ({"driver": "airvisual", "host": "unit"}, "either host and password"),
        (
            {"driver": "airvisual", "host": "unit", "password": "x", "folder": "share"},
            "either host and password",
        ),
        ({"driver": "airvisual", "host": "smb://unit/airvisual", "password": "x"}, "only the unit's name"),
        ({"driver": "airvisual", "host": "unit:99999", "password": "x"}, "only the unit's name"),
        ({"driver": "airmentor"}, "needs its Bluetooth address"),
        ({"driver": "airmentor", "address": "kitchen"}, "write a Bluetooth address"),
    ],
)
def test_a_connection_that_cannot_work_is_refused_with_its_cure(values, words):
    with pytest.raises(SettingsError, match=words):
        SensorSettings.parse({"id": "s1"} | values)


def test_the_password_is_looked_up_and_stays_out_of_sight(monkeypatch):
    monkeypatch.setenv("UNIT", "x7k2m9qa")
    sensor = SensorSettings.parse({"id": "s1", "driver": "airvisual", "host": "unit", "password": "env:UNIT"})
    assert sensor.password.get_secret_value() == "x7k2m9qa"
    assert "x7k2m9qa" not in repr(sensor) + sensor.sensor.model_dump_json()
