import logging
from functools import partial

import pytest

from tests.support.bridge import Inbox, running_bridge


@pytest.fixture(autouse=True)
def no_defect_is_logged(caplog):
    caplog.set_level(logging.INFO, "wayra")
    yield
    assert not [record for record in caplog.get_records("call") if record.exc_info], caplog.text


@pytest.fixture
def inbox(mosquitto):
    with Inbox(mosquitto.port) as inbox:
        yield inbox


@pytest.fixture
def bridge(tmp_path, mosquitto, inbox):
    """`with bridge(sensor, …):` publishes into `inbox`."""
    return partial(running_bridge, tmp_path, mosquitto.port)
