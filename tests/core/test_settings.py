from pathlib import Path

import pytest

from wayra.core.errors import SettingsError
from wayra.core.settings import load_settings

DEVICE = '[[mqtt.devices]]\nusername = "a"\npassword = "hunter2"\n'


@pytest.fixture
def load(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "wayra.toml").write_text(text, encoding)
        return load_settings(tmp_path / "wayra.toml")

    return from_text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[sit]", "sit is not a setting; did you mean site?"),
        ("[site]\ntimezon = 'UTC'", "site.timezon is not a setting; did you mean timezone?"),
        ("[site]\ntimezone = 'La Paz'", "“La Paz” is not a time zone"),
        ("[site]\ntimezone = America/La_Paz", "line 2"),
        ("[site]\npressure_hpa = 66", "site.pressure_hpa: it must be at least 400"),
        ("[site]\npressure_hpa = 660\naltitude_m = 3640", "not both"),
        ("[[site]]", "single brackets"),
        ("[rooms]\nid = 'a'", "double brackets"),
        (
            "[[rooms]]\nid = 'a'\n[[rooms]]\nid = 'b'\nvolume = 3",
            "rooms[2].volume is not a setting; did you mean volume_m3?",
        ),
        ("[[rooms]]\nid = 'a'\nvolume_m3 = 3,5", "decimals a point"),
        ("[[rooms]]\nid = 'a'\nvolume_m3 = nan", "must be a number"),
        ("[[rooms]]\nid = 'a'\nkind = 'aula'", "one of: classroom, theater"),
        ("[[rooms]]\nid = 'aula 3'", "no spaces"),
        ("[[rooms]]\nid = 'a'\n[[rooms]]\nid = 'a'", "“a” appears twice"),
        ("[[rooms]]\nkind = 'office'", "rooms[1].id is missing"),
        ("[[rooms]]\nid = 'a'\n[rooms.thresholds]\nco2_high = 900", "did you mean co2_high_ppm?"),
        ("[[sensors]]\nid = 's'\ndriver = 'mhz19'", "port"),
        ("[mqtt]\nport = 70000", "mqtt.port: it must be at most 65535"),
        ("[mqtt]\nembedded = 'maybe'", "true or false"),
        ("[mqtt]\nhost = 'mqtt://a:hunter2@broker'", "only a name or an address"),
        ("[mqtt]\nhost = 'broker:1883'", "only a name or an address"),
        ("[mqtt]\npassword = 'hunter2'", "needs a username"),
        ("[mqtt]\npasword = 'hunter2'", "did you mean password?"),
        ("[mqtt]\npassword = hunter2", "needs quotes"),
        ("[mqtt]\nusername = 'a'\npassword = ['hunter2']", "mqtt.password: it must be text"),
        ("[mqtt]\nusername = 'a'\npassword = 'env:WAYRA_UNSET'", "WAYRA_UNSET is not set"),
        ("[mqtt]\nusername = 'a'\npassword = 'file:absent'", "absent cannot be read"),
        ("[mqtt]\nca_file = 'ca.pem'", "add tls = true"),
        ("[mqtt]\nshared_group = 'g'", "no shared subscriptions"),
        (DEVICE, "say what this login may reach"),
        (DEVICE + "topic = ['a']", "did you mean topics?"),
        (DEVICE + "topics = ['a/#/b']", "# only at the end"),
        (DEVICE + "topics = ['a/>']", "write an MQTT topic"),
        (2 * (DEVICE + "topics = ['a']\n"), "username appears twice"),
        ("[mqtt]\nembedded = false\n" + DEVICE + "topics = ['a']", "only to the embedded broker"),
    ],
)
def test_a_mistake_gets_one_line_with_the_file_and_the_fix_and_no_secret(load, text, words):
    with pytest.raises(SettingsError) as refusal:
        load(text)
    english, spanish = (refusal.value.message.text(language) for language in ("en", "es"))
    assert words in english
    assert "wayra.toml" in english
    assert english != spanish
    assert "\n" not in english
    assert "hunter2" not in english + spanish


def test_an_empty_file_listens_only_on_loopback(load):
    settings = load("")
    assert settings.mqtt.host == settings.monitor.host == "127.0.0.1"


def test_a_missing_file_points_to_init(tmp_path):
    with pytest.raises(SettingsError, match="wayra init"):
        load_settings(tmp_path / "wayra.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_from_windows_editors_are_read(load, encoding):
    assert load("[site]\r\nname = 'Año'\r\n", encoding).site.name == "Año"


def test_paths_start_at_the_file(load, tmp_path):
    assert load("").site.data_dir == tmp_path / "data"
    assert load("[site]\ndata_dir = 'a/b'").site.data_dir == tmp_path / "a/b"
    assert load("[site]\ndata_dir = '/srv/wayra'").site.data_dir == Path("/srv/wayra")
    assert load("[site]\ndata_dir = '~/wayra'").site.data_dir == Path.home() / "wayra"


@pytest.mark.parametrize("written", ["hunter2", "env:WAYRA_SECRET", "file:secret.txt"])
def test_a_secret_is_looked_up_and_never_shown(load, tmp_path, monkeypatch, written):
    monkeypatch.setenv("WAYRA_SECRET", "hunter2")
    (tmp_path / "secret.txt").write_text("hunter2\n")
    settings = load(f"[storage]\nurl = '{written}'\n[mqtt]\nusername = 'a'\npassword = '{written}'")
    assert settings.mqtt.password.get_secret_value() == settings.storage.url.get_secret_value() == "hunter2"
    assert "hunter2" not in f"{settings} {settings!r} {settings.model_dump_json()}"


def test_clients_reach_a_broker_that_listens_everywhere_through_loopback(load):
    assert load("[mqtt]\nhost = '0.0.0.0'").mqtt.client_host == "127.0.0.1"
    assert load("[mqtt]\nhost = 'broker.local'").mqtt.client_host == "broker.local"
