from contextlib import ExitStack

import pytest

from tests.support.browser import chromium, opened


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def visit(browser):
    """Opens a URL as a new visitor, with the options of `opened`."""
    with ExitStack() as pages:
        yield lambda url, **options: pages.enter_context(opened(browser, url, **options))
