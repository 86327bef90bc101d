import os
import subprocess

import pytest

from tests.support.tools import WAYRA


@pytest.mark.parametrize(
    ("encoding", "language", "words"),
    [("cp1252", "en", "CO2 at the end"), ("cp850", "es", "CO2 al final"), ("ascii", "es", "esta")],
)
def test_output_in_a_code_page_is_written_in_the_letters_that_it_has(encoding, language, words):
    done = subprocess.run(
        [*WAYRA, "plan", "--ach", "1", "--minutes", "60"],
        env=os.environ | {"PYTHONIOENCODING": encoding, "WAYRA_LANG": language},
        capture_output=True,
        encoding=encoding,
        check=True,
    )
    assert words in done.stdout
    assert "?" not in done.stdout + done.stderr
