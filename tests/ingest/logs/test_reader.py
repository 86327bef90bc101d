import random
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.support.logs import every, log_of, read, refusal
from wayra.core.errors import InputError
from wayra.ingest.logs import read_log

SEEDS = [
    log_of(every(20, "2025-10-26 01:00", 9), "%d/%m/%Y %I:%M %p"),
    "Date;Time;Timestamp;AQI(US);CO2(ppm)\n2026/03/02;10:00:00;1772445600;8;612\n2026/03/02;10:05:00;1772445900;8;640\n",
    'Title\nroom,t (s),co2,temp\na,0,"1,020",20.5\nb,0,612,21\na,60,990,20\nb,60,640,21\n',
    "entity_id,state,last_changed\nsensor.co2,612,2026-03-02T14:00:00Z\nsensor.rh,40,2026-03-02T14:00:00Z\n",
    '{"time": 46094.5, "co2": 612}\n{"time": 46094.6, "co2": 640}\n',
]
PIECES = [*',;\t"\n\0/:.- 09', "", "", "co2", "time", "1e99", "9" * 30, "ñ", "\ufeff", "PM", "Z"]


@pytest.mark.usefixtures("warnings_are_errors")
@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_a_damaged_log_is_read_or_refused_and_never_crashes(seed):
    chance, readable = random.Random(seed), 0
    for _ in range(250):
        text = SEEDS[seed]
        for _ in range(chance.randint(1, 5)):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice(PIECES) + text[at + chance.choice([0, 1, 1, 3, 25]) :]
        with suppress(InputError):
            series = read(
                text, timezone="Europe/Madrid", undated_ok=True, select="a" if seed == 2 else None
            ).series
            assert (series.time_s[1:] > series.time_s[:-1]).all()
            assert ((series.co2_ppm >= 1) & (series.co2_ppm <= 50_000)).all()
            readable += 1
    assert readable > 25


def test_a_long_file_reports_progress_and_true_line_numbers(tmp_path):
    rows = "".join(f"{1772445600 + 10 * n},{'' if n == 50_000 else 612}\n" for n in range(60_000))
    (tmp_path / "long.csv").write_text("time,co2\n" + rows)
    shares = []
    log = read_log(tmp_path / "long.csv", progress=shares.append)
    assert (len(log.series), log.skipped[0].first_line) == (59_999, 50_002)
    assert len(shares) > 3
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_a_files_own_text_cannot_steer_the_terminal():
    text = str(refusal("time,\x1b[2J" + "lux" * 500 + "\n2026-03-02 10:00,5\n" * 9))
    assert "\x1b" not in text
    assert len(text) < 300


def test_reading_a_csv_file_loads_no_heavy_library(tmp_path):
    (tmp_path / "log.csv").write_text(log_of(every(5, "2026-03-02", 3)))
    code = "import sys, pathlib, wayra.ingest.logs as l; l.read_log(pathlib.Path('log.csv'))"
    code += "; print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert not {"pandas", "pyarrow", "openpyxl", "scipy", "sqlalchemy"} & set(run.stdout.split())
