import json
import signal
import subprocess
import sys
from contextlib import contextmanager

from tests.support.bridge import Inbox
from tests.support.tools import WAYRA, free_port, run_wayra, wait_for
from wayra.core.times import parse_time
from wayra.simulators.devices import Air, serve_device


def write_settings(folder, port, sensor):
    lines = [
        f"{name} = {json.dumps(value)}"
        for name, value in ({"id": "s1", "poll_seconds": 0.1} | sensor).items()
    ]
    (folder / "wayra.toml").write_text("\n".join(["[mqtt]", f"port = {port}", "[[sensors]]", *lines]))


@contextmanager
def bridge_process(folder):
    with (
        (folder / "log").open("w") as log,
        subprocess.Popen([*WAYRA, "bridge"], cwd=folder, stderr=log) as process,
    ):
        try:
            yield process
        finally:
            process.kill()


def test_a_bridge_cut_off_killed_and_restarted_delivers_every_spooled_reading_once(tmp_path, mosquitto):
    asked = []

    def counting_air(time_s):
        asked.append(500 + len(asked))
        return Air(asked[-1])

    with Inbox(mosquitto.port) as inbox, serve_device("mhz19", counting_air) as sensor:
        write_settings(tmp_path, mosquitto.port, sensor.settings)
        with bridge_process(tmp_path):
            inbox.wait()
            mosquitto.stop()
            wait_for(lambda: "out of reach" in (tmp_path / "log").read_text(), "the bridge to notice")
            cut_off = len(asked)
            wait_for(lambda: len(asked) > cut_off + 10, "ten readings offline")
            spooled = asked[cut_off:-1]  # it asks again only after spooling the previous answer
        with bridge_process(tmp_path) as process:
            wait_for(lambda: "out of reach" in (tmp_path / "log").read_text(), "the second start")
            mosquitto.start()
            inbox.wait_co2(asked[-1] + 2)
            process.send_signal(signal.SIGINT)
            assert process.wait() == 0
    assert [row["co2"] for row in inbox.of() if row["co2"] in spooled] == spooled
    first_sent_s = list(dict.fromkeys(parse_time(row["time"]) for row in inbox.of()))
    assert first_sent_s == sorted(first_sent_s)


def test_a_missing_device_gets_one_sentence_and_is_waited_for(tmp_path):
    write_settings(tmp_path, free_port(), {"driver": "mhz19", "port": str(tmp_path / "ttyUSB0")})
    with bridge_process(tmp_path) as process:
        wait_for(lambda: "ttyUSB0" in (tmp_path / "log").read_text(), "the sentence")
        assert "Another bridge" in run_wayra("bridge", cwd=tmp_path, expect=2).stderr
        process.terminate()
        assert process.wait() == 0
    [line] = [line for line in (tmp_path / "log").read_text().splitlines() if "broker" not in line]
    assert f"s1: There is no device at {tmp_path}/ttyUSB0; plug it in" in line


def test_with_nothing_to_read_it_says_so(tmp_path):
    write_settings(tmp_path, free_port(), {"driver": "mqtt"})
    assert "no sensor for the bridge" in run_wayra("bridge", cwd=tmp_path, expect=2).stderr


def test_it_stays_light_enough_for_a_small_computer():
    code = "import sys, wayra.cli.commands.bridge, wayra.firmware_bridge.bridge; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"numpy", "scipy", "pandas", "sqlalchemy", "streamlit", "bleak", "smbprotocol"} & set(loaded)
