import signal
import threading
import time
from zoneinfo import ZoneInfo

import psutil
import pytest

from tests.support.bridge import said, steady_air, wait_said
from tests.support.samba import PASSWORD, Samba
from tests.support.tools import wait_for
from wayra.core.errors import UnavailableError
from wayra.core.settings.sensors import SensorSettings
from wayra.core.times import parse_time
from wayra.firmware_bridge import share
from wayra.firmware_bridge.drivers import airvisual_history
from wayra.simulators.devices import Air, DeviceFault, serve_device
from wayra.simulators.devices.airvisual import AirVisual


@pytest.fixture
def samba(tmp_path_factory):
    with Samba(tmp_path_factory.mktemp("smb")) as server:
        yield server


def over_smb(samba, password=PASSWORD):
    return {"driver": "airvisual", "host": samba.host, "password": password}


def in_folder(folder):
    return {"driver": "airvisual", "folder": folder}


def times_s(rows):
    return [parse_time(row["time"]) for row in rows]


def record(folder, instants_s, *faults, zone="America/La_Paz"):
    unit = AirVisual(lambda time_s: Air(500 + time_s % 1000), zone)
    unit.faults = frozenset(map(DeviceFault, faults))
    for time_s in instants_s:
        unit.record(folder, time_s)


def test_live_over_smb_then_backfill_after_the_unit_reboots_and_after_the_bridge_does(
    bridge, inbox, samba, caplog
):
    start_s = int(time.time()) - 100
    record(samba.share, [start_s - 10, start_s])
    with bridge(over_smb(samba)):
        inbox.wait()
        samba.stop()
        wait_said(caplog, "cannot be read")
        record(samba.share, range(start_s + 10, start_s + 50, 10))
        samba.start()
        inbox.wait(count=5)
    record(samba.share, range(start_s + 50, start_s + 100, 10))
    with bridge(over_smb(samba)):
        rows = inbox.wait(count=10)
    assert times_s(rows) == list(range(start_s, start_s + 100, 10))
    assert [row["co2"] for row in rows] == [500 + time_s % 1000 for time_s in times_s(rows)]
    assert len(said(caplog, "from the unit's history")) == 2


def test_a_wrong_password_is_named_and_leaks_nothing(samba):
    sensor = SensorSettings(id="s1", **over_smb(samba, "wrong"))

    def attempt():
        with pytest.raises(UnavailableError, match="refuses the password"), share.open_share(sensor) as files:
            files.names("")
        return psutil.Process().num_fds(), threading.active_count()

    handles, threads = attempt()
    for _ in range(8):
        now_handles, now_threads = attempt()
    assert now_handles <= handles
    assert now_threads <= threads + 1  # a cancelled timer may not have ended yet


def test_a_unit_that_hangs_is_given_up_on(samba, monkeypatch):
    sensor = SensorSettings(id="s1", **over_smb(samba))

    def hang():
        with share.open_share(sensor) as files:
            assert files.names("") == []
            monkeypatch.setattr(share, "STALL_LIMIT_S", 0.3)
            samba.signal(signal.SIGSTOP)
            files.read("anything", 10)

    with pytest.raises(UnavailableError, match="cannot be read"):
        hang()


def test_both_ends_of_a_long_file_are_read_over_smb(samba):
    (samba.share / "archive1").mkdir()
    (samba.share / "archive1/long").write_bytes(data := bytes(range(251)) * 1000)
    with share.open_share(SensorSettings(id="s1", **over_smb(samba))) as files:
        assert files.names("archive1") == ["long"]
        assert files.read("archive1/long", 10) == data[:10]
        assert files.read("archive1/long", 100_000, from_end=True) == data[-100_000:]
        assert files.read("archive1/long", 10**6, from_end=True) == data


def test_old_firmware_in_a_far_zone_gives_true_times(bridge, inbox, tmp_path):
    record(tmp_path, [now_s := int(time.time())], "old-firmware", zone="Indian/Mauritius")
    with bridge(in_folder(tmp_path)):
        assert times_s(inbox.wait()) == [now_s]


def test_an_old_value_keeps_its_old_time_and_is_called_stale(bridge, inbox, tmp_path, caplog):
    record(tmp_path, [then_s := int(time.time()) - 86400])
    with bridge(in_folder(tmp_path)):
        wait_said(caplog, "has measured nothing since")
        assert times_s(inbox.wait()) == [then_s]


@pytest.mark.parametrize(("fault", "ahead_s"), [("clock-unset", 0), ("clock-behind", 0), ("stuck", 7200)])
def test_with_a_wrong_clock_only_values_seen_to_appear_are_used_at_our_time(
    bridge, inbox, tmp_path, caplog, monkeypatch, fault, ahead_s
):
    monkeypatch.setattr("wayra.firmware_bridge.drivers.airvisual.WATCH_POLLS", 10_000)
    began_s = time.time()
    seconds = iter(range(int(began_s) + ahead_s, 2**32))
    record(tmp_path, [next(seconds)], fault)
    with bridge(in_folder(tmp_path)):
        wait_for(lambda: record(tmp_path, [next(seconds)], fault) or inbox.of(), "a reading")
    assert all(began_s <= time_s <= time.time() for time_s in times_s(inbox.of()))
    assert said(caplog, "disagrees with this computer's")


def test_the_simulated_unit_logs_through_an_outage_and_nothing_is_missed(bridge, inbox, caplog):
    with serve_device("airvisual", steady_air) as unit, bridge(unit.settings):
        inbox.wait()
        unit.faults = ["unplugged"]
        wait_said(caplog, "Check that its share is mounted")
        unit.faults = ["cut-short"]
        wait_said(caplog, "not a complete")
        unit.faults = []
        wait_said(caplog, "from the unit's history")
        sent_s = times_s(inbox.wait(count=4))
    assert sent_s == sorted(set(sent_s))


def history_s(folder, zone, since_s, until_s):
    with share.open_share(SensorSettings(id="s1", **in_folder(folder))) as files:
        rows = airvisual_history.rows_between(files, ZoneInfo(zone), since_s=since_s, until_s=until_s)
    return [time_s for time_s, _ in rows]


def test_history_spans_months_archives_and_overlaps_without_its_bounds(tmp_path):
    instants_s = range(start_s := int(parse_time("2026-03-31T20:00:00-04:00")), start_s + 8 * 3600, 900)
    (tmp_path / "archive1").mkdir()
    record(tmp_path / "archive1", instants_s[:20])
    record(tmp_path, instants_s[18:])
    record(tmp_path, instants_s[:3], "clock-unset")
    assert history_s(tmp_path, "America/La_Paz", instants_s[1], instants_s[-1]) == list(instants_s[2:-1])


@pytest.mark.parametrize("since", [0, 21, 25, 29])
def test_history_keeps_both_passes_of_the_autumn_hour_from_a_short_tail(tmp_path, monkeypatch, since):
    monkeypatch.setattr(airvisual_history, "TAIL_BYTES", (200, 800, 1600, 10**6))
    instants_s = range(start_s := int(parse_time("2025-10-25T21:00:00Z")), start_s + 6 * 3600, 600)
    record(tmp_path, instants_s, zone="Europe/Madrid")
    assert history_s(tmp_path, "Europe/Madrid", instants_s[since], 2**32) == list(instants_s[since + 1 :])
