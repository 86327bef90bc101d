import pytest

from tests.support.bridge import said, steady_air, wait_said
from tests.support.tools import wait_for
from wayra.core.times import parse_time
from wayra.firmware_bridge import serial_port
from wayra.firmware_bridge.codecs.sample import Sample
from wayra.firmware_bridge.drivers import listening, text
from wayra.simulators.devices import serve_device
from wayra.simulators.devices.talkers import Board


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr(listening, "SHORTEST_SILENCE_S", 0.5)
    monkeypatch.setattr(text, "NOISE_LIMIT_S", 0.2)
    monkeypatch.setattr(Board, "speaks_every_s", 0.1)


def test_lines_of_one_burst_are_joined_in_any_order_and_never_carried_over():
    lines = [
        (0.0, b"Temp: 21"),
        (0.1, b"CO2: 612"),
        (0.2, b"RH: 40"),
        (1.0, b""),
        (5.0, b"CO2: 700"),
        (6.0, b""),
    ]
    bursts = text.Bursts(None)
    samples = [bursts.feed(line, time_s) for time_s, line in lines]
    assert list(filter(None, samples)) == [Sample(612, 21, 40), Sample(700)]


def test_chatter_and_noise_pass_by_and_a_fast_board_is_thinned_to_the_poll(bridge, inbox):
    faults = ["unrequested", "stray-bytes", "split"]
    with serve_device("text", steady_air, faults) as board, bridge(board.settings | {"poll_seconds": 1}):
        first, second, *_ = inbox.wait(count=2)
    assert first["co2"] == second["co2"] == 812
    assert parse_time(second["time"]) - parse_time(first["time"]) > 0.8


def test_silence_and_lines_without_co2_are_told_apart(bridge, inbox, caplog):
    with (
        serve_device("text", steady_air, ["silent"]) as quiet,
        serve_device("text", steady_air) as other,
        bridge(quiet.settings, other.settings | {"field": "gas"}),
    ):
        wait_said(caplog, "s1: Nothing arrives")
        wait_said(caplog, "s2: The board prints no CO2 value, only lines such as “")
    assert len(said(caplog, "s1:")) == 1
    assert not inbox.of("s1") + inbox.of("s2")


def test_the_speed_is_found_by_itself(bridge, inbox, monkeypatch):
    speeds = []

    def open_port(name, baud):
        speeds.append(baud)
        return serial_port.open_port(name, baud)

    # A pseudo-terminal has no speed, so the board garbles its own lines.
    monkeypatch.setattr(text, "open_port", open_port)
    monkeypatch.setattr(
        Board, "speak", lambda *_: b"CO2: 812\n" if speeds[-1:] == [115200] else b"\x80\xf8\0"
    )
    with serve_device("text", steady_air) as board, bridge(board.settings):
        inbox.wait_co2(812)
    assert speeds == [9600, 115200]


def test_a_board_is_read_again_after_replugging(bridge, inbox, caplog):
    with serve_device("text", steady_air) as board, bridge(board.settings):
        inbox.wait()
        board.faults = ["unplugged"]
        wait_for(lambda: said(caplog, "was unplugged"), "the log")
        board.faults = ["baseline-jump"]
        inbox.wait_co2(512)
    assert {row["co2"] for row in inbox.of()} == {812, 512}
