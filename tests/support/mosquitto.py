"""A real Mosquitto on loopback."""

import getpass
import subprocess

from tests.support.tools import Server, free_port, port_is_open, require_tool, wait_for


class Mosquitto(Server):
    """A context manager. `stop` and `start` keep the port and the stored sessions."""

    def __init__(self, folder, settings="allow_anonymous true"):
        self.port = free_port()
        self._program = require_tool("mosquitto")
        self._config = folder / "mosquitto.conf"
        self._config.write_text(
            f"user {getpass.getuser()}\npersistence true\npersistence_location {folder}/\n"
            f"max_queued_messages 1000000\nmax_inflight_messages 1000\nlog_dest none\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
        )

    def start(self):
        self.process = subprocess.Popen([self._program, "-c", self._config])
        wait_for(lambda: port_is_open(self.port), "Mosquitto to listen")
