"""A real monitor and a real Chromium. Start each once for a test file, and open a page for each test:

@pytest.fixture(scope="module")
def monitor(tmp_path_factory):
    with Monitor(tmp_path_factory.mktemp("site")) as served:
        yield served

def test_something(monitor, visit):  # `visit` comes from tests/monitor_ui/conftest.py
    page = visit(monitor.url + "/alerts?lang=es", width=390, dark=True)
"""

import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from tests.support.tools import WAYRA, Server, free_port, port_is_open, require_tool, wait_for
from wayra.core.settings import load_settings
from wayra.storage.declared import open_site

AWKWARD_NAME = "<b>Aula</b> *3* =1+1"
PATIENCE_MS = 60_000  # it only ends a hang

_QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
_SPILLING = """() => [...document.querySelectorAll('.stHtml *')]
    .filter(e => e.checkVisibility() && e.getBoundingClientRect().right > innerWidth + 1)
    .map(e => e.outerHTML.slice(0, 120))"""


class Monitor(Server):
    """`wayra monitor` alone, on a free port. `site`, `monitor` and `more` are lines of its wayra.toml."""

    def __init__(self, folder, *, site='timezone = "America/La_Paz"', monitor="", more=""):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.config, self.log = Path(folder) / "wayra.toml", Path(folder) / "monitor.log"
        self.config.write_text(f"[site]\n{site}\n[monitor]\nport = {self.port}\n{monitor}\n{more}\n", "utf-8")
        self.settings = load_settings(self.config)
        self.database = open_site(self.settings)

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen([*WAYRA, "monitor", "--config", self.config], stderr=log)
        wait_for(lambda: port_is_open(self.port) or self.process.poll() is not None, "the monitor")
        assert self.process.poll() is None, self.log.read_text()

    def __exit__(self, failure, *_):
        self.stop()
        self.database.close()
        assert failure or "Traceback" not in self.log.read_text(), self.log.read_text()


@contextmanager
def chromium():
    path = shutil.which("chromium-browser") or require_tool("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET.split())
        yield browser
        browser.close()


@contextmanager
def opened(browser, url, *, width=1440, dark=False, locale="en-US", **options):
    """A new visitor, in a time zone that is not the site's. A request to any other host fails the test."""
    context = browser.new_context(
        viewport={"width": width, "height": 900},
        color_scheme="dark" if dark else "light",
        locale=locale,
        timezone_id="Asia/Tokyo",
        **options,
    )
    context.set_default_timeout(PATIENCE_MS)
    asked = []
    context.on("request", lambda request: asked.append(request.url))
    try:
        page = context.new_page()
        page.goto(url)
        settle(page)
        yield page
    finally:
        context.close()
    hosts = {urlsplit(each).netloc for each in asked if each.startswith("http")}
    assert hosts == {urlsplit(url).netloc}


def settle(page):
    """Waits until the page has been drawn."""
    page.locator(".w-state").wait_for(state="attached")
    page.locator('.stApp[data-test-script-state="notRunning"]').wait_for()
    expect(page.get_by_test_id("stSkeleton")).to_have_count(0)


def await_refresh(page):
    beat = page.locator("[data-beat]")
    expect(beat).not_to_have_attribute("data-beat", beat.get_attribute("data-beat"))


def spilling(page):
    """Our own HTML that reaches past the right edge of the window."""
    return page.evaluate(_SPILLING)


def screenshot(page, path):
    """The whole page. Streamlit scrolls inside a box, so the window is made as tall as its content."""
    size = page.viewport_size
    settle(page)
    height = page.evaluate("document.querySelector('.stMainBlockContainer').scrollHeight")
    page.set_viewport_size({"width": size["width"], "height": max(height, 400)})
    page.evaluate("document.fonts.ready")
    page.screenshot(path=path)
    page.set_viewport_size(size)
