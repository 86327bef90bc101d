import io
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.case_counts import MONDAY, day, epidemic, read, read_real, table
from wayra.core.cases import Measure
from wayra.core.errors import InputError
from wayra.ingest.cases import Counts, read_cases

NORTH = [12, 15, 11, 18, 14, 19, 16, 22, 17, 25, 21, 27, 20, 29]
SOUTH = [40, 36, 39, 31, 35, 28, 33, 26, 30, 24, 27, 21, 25, 19]
DAYS = [day(number) for number in range(len(NORTH))]


def lines(header, row, *, regions=(("Potosí", NORTH), ("La Paz", SOUTH))):
    """One line for each region and day, from a template."""
    rows = [
        row.format(d=d, name=name, new=new, total=total, few=new // 9)
        for name, counts in regions
        for d, new, total in zip(DAYS, counts, np.cumsum(counts), strict=True)
    ]
    return "\n".join([header, *rows, ""])


def across(header, *rows):
    dates = ",".join(f"{d.month}/{d.day}/21" for d in DAYS)
    return "\n".join([f"{header},{dates}", *(f"{a},{','.join(map(str, np.cumsum(b)))}" for a, b in rows), ""])


WIDE = table(**{"Potosí": NORTH, "La Paz": SOUTH})
BOTH = np.add(NORTH, SOUTH)
LAYOUTS = {
    "wide": WIDE,
    "wide, no heading over the dates": WIDE.removeprefix("date"),
    "newest first": "\n".join([WIDE.splitlines()[0], *WIDE.splitlines()[:0:-1]]),
    "title, units and source": "Boletín,\n\n" + WIDE.replace("\n", "\n,-,-\n", 1) + "Fuente: SEDES\n",
    "named total": table(**{"Potosí": NORTH, "La Paz": SOUTH, "Total": BOTH}),
    "country beside its parts": table(**{"Bolivia": BOTH, "Potosí": NORTH, "La Paz": SOUTH}),
    "cumulative": table(**{"Potosí": np.cumsum(NORTH), "La Paz": np.cumsum(SOUTH)}),
    "Spanish": lines("Fecha;Departamento;Casos nuevos;Fallecidos", "{d:%d/%m/%Y};{name};{new};{few}"),
    "WHO": lines(
        "Date_reported,Country_code,Country,WHO_region,New_cases,Cumulative_cases",
        "{d}T00:00:00Z,NA,{name},AMRO,{new},{total}",
    ),
    "OWID": lines(
        "country,date,total_cases,new_cases_smoothed,total_cases_per_million", "{name},{d},{total}.0,1.5,2.5"
    ),
    "ECDC": lines(
        "dateRep,day,month,year,cases,deaths,countriesAndTerritories",
        "{d:%d/%m/%Y},{d.day},1,2021,{new},0,{name}",
    ),
    "UKHSA": lines("areaName,areaType,date,newCasesBySpecimenDate", "{name},region,{d},{new}"),
    "plain names": lines("when,name,amount", "{d:%Y%m%d},{name},{new}"),
    "one row a measure": lines(
        "fecha,region,tipo,valor", "{d},{name},confirmados,{new}\n{d},{name},decesos,{few}"
    ),
    "one row a sex": lines(
        "date,state,sex,cases", "{d},{name},F,{new}\n{d},{name},M,0\n{d},{name},All,{new}"
    ),
    "every row twice": lines("date,region,cases", "{d},{name},{new}\n{d},{name},{new}"),
    "JHU": across(
        "Province/State,Country/Region,Lat,Long",
        (",Potosí,1.5,2", NORTH),
        (",La Paz,1,2", SOUTH),
        ("Total,,,", BOTH),
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_counts(layout):
    cases = read(LAYOUTS[layout])
    series = cases.series("POTOSI")
    assert (series.region, series.start, series.cases_total) == ("Potosí", MONDAY, sum(NORTH))
    assert series.new_cases[1:].tolist() == NORTH[1:]
    assert cases.series("total").cases_total == BOTH.sum()
    assert cases.series("Total").new_cases[1:] == pytest.approx(BOTH[1:])


@pytest.mark.parametrize(
    "form",
    [
        "{d:%m/%d/%y}",
        "{d:%d.%m.%Y}",
        "{d:%Y/%m/%d} 18:00",
        "{d:%d-%b-%y}",
        '"{d:%A, %B %d, %Y}"',
        "{d.day} de enero de 2021",
    ],
)
def test_ways_to_write_a_date(form):
    series = read(lines("fecha,casos", form + ",{new}", regions=[("", NORTH)])).series()
    assert (series.start, series.new_cases.tolist()) == (MONDAY, NORTH)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("week", "2021-W{week:02}"),
        ("year_week", "2021-{week:02}"),
        ("Año,Semana", "2021,{week}"),
        ("Week starting", "{monday}"),
    ],
)
def test_ways_to_write_a_week(header, form):
    rows = [f"{form.format(week=n + 1, monday=day(7 * n))},{7 * count}" for n, count in enumerate(SOUTH)]
    series = read("\n".join([f"{header},casos", *rows])).series()
    assert (series.start, series.as_of, series.cases_total) == (day(6), day(97), 7 * sum(SOUTH))
    assert series.new_cases[-7:].sum() == pytest.approx(7 * SOUTH[-1])


def test_a_workbook_with_a_cover_sheet():
    from openpyxl import Workbook

    book, saved = Workbook(), io.BytesIO()
    book.active.append(["Informe semanal"])
    for title, counts in (("Decesos", SOUTH), ("Casos", NORTH)):
        sheet = book.create_sheet(title)
        for row in [("Fecha", "Oruro"), *zip(DAYS, counts, strict=True)]:
            sheet.append(row)
    book.save(saved)
    cases = read_cases(saved.getvalue(), "informe.xlsx")
    assert cases.series().new_cases.tolist() == NORTH
    assert "Casos" in str(cases.notes[0])


def test_thousands_marks_and_unreadable_cells():
    cases = read(
        "fecha;casos nuevos\n2021-01-04;1.200\n2021-01-05;mil\n2021-01-06;980\n"
        "31/02/2021;5\n2021-01-07;1.050\n"
    )
    assert cases.series().cases_total == 3230
    assert [(note.key, dict(note.values)["line"]) for note in cases.notes] == [
        ("cases.bad_dates", 5),
        ("cases.bad_numbers", 3),
    ]


def test_provinces_sum_into_their_country_and_can_be_asked_for():
    rows = ("Norte,Chile", NORTH), ("Sur,Chile", SOUTH), ("Norte,Peru", SOUTH), (',"Korea, South"', NORTH)
    cases = read(across("Province/State,Country/Region", *rows))
    assert cases.regions == ["Chile", "Peru", "Korea, South"]
    totals = [
        cases.series(name).cases_total for name in ("chile", "sur", "Norte, Perú", "South Korea", "korea")
    ]
    assert totals == [BOTH.sum(), sum(SOUTH), sum(SOUTH), sum(NORTH), sum(NORTH)]
    with pytest.raises(InputError, match="Norte, Chile; Norte, Peru"):
        cases.series("norte")


def test_a_country_spelled_two_ways_keeps_all_its_provinces():
    rows = ("Norte,PERU", NORTH), ("Sur,Perú", SOUTH), ("Sur,Chile", SOUTH)
    assert read(across("Province/State,Country/Region", *rows)).series("Perú").cases_total == BOTH.sum()


def test_one_place_under_two_spellings():
    text = lines("date,region,new_cases", "{d},{name},{new}")
    assert read(text.replace("Potosí", "POTOSI", 3)).regions == ["POTOSI", "La Paz"]
    assert [note.key for note in read(text.replace("Potosí", "Potossí", 3)).notes] == ["cases.like_names"]


@pytest.mark.parametrize(
    ("region", "words"),
    [
        (None, "several regions.*Potosí; La Paz"),
        ("Lapas", "no region “Lapas”.*La Paz; Potosí"),
        ("Paz", "no region"),
    ],
)
def test_a_missing_or_unknown_region_lists_the_choices(region, words):
    with pytest.raises(InputError, match=words):
        read(WIDE).series(region)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hello\nworld\n", "No dates"),
        ("date,cases\n", "No dates"),
        (WIDE.partition("\n")[2], "no headings"),
        (table(deaths=NORTH, tests=SOUTH), "--column: deaths; tests"),
        (table(cases_pcr=NORTH, cases_antigen=SOUTH), "--column: cases_pcr; cases_antigen"),
        (table(cumulative_cases=NORTH), "--counts"),
        (table(cases=NORTH) + "2021-01-05,99\n", "Lines 3 and 16"),
        ("date,cases\n01/01/2021,5\n02/02/2021,5\n01/02/2021,5\n", "--date-order"),
    ],
)
def test_what_cannot_be_known_is_refused_with_the_fix(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_options_settle_what_the_file_leaves_open():
    assert read(table(cases_pcr=NORTH, cases_antigen=SOUTH), column="CASES PCR").series().cases_total == sum(
        NORTH
    )
    assert read(table(x=np.cumsum(NORTH)), counts=Counts.NEW).series().cases_total == np.cumsum(NORTH).sum()
    assert read("date,cases\n01/02/2021,5\n", date_order="mdy").series().start == date(2021, 1, 2)
    with pytest.raises(InputError, match="begin on 2021-01-04"):
        read(WIDE).series("total", until=day(-1))


@pytest.mark.parametrize("rt", [0.85, 1.0, 1.2, 1.6])
@pytest.mark.parametrize("ragged", [{}, {"scatter": 0.2, "weekdays": True}])
def test_a_column_called_cases_may_be_new_or_cumulative(rt, ragged):
    series = epidemic(rt, days=60, first_cases=2000, **ragged)
    for counts in (series.new_cases, series.new_cases.cumsum()):
        assert read(table(cases=counts)).series().cases_total == series.cases_total


def test_a_guess_between_new_and_cumulative_is_told():
    cases = read(table(cases=100 * 1.1 ** np.arange(40)))
    assert [note.key for note in cases.notes] == ["cases.assumed_new"]


def test_a_file_of_deaths_is_marked():
    cases = read(WIDE, "decesos_diarios.csv")
    assert (cases.notes[0].key, cases.series("total").measure) == ("cases.not_cases", Measure.DEATHS)


CELLS = [
    "",
    "date",
    "cases",
    "region",
    "total",
    "deaths",
    "2021-01-04",
    "2021-01-05",
    "2021-01-11",
    "3/1/21",
    "0",
    "7",
    "-3",
    "900",
    "Sur",
]


@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=4), max_size=9),
    st.sampled_from(["", "date,cases", "date,region,total", "date,a,b"]),
)
def test_any_table_is_read_or_refused_in_words(rows, header):
    refusal = None
    try:
        cases = read("\n".join([header, *map(",".join, rows)]))
        assert all(
            not (series.new_cases < 0).any() for series in [cases.series("total"), *cases.all_series()]
        )
    except InputError as error:
        refusal = error.message
    assert refusal is None or refusal.text("es")


@pytest.mark.parametrize(
    ("name", "region", "until", "total"),
    [
        ("bolivia_national.csv", None, date(2020, 7, 11), 47_200),
        ("bolivia_udape_confirmados_diarios.csv", "total", date(2020, 7, 11), 47_199),
        ("bolivia_udape_confirmados_acumulados.csv", "total", None, 1_207_096),
        ("jhu_deaths_global.csv", "Bolivia", date(2020, 7, 11), 1754),
        ("who_weekly_2025.csv", "bolivia", date(2020, 7, 12), 45_565),
        ("who_daily_2020.csv", "ES", None, 247_086),
        ("owid_2020_layout.csv", "World", None, 5_273_572),
        ("owid_2022_layout.csv", "Somalia", None, 27_254),
        ("flu2009_incidence.csv", None, None, 129),
    ],
)
def test_real_files(name, region, until, total):
    assert read_real(name).series(region, until=until).cases_total == total


def test_real_sums_populations_and_frozen_ends():
    owid = read_real("owid_2020_layout.csv")
    assert owid.series("total").cases_total == sum(
        s.cases_total for s in owid.all_series() if s.region != "World"
    )
    assert owid.series("Bolivia").population == 11_673_029
    assert read_real("bolivia_segura_confirmados.csv").series("total").as_of == date(2020, 11, 22)
    assert read_real("jhu_recovered_global.csv").series("Bolivia").as_of == date(2021, 8, 4)
    assert read_real("who_weekly_2025.csv").series("NA").region == "Namibia"
