import sys
import time
from types import SimpleNamespace

import pytest

from wayra.firmware_bridge import clock as clock_module
from wayra.firmware_bridge.clock import Clock

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems are taken to have a battery")
SYNCHRONISED, UNSYNCHRONISED = 0, 5


@pytest.fixture
def computer(monkeypatch, tmp_path):
    """Offline and without a battery, until a test says otherwise."""
    state = SimpleNamespace(kernel=UNSYNCHRONISED, battery=tmp_path / "since_epoch")
    monkeypatch.setattr(
        clock_module.ctypes, "CDLL", lambda _: SimpleNamespace(adjtimex=lambda _: state.kernel)
    )
    monkeypatch.setattr(clock_module, "_HARDWARE_CLOCK", state.battery)
    return state


def test_network_time_is_believed_even_after_the_network_goes(computer):
    clock = Clock()
    assert not clock.is_set()
    computer.kernel = SYNCHRONISED
    assert clock.is_set()
    computer.kernel = UNSYNCHRONISED
    assert clock.is_set()


def test_a_hardware_clock_counts_only_if_it_kept_the_time(computer):
    computer.battery.write_text("42\n")
    assert not Clock().is_set()
    computer.battery.write_text(f"{time.time():.0f}\n")
    assert Clock().is_set()


def test_a_clock_that_someone_sets_by_hand_is_believed(computer, monkeypatch):
    clock = Clock()
    monkeypatch.setattr(clock, "time_s", lambda: time.time() + 3600)
    assert clock.is_set()
