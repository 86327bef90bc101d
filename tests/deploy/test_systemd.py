import subprocess
import sysconfig
from pathlib import Path

from tests.support.tools import require_tool

UNIT = Path(__file__).parents[2] / "deploy/wayra.service"


def test_systemd_finds_no_fault_in_the_unit(tmp_path):
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/opt/wayra/bin", sysconfig.get_path("scripts")))
    run = subprocess.run([require_tool("systemd-analyze"), "verify", unit], capture_output=True, text=True)
    assert run.returncode == 0
    assert UNIT.name not in run.stderr  # a mistyped key is only a warning
