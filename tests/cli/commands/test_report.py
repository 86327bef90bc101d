"""`wayra report` and `wayra export`, on a site whose names would be markup or formulas if taken as such."""

import csv
import io

import pytest

from tests.support.browser import AWKWARD_NAME, chromium
from tests.support.in_process import call_wayra
from tests.support.lessons import simulate
from tests.support.site import ROOM, SENSOR, write_site
from wayra.core.series import Series
from wayra.core.settings import load_settings
from wayra.storage.declared import open_site
from wayra.storage.readings import store_series


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    config = write_site(
        tmp_path_factory.mktemp("site"),
        rooms=[ROOM | {"name": AWKWARD_NAME}],
        sensors=[SENSOR | {"name": "=1+1"}],
        site={"language": "es"},
    )
    series, database = simulate().series, open_site(load_settings(config))
    with database.write() as connection:
        store_series(connection, "s1", Series.of(series.time_s, series.co2_ppm, [-3.5] * len(series)))
    database.close()
    return config.parent


def test_the_report_opens_by_itself_fits_a_phone_and_prints(folder):
    call_wayra("report", "--room", "aula", "--output", "aula.html", cwd=folder)
    with chromium() as browser:
        page, asked = browser.new_page(viewport={"width": 390, "height": 800}), []
        page.on("request", lambda request: asked.append(request.url))
        page.goto((folder / "aula.html").as_uri())
        assert page.locator("h1").inner_text() == AWKWARD_NAME
        assert "Hay que mejorar el aire" in page.locator(".verdict").inner_text()
        assert page.get_by_role("img").count() == 3
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert 1 <= page.pdf(format="A4").count(b"/Type /Page\n") <= 4
    assert asked == [(folder / "aula.html").as_uri()]


def test_a_period_is_in_the_sites_time_and_the_language_can_be_chosen(folder):
    period = ("--from", "2026-03-02T05:00", "--to", "2026-03-02T11:00:00Z")
    page = call_wayra("report", "--room", "aula", "--language", "en", *period, cwd=folder).stdout
    assert "2 Mar 2026, 05:00 to 2 Mar 2026, 07:00" in page


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--room sala", "aula"),
        ("--room aula --from yesterday", "yesterday"),
        ("--room aula --from 2026-03-03 --to 2026-03-02", "--to"),
        ("--room aula --output aula.pdf", ".html"),
        ("--room aula --output wayra.toml", "left alone"),
        ("--room aula --output missing/aula.html", "missing"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_overwritten(folder, words, cause):
    settings = (folder / "wayra.toml").read_text("utf-8")
    assert cause in call_wayra("report", *words.split(), cwd=folder, expect=2).stderr
    assert (folder / "wayra.toml").read_text("utf-8") == settings


@pytest.mark.parametrize("options", [(), ("--assessments",)])
def test_no_exported_cell_is_a_formula(folder, options):
    call_wayra("report", "--room", "aula", cwd=folder)  # it assesses what was stored
    rows = list(csv.reader(io.StringIO(call_wayra("export", "--room", "aula", *options, cwd=folder).stdout)))
    assert len(rows) == len(simulate().series) + 1
    assert {cell for row in rows for cell in row if cell and not cell[0].isalnum()} <= {"-3.5"}


@pytest.mark.parametrize("sensor_id", ["=1+1", "+1", "-1", "@SUM", "a,=1+1", "a\n=1+1", AWKWARD_NAME])
def test_a_sensor_id_which_is_exported_cannot_be_a_formula(tmp_path, sensor_id):
    write_site(tmp_path, sensors=[SENSOR | {"id": sensor_id}])
    assert "sensors[1].id" in call_wayra("export", "--room", "aula", cwd=tmp_path, expect=2).stderr
