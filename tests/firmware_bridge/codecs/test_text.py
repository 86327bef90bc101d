import pytest

from wayra.firmware_bridge.codecs.framing import is_text
from wayra.firmware_bridge.codecs.text import Values, decode, printable


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("CO2 (ppm): 612", (612,)),
        ("Temperature (C): 24", (None, 24)),
        ("co2(ppm):612 temp(C):23.4 humidity(%):41.2", (612, 23.4, 41.2)),
        ("CO2 concentration [ppm]: 612", (612,)),
        ("Temperature [°C]: -3.5", (None, -3.5)),
        ("Relative Humidity [RH]: 41.2", (None, None, 41.2)),
        ("CO2 value = 612 ppm", (612,)),
        ("CO2 value: 612 ppm", (612,)),
        ('{"SS": 232, "UhUl": 10752, "TT": 61, "co2": 818, "temperature": 21}', (818, 21)),
        ("[D][senseair:058]: SenseAir Received CO₂=550ppm Status=0x00", (550,)),
        ("[10:31:09][D][sensor:092]: 'Aula CO2': Sending state 550.00000 ppm with 0 decimals", (550,)),
        ("scd30,tag=val co2=963.6,t=23.1,rh=33.8 1647103638000000000", (963.6, 23.1, 33.8)),
        ("air co2=963i", (963,)),
        ("\x1b[0;32mI (5120) main: CO2: 612 ppm\x1b[0m", (612,)),
        ("Concentración de CO2: 612,5 ppm; Temperatura: 23,4 ºC; Humedad relativa: 41 %", (612.5, 23.4, 41)),
        ("Dióxido de carbono = 1.204 ppm", (1204,)),
        ("CO2: 1,204 ppm", (1204,)),
        ("CO2: 612.25", (612.25,)),
        ("Temp: 68.0F  RH: 41%  CO2:\t612", (612, 20, 41)),
        ("2026-03-02 10:00:00 CO2 612 T 23 H 41", (612, 23, 41)),
        ("612 ppm CO2", (612,)),
        ("eCO2: 400 ppm, CO2: 612 ppm", (612,)),
        ("CO2: 612, preheating: no", (612,)),
        ("{'co2': 818, 'temperature': 21}", (818, 21)),
        ('{"SCD40": {"eCO2": 1235, "CarbonDioxide": 1204, "Humidity": "47.5"}}', (1204, None, 47.5)),
        ('{"co2_est": 400, "co2_ppm": 612.345}', (612.345,)),
    ],
)
def test_what_sketches_print(line, values):
    assert decode(line.encode()) == Values(*values)


@pytest.mark.parametrize(
    "line",
    [
        "{}",
        "Waiting for new data",
        "Cubic CM1106 NDIR CO2 sensor 1.0",
        "CO2 sensor: 1",
        "Waiting for CO2 30 s",
        "eCO2: 400 ppm",
        "e-CO2: 400",
        "CO2eq: 400",
        "CO2 equivalent: 400",
        "SGP30 CO2: 400",
        "MQ-135 CO2: 400",
        "CO2 threshold: 1000",
        "Max CO2: 1800",
        "Calibrating CO2: 400",
        "CO2 error: 3",
        "CO2 > 1000",
        "CO2: 0.06 %",
        "CO2 (%): 0.06",
        "CO2: 0x0264",
        "CO2: 6.12e2",
        "CO2: 1.52 V",
        "CO2: nan",
        "CO2 2: 612",
        "CO2: 550 (warming up)",
        "CO2: 61CO2: 612",
        "CO2: 61\ufffd",
        '{"co2": 61',
        '{"co2": null}',
        '{"co2": true}',
        '{"co2": NaN}',
        "612",
        "CO: 612 ppm",
    ],
)
def test_what_is_not_a_co2_measurement(line):
    assert decode(line.encode()).co2_ppm is None


@pytest.mark.parametrize(
    ("line", "field", "co2_ppm"),
    [
        ("612", "1", 612),
        ("15000,612,23.4", "2", 612),
        ("23,4;612,5", "2", 612.5),
        ("23.4, 612\t41", "2", 612),
        ("time,co2", "2", None),
        ("612", "2", None),
        ("PPM: 612", "ppm", 612),
        ("Gas1 (ppm): 612 Gas2 (ppm): 700", "Gas2", 700),
        ('{"a": {"co2": 612}, "b": {"co2": 700}}', "b.co2", 700),
        ("CO2: 612", "gas", None),
    ],
)
def test_field_names_a_label_or_a_column(line, field, co2_ppm):
    assert decode(line.encode(), field).co2_ppm == co2_ppm


def test_a_line_is_shown_without_its_control_codes():
    assert printable(b"\x1b[31mboot\x07\x1b]0;x") == "boot  ]0;x"


def test_text_is_told_from_bytes_at_the_wrong_speed():
    assert is_text("CO₂: 612 °C\r\n".encode())
    assert not is_text(bytes.fromhex("80 00 78 F8 00 80 E0 1E"))
