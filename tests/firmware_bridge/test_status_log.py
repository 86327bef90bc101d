from wayra.core.messages import Message
from wayra.firmware_bridge.status_log import MOST_REPEATS_AN_HOUR, StatusLog


def test_a_state_is_logged_once_whatever_its_values(caplog):
    status = StatusLog("s1")
    for ppm in (600, 610, 620):
        status.note(Message("bridge.reading", ppm=ppm))
    assert caplog.messages == ["s1: Reading: 600 ppm."]


def test_a_loose_wire_cannot_flood_the_log_or_hide_another_fault(caplog):
    status = StatusLog("s1")
    for _ in range(100):
        status.note(Message("bridge.reading", ppm=600))
        status.warn(Message("bridge.silent", port="COM3"))
    status.warn(Message("bridge.unplugged", port="COM3"))
    assert len(caplog.messages) == 2 * MOST_REPEATS_AN_HOUR + 1
