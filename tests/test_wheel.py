import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

ROOT = Path(__file__).parent.parent


def test_the_wheel_holds_every_file_of_the_package_and_the_command(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    files = [p for p in (ROOT / "wayra").rglob("*") if p.is_file() and "__pycache__" not in p.parts]
    with ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {path.relative_to(ROOT).as_posix() for path in files} <= set(wheel.namelist())
        (scripts,) = [name for name in wheel.namelist() if name.endswith("entry_points.txt")]
        assert "wayra = wayra.cli.main:main" in wheel.read(scripts).decode()
