"""Each product's layout, written here with the same two readings: 612 and 1034 ppm at 14:00 and 14:05 UTC."""

import json

import numpy as np
import pytest

from tests.support.logs import co2, read, refusal, skips, times, warned, workbook, zipped

AIRVISUAL = (
    "Date;Time;Timestamp;PM2_5(ug/m3);AQI(US);Temperature(F);Temperature(C);Humidity(%RH);"
    "SGPCO2(ppm);CO2(ppm);\n"
)
AWAIR = """timestamp(America/Denver),score,temp(°F),humid,co2,voc,pm25
2026-03-02 07:00:00,90,68,40,612,99,1
2026-03-02 07:05:00,80,68,40,1034,99,1
"""
NAN = np.nan
EXPORTS = {
    "AirVisual": (
        AIRVISUAL + "2026/03/02;10:00:00;1772445600;2.0;8;68.0;20.0;40;400;612;\n"
        "2026/03/02;10:05:00;1772445900;2.0;8;68.0;20.0;40;400;1034;\n",
        (20, 40, NAN),
    ),
    "AirVisual, restored": (
        "Date;Time;Timestamp;PM2_5(ug/m3);PM10(ug/m3);PM1(ug/m3);Temperature(C);CO2(ppm);\n"
        "3/2/2026;10:00:00;1772445600;2;2;2;20;612;\n3/2/2026;10:05:00;1772445900;2;2;2;20;1034;\n",
        (20, NAN, NAN),
    ),
    "AirVisual, with the count rounded by a spreadsheet": (
        AIRVISUAL + "2026/03/02;10:00:00;1,77245E+09;2;8;68;20;40;400;612;\n"
        "2026/03/02;10:05:00;1,77245E+09;2;8;68;20;40;400;1034;\n",
        (20, 40, NAN),
    ),
    "CSV, an AirVisual cut down": (
        "Date;Time;Timestamp;CO2(ppm)\n2026/03/02;10:00:00;1772445600;612\n2026/03/02;10:05:00;1772445900;1034\n",
        (NAN, NAN, NAN),
    ),
    "Aranet4, American": (
        "Time(MM/DD/YYYY h:mm:ss A),Carbon dioxide(ppm),Temperature(°F),Relative humidity(%),"
        'Atmospheric pressure(mmHg)\n"03/02/2026 10:00:00 AM","612","68.0","40","495"\n'
        '"03/02/2026 10:05:00 AM","1034","68.0","40","495"\n',
        (20, 40, 659.95),
    ),
    "Aranet4, with decimal commas": (
        "Time(DD/MM/YYYY H:mm:ss),Carbon dioxide(ppm),Temperature(°C),Relative humidity(%),"
        'Atmospheric pressure(atm)\n02/03/2026 10:00:00,"612","20,0","40","1,001"\n'
        '02/03/2026 10:05:00,"1034","20,0","40","0,999"\n',
        (20, 40, 1014.26),
    ),
    "CSV, the Aranet4 Python client's": (
        "date,co2,temperature,humidity,pressure\n"
        "2026-03-02 14:00:00+00:00,612,20,-1,-1\n2026-03-02 14:05:00+00:00,1034,20,-1,-1\n",
        (20, NAN, NAN),
    ),
    "HOBO": (
        '\ufeff"Plot Title: Aula 3 CO2"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 77, SEN S/N: 77)",'
        '"RH, % (LGR S/N: 77)","CO2, ppm (LGR S/N: 77, SEN S/N: 77)","Stopped (LGR S/N: 77)"\n'
        "1,03/02/26 09:00:00 AM,68.000,40.000,612,\n2,03/02/26 09:05:00 AM,68.000,40.000,1034,\n"
        "3,03/02/26 11:59:00 PM,,,,\n4,03/03/26 12:01:00 AM,,,,Logged\n",
        (20, 40, NAN),
    ),
    "HOBO, phone app": (
        "#,Date-Time (MST),Ch:1 - Temperature (°C),Ch:2 - RH (%),Ch:3 - CO2 (ppm),Dew Point (°C)\n"
        "1,2026-03-02 07:00:00,20,40,612,6\n2,2026-03-02 07:05:00,20,40,1034,6\n",
        (20, 40, NAN),
    ),
    "Home Assistant": (
        "entity_id,state,last_changed\nsensor.co2_monitor_temperature,20,2026-03-02T14:00:00.000Z\n"
        "sensor.aula_eco2,400,2026-03-02T14:00:00.000Z\n"
        "sensor.co2_monitor_carbon_dioxide,612,2026-03-02T14:00:00.000Z\n"
        "sensor.co2_monitor_carbon_dioxide,unavailable,2026-03-02T14:02:00.000Z\n"
        "sensor.co2_monitor_carbon_dioxide,1034,2026-03-02T14:05:00.000Z\n",
        (NAN, NAN, NAN),
    ),
    "AirGradient": (
        '"Location ID","Local Date/Time","UTC Date/Time","CO2 (ppm) raw","CO2 (ppm) corrected",'
        '"Heat Index (°C)","Temperature (°C) raw","Temperature (°C) corrected"\n'
        "9,2026-03-02 15:05:00,2026-03-02T14:05:00.000Z,1000,1034,25,22,20\n"
        "9,2026-03-02 15:00:00,2026-03-02T14:00:00.000Z,600,612,25,22,20\n",
        (20, NAN, NAN),
    ),
    "AirGradient, cloud": (
        '[{"rco2": 600, "rco2_corrected": 612, "atmp": 20, "rhum": 40, "timestamp": "2026-03-02T14:00:00Z"},'
        '{"rco2": 1000, "rco2_corrected": 1034, "atmp": 20, "rhum": 40, "timestamp": '
        '"2026-03-02T14:05:00Z"}]',
        (20, 40, NAN),
    ),
    "IQAir dashboard": (
        "Source,Timezone,Datetime_start,Datetime_end,AQI US,slot3.co2,CO2 (ppm),Pressure (pascal)\n"
        "a,Europe/Zurich UTC+01:00,2026-03-02 15:00:00,2026-03-02 15:05:00,9,600,612,66000\n"
        "a,Europe/Zurich UTC+01:00,2026-03-02 15:05:00,2026-03-02 15:10:00,9,1000,1034,66000\n",
        (NAN, NAN, 660),
    ),
    "Awair": (zipped({"README.txt": "Your data, as CSV.\n", "awair/aula.csv": AWAIR}), (20, 40, NAN)),
    "Netatmo": (
        "Name;Long;Lat;ModuleName;ModuleType\nCasa;1.5;2.5;Interior;Indoor\n"
        'Timestamp;"Timezone : Europe/Berlin";Temperature;Humidity;CO2;Noise;Pressure\n'
        '1772460000;"2026/03/02 15:00:00";20;40;612;32;1019.1\n'
        '1772460300;"2026/03/02 15:05:00";20;40;1034;32;1019.1\n',
        (20, 40, NAN),
    ),
    "Airthings": (
        "recorded;RADON_SHORT_TERM_AVG Bq/m3;TEMP °C;HUMIDITY %;PRESSURE hPa;CO2 ppm;VOC ppb\n"
        "2026-03-02T14:00:00;;20.00;40.00;660.00;612.00;46.00\n2026-03-02T14:01:00;12;;;;;\n"
        "2026-03-02T14:05:00;;20.00;40.00;660.00;1034.00;46.00\n",
        (20, 40, 660),
    ),
    "Inkbird": (
        "Time\tCo2\tUnit\n03/02/2026 10:00\t612\tppm\n03/02/2026 10:05\t1034\tppm\n",
        (NAN, NAN, NAN),
    ),
    "CSV, Smart Air's workbook": (
        workbook(
            Data=[
                ["Time", "Temperature (°C)", "Humidity (%)", "CO2 (ppm)", "Type"],
                ["2026-03-02 10:00", 20, 0.4, 612, "auto"],
                ["2026-03-02 10:05", 20, 0.4, 1034, "manual"],
            ]
        ),
        (20, 40, NAN),
    ),
    "CSV, Wayra's own": (
        "time,sensor,co2,temperature,humidity,pressure\n"
        "2026-03-02T14:00:00Z,s1,612,20,40,660\n2026-03-02T14:05:00Z,s1,1034,,,\n",
        (20, 40, 660),
    ),
    "CSV, home-made in Spanish": (
        "Registro de CO2\nAula;3\n\nFecha;Hora;Dióxido de carbono;Temperatura;Humedad;Presión\n"
        ";;ppm;°C;%;kPa\n"
        "2 de marzo de 2026;10:00 a. m.;612;20,0;40;66,0\n;10:05 a. m.;1.034;20,0;40;66,0\n".encode("cp1252"),
        (20, 40, 660),
    ),
}


@pytest.mark.parametrize("title", EXPORTS)
def test_an_export_read_in_la_paz(title):
    content, companions = EXPORTS[title]
    log = read(content, timezone="America/La_Paz")
    assert log.layout == title.split(",")[0]
    assert times(log) == ["2026-03-02T14:00:00Z", "2026-03-02T14:05:00Z"]
    assert co2(log) == [612, 1034]
    assert [column[0] for column in log.series.columns[2:]] == pytest.approx(companions, nan_ok=True)


def test_an_airvisual_being_written_after_a_boot_with_no_clock():
    rows = [
        "1970/01/02;19:36:32;156992;2;8;68;20;40;-1;700;",
        "2026/03/02;10:00:00;1772445600;2;8;-202;-202;-1;-1;612;",
        "2026/03/02;10:01:00;1772445660;2;8;68;20;40;-1;-1;",
        "2026/03/02;10:02:00;1772445720;2;8;68;20;40;-1;;",
        "2026/03/02;10:03:00;1772445780;2;8;68;20;40;-1;61" + "\0" * 300,
    ]
    log = read(AIRVISUAL + "\n".join(rows))
    assert co2(log) == [612]
    assert np.isnan([log.series.temperature_c, log.series.humidity_pct]).all()
    assert {s.reason.key: s.first_line for s in log.skipped} == {
        "logs.skip_clock_unset": 2,
        "logs.skip_out_of_range": 4,
        "logs.skip_no_co2": 5,
        "logs.skip_cut": 6,
    }


def test_an_airvisual_month_with_no_rows_yet():
    assert refusal(AIRVISUAL).message.key == "logs.no_rows"


@pytest.mark.parametrize("measured", [{"co2_ppm": "612"}, [{"co2_ppm": "612", "pm01_ugm3": "1"}]])
def test_the_latest_measurement_of_any_firmware_takes_the_units_own_zone(measured):
    latest = {"date_and_time": {"timestamp": "1772445600"}, "measurements": measured, "serial_number": "AB12"}
    log = read(json.dumps(latest | {"settings": {"timezone": "America/La_Paz"}}).encode("utf-16"))
    assert (times(log), co2(log), log.device) == (["2026-03-02T14:00:00Z"], [612], "AB12")
    assert warned(read(json.dumps(latest), timezone=None)) == ["utc_assumed"]


def test_overlapping_exports_joined_end_to_end_give_each_reading_once():
    log = read(AWAIR + "\ufeff" + AWAIR + "2026-03-02 07:10:00,80,68,40,900,99,1\n")
    assert (co2(log), skips(log), warned(log)) == ([612, 1034, 900], {"repeat": 2}, [])


def test_garbled_radio_values_cost_only_themselves():
    log = read(
        "time,co2,temp,rh,pressure\n2026-03-02 10:00,612,3276.7,255,6553\n"
        "2026-03-02 10:05,33380,20,40,660\n2026-03-02 10:10,65535,20,40,660\n"
    )
    assert np.isnan([column[0] for column in log.series.columns[2:]]).all()
    assert (co2(log)[0], skips(log)) == (612, {"out_of_range": 1})


def test_the_device_is_named_where_the_file_tells():
    assert read(EXPORTS["CSV, Wayra's own"][0]).device == "s1"
    assert read(AWAIR, name="Aranet4 0AB12_2026-03-02T10_06_00-0400.csv").device == "Aranet4 0AB12"
    assert read(AWAIR).device is None
