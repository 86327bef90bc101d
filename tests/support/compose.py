"""Runs the services of docker-compose.yml as local processes, with their own commands and files.

Only what a container engine would provide is replaced: paths, host names and ports.
"""

import os
import re
import subprocess
import sysconfig
from pathlib import Path

import yaml

from tests.support.site import Running
from tests.support.tools import free_port, require_tool, wait_for

ROOT = Path(__file__).parents[2]
_PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"], "/usr/sbin"])
_WORKDIR = re.findall(r"WORKDIR (\S+)", (ROOT / "Dockerfile").read_text())[-1]


def read_services(env_file):
    """As `docker-compose config` makes them out. It gives every service, whatever its profile."""
    command = [require_tool("docker-compose"), "--env-file", env_file, "config"]
    run = subprocess.run(command, cwd=ROOT, env={"PATH": _PATH}, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    return yaml.safe_load(run.stdout.replace("$$", "$"))["services"]


class Compose:
    def __init__(self, folder, env_text, postgres_port=None):
        (folder / ".env").write_text(env_text)
        require_tool("mosquitto_sub")
        self.services = read_services(folder / ".env")
        self.ports = {port: free_port() for port in (1883, 8501, 8502)} | {5432: postgres_port}
        places = (_WORKDIR, "/var/lib/wayra", "/mosquitto/config", "/mosquitto/data", "/tmp/demo")
        self._local = {
            **{place: f"{folder}{place}" for place in places},
            **{str(port): str(local) for port, local in self.ports.items()},
            "0.0.0.0": "127.0.0.1",
            '"mosquitto"': '"127.0.0.1"',
            "@postgres": "@127.0.0.1",
        }
        self.config = Path(self.local(_WORKDIR)) / "wayra.toml"
        for place in places:
            Path(self.local(place)).mkdir(parents=True)
        for volume in {volume for service in self.services.values() for volume in service.get("volumes", ())}:
            source, target, _ = volume.split(":")
            if Path(source).is_absolute():
                self._bind(Path(source), Path(self.local(target)))
        if os.geteuid() == 0:  # compose's `user` keeps it from being root, and so from giving that up
            with Path(self.local("/mosquitto/config/mosquitto.conf")).open("a") as file:
                file.write("user root\n")

    def local(self, text):
        return re.sub("|".join(map(re.escape, self._local)), lambda found: self._local[found[0]], text)

    def start(self, name):
        """A context manager. The image's entry point is `wayra`."""
        service = self.services[name]
        words = [*(["wayra"] if "build" in service else []), *map(self.local, service["command"])]
        return Running(
            self.config, *words[1:], program=words[:1], env=self.env(name), cwd=self.config.parent, wait=False
        )

    def run(self, name, line, stdin=""):
        """As `docker compose exec` would."""
        how = {"cwd": self.config.parent, "env": os.environ | self.env(name), "capture_output": True}
        return subprocess.run(self.local(line), shell=True, input=stdin, text=True, **how)

    def is_healthy(self, name):
        return self.run(name, self.services[name]["healthcheck"]["test"]).returncode == 0

    def wait_healthy(self, *names):
        for name in names:
            wait_for(lambda name=name: self.is_healthy(name), f"{name} to be healthy")

    def env(self, name):
        return {"PATH": _PATH} | {key: self.local(v) for key, v in self.services[name]["environment"].items()}

    def _bind(self, source, target):
        for file in source.iterdir() if source.is_dir() else [source]:
            (target / file.relative_to(source)).write_text(self.local(file.read_text()))
