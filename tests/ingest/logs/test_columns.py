import numpy as np
import pytest

from tests.support.logs import co2, every, log_of, read, refusal, skips, warned, workbook, zipped

MOMENTS = every(5, "2026-03-02 10:00", 12)
ROWS = "2026-03-02 10:00,612\n2026-03-02 10:05,640\n"


def with_cells(header, *rows):
    return f"time;{header}\n" + "".join(
        f"{moment};{row}\n" for moment, row in zip(MOMENTS, rows, strict=False)
    )


@pytest.mark.parametrize(
    "heading",
    [
        "CO₂", "CO?(ppm)", "C02", "CO_2 [ppm]", "co2ppm", "ppmCO2", "SCD30: CO2", "carbonDioxide",
        "CO₂(ppm)".encode().decode("cp1252"),
        "Dióxido de Carbono", "Nivel de CO2", "Real time CO2", "Temp monitor CO2 (ppm)", "CO2 (unit: ppm)",
    ],
)  # fmt: skip
def test_names_for_co2(heading):
    log = read(with_cells(f"CO (ppm);{heading}", "900;612"))
    assert (co2(log), warned(log)) == ([612], [])


@pytest.mark.parametrize(
    "decoy",
    [
        "eCO2", "eCO₂ (ppm)", "ccs811_co2", "CO2eq", "CO2e", "CO2 equivalente", "co2_est", "SGPCO2(ppm)",
        "Estimated CO2", "MQ-135 CO2", "bme680.co2Equivalent",
    ],
)  # fmt: skip
def test_an_estimate_is_never_taken(decoy):
    assert co2(read(with_cells(f"{decoy};indoor co2", "900;612"))) == [612]
    assert refusal(with_cells(decoy, "900")).message.key == "logs.only_estimate"
    assert refusal(with_cells(decoy, "900"), column="2").message.key == "logs.only_estimate"


@pytest.mark.parametrize(
    "other", ["outdoor_co2", "CO2 exterior", "co2_max", "CO2 alarm", "CO2 sensor temp", "co2_raw"]
)
def test_the_rooms_own_co2_is_preferred(other):
    log = read(with_cells(f"{other};co2_avg", "900;612"))
    assert (co2(log), warned(log)) == ([612], [])


@pytest.mark.parametrize(
    ("header", "choices"),
    [
        ("CO2 aula 1;CO2 aula 2", ("CO2 aula 1", "CO2 aula 2")),
        ("co2;co2_2", ("co2", "co2_2")),
        ("co2;co2", ("2", "3")),
        ("Gas1;Gas2", ("Gas1", "Gas2")),
        ("101;102", ("101", "102")),
    ],
)
def test_several_candidates_are_offered_and_each_can_be_chosen(header, choices):
    text = with_cells(header, "900;612", "901;613")
    assert (refusal(text).option, refusal(text).choices) == ("column", choices)
    assert [co2(read(text, column=choice))[0] for choice in choices] == [900, 612]


def test_a_sensor_that_estimates_is_warned_of():
    assert warned(read(with_cells("sensor;co2", "CCS811;612"))) == ["estimating_chip"]
    assert warned(read("Sensor: SGP30\n" + with_cells("co2", "612"))) == ["estimating_chip"]


def test_numbers_that_are_named_in_every_row():
    assert co2(read(with_cells("Value;Unit;Value;Unit", "40.1;%RH;00000612;CO2 PPM"))) == [612]
    assert co2(read("2026-03-02 10:00:01 -> TVOC: 900 CO2: 612 ppm\n")) == [612]
    assert refusal("2026-03-02 10:00:01,eCO2,612\n").message.key == "logs.only_estimate"


def test_a_column_can_be_named_loosely_but_not_wrongly():
    text = with_cells("Conc. [ppm] at VYU;Conc. [ppm] at VZ2", "900;612")
    assert co2(read(text, column="vz2")) == [612]
    assert len(refusal(text, column="VZ3").choices) == 2


def test_group_names_tell_equal_headings_apart():
    assert co2(read(";Exterior;;Aula;\n" + with_cells("CO2;Temp;CO2;Temp", "430;9;612;20"))) == [612]


@pytest.mark.parametrize("text", ["time,ppm\n" + ROWS, ROWS, "My log\n" + ROWS])
def test_a_lone_unnamed_column_is_read_with_a_warning(text):
    log = read(text)
    assert (co2(log), log.rows, warned(log)) == ([612, 640], 2, ["co2_assumed"])


@pytest.mark.parametrize(
    "preamble",
    [
        "CO2 report,\n,\n",
        "Device,CO2 monitor\nExported,2026-03-05 09:00\nInterval,300\nRows,2\n",
        "Date,CO2 survey\nBy,the caretaker\n",
        "Details,Values\n",
        "# logger v1.2, 9600 baud\n0,1\n",
        "".join(f"Setting {n},on\n" for n in range(120)),
    ],
    ids=range(6),
)
def test_titles_units_and_repeated_headers_are_no_rows(preamble):
    log = read(f"{preamble}time,co2\n,ppm\n{ROWS}{preamble}TIME,CO2\n2026-03-02 10:10,650\n")
    assert (co2(log), log.column, log.rows) == ([612, 640, 650], "co2 (ppm)", 3)


def test_readings_above_a_late_header_are_kept():
    assert co2(read(f"{ROWS}time,co2\n2026-03-02 10:10,650\n")) == [612, 640, 650]


def test_columns_that_move_halfway_are_refused():
    text = with_cells("co2;lux", "612;900") + "time;lux;co2\n2026-03-02 11:00;900;612\n"
    assert "line 3" in str(refusal(text))


@pytest.mark.parametrize("padding", ["", ";"])
def test_two_headings_in_one_cell_are_parted(padding):
    assert co2(read(with_cells(f"TVOC(ppb) CO2(ppm){padding}", "900;612"))) == [612]


def test_rows_with_more_numbers_than_headings():
    log = read(f"time,co2\n{ROWS}2026-03-02 10:10,1,034\n2026-03-02 10:15,650,window open, at last\n")
    assert (co2(log), skips(log)) == ([612, 640, 650], {"overfull": 1})
    assert refusal("time,temp,co2\n2026-03-02 10:00,21,5,612\n").message.key == "logs.too_few_headings"
    assert warned(read(with_cells("co2", "612;21"))) == ["unnamed_columns"]


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("co2", ("980", "1.020"), [980, 1020]),
        ("co2", ("1,020", "1,200"), [1020, 1200]),
        ("co2", ("980.5", "1.020"), [980.5, 1020]),
        ("co2", ("612,345", "640,125"), [612.345, 640.125]),
        ("co2", ("612.345", "1012.345"), [612.345, 1012.345]),
        ("co2", ("980 ppm", "1,020ppm"), [980, 1020]),
        ("CO2 (%)", ("0.098", "1.020"), [980, 10200]),
        ("CO2", ("0,098 %", "0,102 %"), [980, 1020]),
    ],
)
def test_marks_and_units_of_co2(heading, cells, expected):
    assert co2(read(with_cells(heading, *cells))) == expected


def test_what_is_not_ppm_is_refused_or_warned_of():
    assert refusal(with_cells("co2", "1.2", "1.3")).message.key == "logs.not_ppm"
    assert refusal(with_cells("CO2 (mg/m³)", "1100")).message.key == "logs.co2_by_mass"
    assert refusal(with_cells("co2", "0", "0")).message.key == "logs.nothing_usable"
    assert warned(read(with_cells("co2", "80", "90"))) == ["too_low"]


@pytest.mark.parametrize(
    ("heading", "cell", "column", "expected"),
    [
        ("temp", "68", "temperature_c", 20),
        ("temp", "41 °F", "temperature_c", 5),
        ("T (K)", "293.15", "temperature_c", 20),
        ("Temperatura (ºC)", "\u22121,5", "temperature_c", -1.5),
        ("dew point temperature", "6", "temperature_c", np.nan),
        ("HR", "40%", "humidity_pct", 40),
        ("abs_humid", "4.3", "humidity_pct", np.nan),
        ("pressure", "66000", "pressure_hpa", 660),
        ("pressure (hPa)", "1.013", "pressure_hpa", 1013),
        ("Pressure (inHg)", "19.49", "pressure_hpa", 660.01),
        ("pressure", "29.9", "pressure_hpa", np.nan),
        ("Presión a nivel del mar", "1013", "pressure_hpa", np.nan),
        ("Relative pressure", "1013", "pressure_hpa", np.nan),
    ],
)
def test_companions_and_their_units(heading, cell, column, expected):
    series = read(with_cells(f"co2;{heading}", f"612;{cell}")).series
    assert getattr(series, column)[0] == pytest.approx(expected, nan_ok=True)


def test_the_first_usable_row_of_an_instant_stays():
    assert co2(read("time,co2\n2026-03-02 10:00,\n2026-03-02 10:00,612\n2026-03-02 10:00,700\n")) == [612]


class TestSeveralSeries:
    @staticmethod
    def interleaved(heading, labels=("a", "b")):
        return with_cells(
            f"{heading};co2", *(f"{labels[n % 2]};{600 + n + 400 * (n % 2)}" for n in range(12))
        )

    @pytest.mark.parametrize(
        ("heading", "labels"),
        [("sensor", ("s1", "s2")), ("Aula", ("1", "2")), ("dónde", ("norte", "sur")), ("ch", ("1", "2"))],
    )
    def test_they_are_never_merged_unasked(self, heading, labels):
        text = self.interleaved(heading, labels)
        assert (refusal(text).option, refusal(text).choices) == ("select", labels)
        log = read(text, select=labels[1])
        assert (min(co2(log)), skips(log)) == (1001, {"other_series": 6})
        assert len(read(text, select="all").series) == 12
        assert refusal(text, select="other").choices == labels

    def test_two_columns_may_be_needed_to_tell_them_apart(self):
        text = with_cells("room;sensor;co2", *(f"r{n % 2};s{n // 2 % 2};{600 + n}" for n in range(12)))
        assert len(choices := refusal(text).choices) == 4
        assert co2(read(text, select=choices[0])) == [600, 604, 608]
        assert refusal(text, select="r1").choices == ("r1 / s0", "r1 / s1")

    def test_a_sensor_that_replaced_another_is_read_on_with_a_warning(self):
        log = read(with_cells("sensor;co2", *(f"s{n // 6};{600 + n}" for n in range(12))))
        assert (len(log.series), warned(log), log.device) == (12, ["series_joined"], None)

    def test_sensors_that_take_turns_with_no_label_are_warned_of(self):
        rows = (f"{m},{600 + n + 400 * (n % 2)}\n" for n, m in enumerate(every(1, "2026-03-02", 40)))
        assert warned(read("time,co2\n" + "".join(rows))) == ["zigzag"]

    def test_row_numbers_and_remarks_are_no_series(self):
        log = read(with_cells("id;note;co2", *(f"{n};{'ab'[n % 2]};{600 + n}" for n in range(12))))
        assert (len(log.series), warned(log)) == (12, [])

    def test_grades_of_the_co2_are_no_series(self):
        values = np.random.default_rng(1).integers(450, 1500, 200)
        rows = zip(every(60, "2026-03-02", 200), values, strict=True)
        text = "time,co2,air\n" + "".join(f"{m},{v},{'good' if v < 900 else 'poor'}\n" for m, v in rows)
        assert len(read(text).series) == 200

    def test_a_long_table_of_rooms_and_quantities(self):
        rows = [f"{room};{kind};{value}" for kind, value in (("co2", 612), ("lux", 900)) for room in "ababab"]
        text = with_cells("room;variable;value", *rows)
        assert refusal(text).choices == ("a", "b")
        assert co2(read(text, select="a")) == [612] * 3

    def test_remarks_that_mention_co2_are_no_series(self):
        rows = (f"{600 + n};CO2 {'alto' if 3 < n < 8 else 'normal'}" for n in range(12))
        assert len(read(with_cells("co2;aviso", *rows)).series) == 12

    def test_home_assistant_entities(self):
        text = self.interleaved("entity_id", ("sensor.a_co2", "sensor.b_co2")).replace(";co2", ";state")
        assert refusal(text).choices == ("sensor.a_co2", "sensor.b_co2")
        assert (
            co2(read(text, select="sensor.a_co2"))
            == co2(read(text, column="sensor.a_co2"))
            == [*range(600, 612, 2)]
        )
        assert refusal(text.replace("_co2", "_eco2")).message.key == "logs.no_co2_label"

    def test_sheets_and_packed_files(self):
        log = [["time", "co2"], [MOMENTS[0], 612]]
        assert co2(read(workbook(Notes=[["About", "CO2"], ["Limit", 1000]], Data=log))) == [612]
        archive = zipped({"a.csv": log_of(MOMENTS[:2]), "b.csv": log_of(MOMENTS)})
        assert refusal(archive).choices == refusal(archive, sheet="c.csv").choices == ("a.csv", "b.csv")
        assert read(archive, sheet="b.csv").rows == 12
