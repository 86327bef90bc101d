import pytest

from tests.support.browser import Monitor


@pytest.fixture(scope="module")
def monitor(tmp_path_factory):
    """With one room and one sensor that wayra.toml declares."""
    declared = '[[rooms]]\nid = "teatro"\n[[sensors]]\nid = "fixed"\nroom = "teatro"'
    site = 'timezone = "America/La_Paz"\npressure_hpa = 660'
    with Monitor(tmp_path_factory.mktemp("site"), site=site, more=declared) as served:
        yield served
