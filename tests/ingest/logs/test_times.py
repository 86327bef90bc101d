from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tests.support.logs import co2, every, log_of, read, refusal, skips, times, warned, workbook

MADRID = ZoneInfo("Europe/Madrid")


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-13T18:05:00Z", "2026-03-13 14:05", "2026/3/13 14:05:00", "2026.03.13 14.05.00",
        "2026-03-13T19:05:00+01:00", "2026-03-13 23:35:00 +0530", "2026-03-13 15:05-03",
        "2026-03-13 18:05 UTC",
        "2026-03-13 19:05:00 CET", "2026-03-13 13:05:00 GMT-5", "2026-03-13T14:05:00.000000000",
        "2026-03-13_14-05-00", "2026:03:13 14:05:00", "20260313 140500", "20260313T180500Z", "20260313140500",
        "202603131405", "13/03/2026 14:05", "13-3-2026 2:05:00 p.\u00a0m.", "3/13/2026, 2:05:00\u202fPM",
        "13.03.26 14:05", "3/13/26 2:05pm", " 3/13/2026  2: 5: 0 PM", "14:05:00 13/03/2026",
        "13/03/2026 14h05",
        "13/03/2026 - 14:05", "13-Mar-26 14:05", "13 mar. 2026 14:05", "March 13, 2026 at 02:05PM",
        "viernes, 13 de marzo de 2026 14:05", "Fri Mar 13 14:05:00 2026", "Fri Mar 13 18:05:00 UTC 2026",
        "Fri Mar 13 2026 19:05:00 GMT+0100 (hora de Europa central)", "Fri, 13 Mar 2026 18:05:00 GMT",
        "[2026-03-13 14:05:00]", "1773425100", "1773425100.0", "1773425100000", "1773425100000000000",
        "46094.586806", "46094,586806",
    ],
)  # fmt: skip
def test_ways_of_writing_one_instant_in_la_paz(cell):
    log = read(f"time;co2\n{cell};612\n", timezone="America/La_Paz")
    assert (times(log), warned(log)) == (["2026-03-13T18:05:00Z"], [])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Hora;Fecha", "14:05;13/03/2026"),
        ("Date;Time;", "3/13/2026;2:05:00;PM"),
        ("Date;Time", "2026-03-13T00:00:00;1899-12-30T14:05:00"),
        ("Date;Time", "46094;14:05"),
        ("Date;Time", "20260313;140500"),
        ("Date;Time", "20260313;1405"),
        ("Fecha;Hora", "13/03/2026;14.05"),
        ("Fecha;Hora", "13/03/2026;0,586805556"),
        ("received;measured", "2026-03-13T16:00Z;2026-03-13 14:05"),
        ("Hora est.", "2026-03-13 14:05"),
        ("año;mes;día;hora;minuto", "2026;3;13;14;5"),
        ("year;month;day;time", "2026;3;13;14:05"),
        ("local;time_utc", "2026-03-13 10:05;2026-03-13 14:05"),
        ("time;zona horaria", "2026-03-13 10:05;-04:00"),
        ("", "2026-03-13 14:05"),
        ("time", "7;2026-03-13 14:05"),
        ("time", "2026-03-13;14:05"),
        ("Time zone: America/La_Paz\ntime", "2026-03-13 10:05"),
    ],
)
def test_a_time_spread_over_columns(header, cells):
    log = read(f"{header};co2\n{cells};612\n")
    assert (times(log), co2(log)) == (["2026-03-13T14:05:00Z"], [612])


def test_noon_midnight_and_a_midnight_left_unwritten():
    log = read(
        "time,co2\n2026-03-02,500\n2026-03-02 12:10 AM,501\n2026-03-02 12:10 PM,502\n2026-03-02 24:00,503\n"
    )
    assert [text[8:16] for text in times(log)] == ["02T00:00", "02T00:10", "02T12:10", "03T00:00"]


def test_impossible_times_are_skipped_and_never_rolled_over():
    bad = ["2026-02-30 10:00", "2026-03-02 25:00", "2026-03-02 10:61", "2165/165/165 165:165:85", "", "Total"]
    log = read(log_of(every(5, "2026-03-02 10:00", 9)) + "".join(f"{cell},700\n" for cell in bad))
    assert (skips(log), log.skipped[0].first_line) == ({"no_time": 6}, 11)


def test_a_stray_row_in_the_future_is_skipped_but_a_whole_log_there_is_only_warned_of():
    assert skips(read(log_of(every(5, "2026-03-02", 9)) + "2085-01-01 00:00,700\n")) == {"future": 1}
    assert warned(read(log_of(every(5, "2085-03-02", 9)))) == ["in_future"]


def test_only_times_without_a_zone_are_warned_of():
    assert warned(read(log_of(every(5, "2026-03-02", 3)), timezone=None)) == ["utc_assumed"]
    assert warned(read(log_of(every(5, "2026-03-02", 3), "%FT%TZ"), timezone=None)) == []


def test_a_clock_that_lost_am_and_pm_is_refused_at_its_line():
    assert "line 8 " in str(refusal(log_of(every(10, "2026-03-02 12:00", 9), "%F %I:%M")))


def test_dates_that_lost_their_clock_are_refused():
    assert refusal(log_of(every(10, "2026-03-02 12:00", 30), "%F")).message.key == "logs.no_clock"


def test_seconds_dropped_by_a_spreadsheet_are_warned_of():
    log = read(log_of(every(0.5, "2026-03-02 12:00", 8), "%F %H:%M"))
    assert (co2(log), skips(log), warned(log)) == ([500, 502, 504, 506], {"same_time": 4}, ["many_same_time"])


class TestDateOrder:
    @pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%y/%m/%d"])
    def test_running_through_midnight_settles_it(self, pattern):
        log = read(log_of(every(30, "2011-03-04 23:00", 5), f"{pattern} %H:%M"))
        assert (times(log)[0], warned(log)) == ("2011-03-04T23:00:00Z", [])

    def test_one_day_is_ambiguous_until_something_says(self):
        text = log_of(every(5, "2025-03-04 10:00", 5), "%d/%m/%Y %H:%M")
        error = refusal(text)
        assert (error.option, error.choices) == ("date_order", ("dmy", "mdy"))
        assert "04/03/2025 in line 2" in str(error)
        settled = [
            read(text, date_order="dmy"),
            read(text.replace("time", "Fecha (dd/mm/aaaa)")),
            read(text, name="aula_2025-03-04.csv"),
            read(text + "13/03/2025 10:00,600\n"),
        ]
        assert {times(log)[0] for log in settled} == {"2025-03-04T10:00:00Z"}
        assert times(read(text, date_order="mdy"))[0] == "2025-04-03T10:00:00Z"

    def test_a_two_digit_year_has_three_orders(self):
        assert refusal("time,co2\n10/11/12 10:00,612\n").choices == ("dmy", "mdy", "ymd")

    def test_school_days_in_a_row_are_likelier_than_months_but_not_certain(self):
        log = read(
            log_of([*every(60, "2025-03-04 08:00", 3), *every(60, "2025-03-05 08:00", 3)], "%m/%d/%Y %R")
        )
        assert (times(log)[0], warned(log)) == ("2025-03-04T08:00:00Z", ["date_order_assumed"])

    def test_the_data_outweigh_a_heading_that_a_spreadsheet_made_untrue(self):
        text = log_of(every(30, "2025-03-04 23:00", 5), "%m/%d/%Y %R", "Time(dd/mm/yyyy),co2")
        assert times(read(text))[0] == "2025-03-04T23:00:00Z"

    def test_an_order_that_cannot_be_is_refused(self):
        error = refusal("time,co2\n13/03/2025 10:00,612\n", date_order="mdy")
        assert (error.message.key, error.choices) == ("logs.date_order_wrong", ("dmy",))

    def test_both_orders_in_one_file_are_refused(self):
        text = "time,co2\n13/03/2025 10:00,612\n03/14/2025 10:00,612\n"
        assert refusal(text).message.key == "logs.date_orders_mixed"

    def test_dates_that_a_spreadsheet_swapped_are_put_back(self):
        moments = every(30, "2025-03-12 23:00", 5)
        cells = [m.replace(month=m.day, day=m.month) if m.day <= 12 else f"{m:%d/%m/%Y %R}" for m in moments]
        log = read(workbook(Data=[["time", "co2"], *([cell, 612] for cell in cells)]))
        assert (times(log), warned(log)) == ([f"{m:%FT%TZ}" for m in moments], ["dates_swapped_back"])


def in_madrid(minutes, start_utc, count):
    instants = [moment.replace(tzinfo=UTC) for moment in every(minutes, start_utc, count)]
    return [instant.astimezone(MADRID) for instant in instants], [f"{instant:%FT%TZ}" for instant in instants]


class TestClockChanges:
    @pytest.mark.parametrize("minutes", [1, 7, 30, 60])
    @pytest.mark.parametrize(
        "start", ["2025-10-25 22:00", "2025-03-29 22:00", "2025-10-26 01:20", "2025-10-26 00:20"]
    )
    @pytest.mark.parametrize("newest_first", [False, True])
    def test_every_reading_keeps_its_instant(self, minutes, start, newest_first):
        moments, expected = in_madrid(minutes, start, 360 // minutes)
        log = read(log_of(moments[::-1] if newest_first else moments), timezone="Europe/Madrid")
        assert (times(log), warned(log)) == (expected, [])
        assert co2(log) == sorted(co2(log), reverse=newest_first)

    def test_without_a_zone_the_repeated_hour_is_reported(self):
        log = read(log_of(in_madrid(5, "2025-10-25 22:00", 72)[0]), timezone=None)
        assert (skips(log), warned(log)) == ({"hour_repeated": 12}, ["utc_assumed", "hour_repeated"])

    @pytest.mark.parametrize(
        ("start", "offsets_h"), [("2025-10-25 22:00", (2, 1)), ("2025-03-29 22:00", (1, 2))]
    )
    def test_a_device_that_changes_its_clock_a_day_late(self, start, offsets_h):
        instants = every(15, start, 150)
        moments = [m + timedelta(hours=offsets_h[n >= 100]) for n, m in enumerate(instants)]
        log = read(log_of(moments), timezone="Europe/Madrid")
        assert (times(log), warned(log)) == ([f"{m:%FT%TZ}" for m in instants], ["clock_changed_late"])

    def test_a_clock_that_ignores_summer_time_loses_no_reading(self):
        log = read(log_of(every(10, "2025-03-30 00:00", 36)), timezone="Europe/Madrid")
        assert (set(np.diff(log.series.time_s)), skips(log)) == ({600}, {})


class TestWithoutDates:
    @pytest.mark.parametrize(
        "text",
        [
            "hora,co2\n23:30,500\n00:00,501\n00:30,502\n",
            "time_h,co2\n9.0,500\n9.5,501\n10.0,502\n",
            "Tiempo (min),co2\n0,500\n30,501\n60,502\n",
            "millis,co2\n2000,500\n1802000,501\n3602000,502\n",
            "Time (mm:ss),co2\n00:00,500\n30:00,501\n60:00,502\n",
            "t (s),co2\n0,500\n1800,501\n3600,502\n",
            "time,co2\n2000-01-01 00:00,500\n2000-01-01 00:30,501\n2000-01-01 01:00,502\n",
        ],
    )
    def test_durations_are_kept_but_the_day_must_be_given_for_storing(self, text):
        assert refusal(text).option == "start"
        shown = read(text, undated_ok=True)
        assert (np.diff(shown.series.time_s).tolist(), warned(shown)) == ([1800, 1800], ["stand_in_day"])
        placed = read(text, timezone="America/La_Paz", start=datetime.fromisoformat("2026-03-02T08:00"))
        assert times(placed) == ["2026-03-02T12:00:00Z", "2026-03-02T12:30:00Z", "2026-03-02T13:00:00Z"]

    def test_a_bare_date_keeps_the_times_of_day(self):
        log = read("hora,co2\n09:30,500\n", start=datetime.fromisoformat("2026-03-02"))
        assert times(log) == ["2026-03-02T09:30:00Z"]

    @pytest.mark.parametrize(
        "text", ["time,co2\n0,500\n1,501\n", "sample,co2\n1,500\n2,501\n", "co2\n500\n501\n"]
    )
    def test_a_count_without_a_unit_needs_the_interval(self, text):
        assert refusal(text, undated_ok=True).option == "interval_s"
        assert np.diff(read(text, undated_ok=True, interval_s=30).series.time_s) == [30]

    def test_a_count_that_restarts_is_refused(self):
        text = "seconds,co2\n" + "".join(f"{10 * (n % 9)},{500 + n}\n" for n in range(18))
        assert "line 11" in str(refusal(text, undated_ok=True))
