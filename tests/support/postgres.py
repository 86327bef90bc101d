"""A real PostgreSQL server on loopback, in a scratch folder."""

import itertools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.support.tools import free_port, require_tool, wait_for


class Postgres:
    """A context manager. `durable=False` skips fsync, which only a test of crashes or speed needs."""

    def __init__(self, durable=False):
        self._bin = Path(require_tool("initdb", *Path("/usr/lib/postgresql").glob("*/bin"))).resolve().parent
        self._durable = durable
        self._numbers = itertools.count()
        self._user = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
        self.port = free_port()

    def __enter__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="wayra-postgres-"))
        if self._user:
            shutil.chown(self._folder, self._user)
        quiet = {
            "user": self._user,
            "cwd": self._folder,
            "stdout": subprocess.DEVNULL,
            "stderr": subprocess.DEVNULL,
        }
        subprocess.run(
            [self._bin / "initdb", "-N", "-A", "trust", "-E", "UTF8", "-U", "wayra", "data"],
            check=True,
            **quiet,
        )
        options = [
            "-D",
            "data",
            "-h",
            "127.0.0.1",
            "-p",
            str(self.port),
            "-k",
            "",
            *([] if self._durable else ["-F"]),
        ]
        self.process = subprocess.Popen([self._bin / "postgres", *options], **quiet)
        wait_for(lambda: self._client("pg_isready", "-q").returncode == 0, "PostgreSQL to start")
        return self

    def __exit__(self, *_):
        self.process.send_signal(2)
        self.process.wait()
        shutil.rmtree(self._folder)

    def new_database(self):
        """The URL of an empty database."""
        name = f"site{next(self._numbers)}"
        self._client("createdb", name).check_returncode()
        return f"postgresql+psycopg://wayra@127.0.0.1:{self.port}/{name}"

    def _client(self, program, *words):
        return subprocess.run(
            [self._bin / program, "-h", "127.0.0.1", "-p", str(self.port), "-U", "wayra", *words]
        )
