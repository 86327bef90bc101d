"""A real Samba on loopback, sharing a folder as an AirVisual Pro does."""

import getpass
import os
import signal
import subprocess
from contextlib import suppress

import pytest

from tests.support.tools import Server, free_port, port_is_open, require_tool, wait_for

PASSWORD = "x7k2m9qa"
_FOLDERS = (
    "private dir",
    "lock directory",
    "state directory",
    "cache directory",
    "pid directory",
    "ncalrpc dir",
)


class Samba(Server):
    """A context manager. All its state stays in `folder`, and `stop` and `start` keep the port."""

    def __init__(self, folder):
        self._program, pdbedit = require_tool("smbd"), require_tool("pdbedit")
        pytest.importorskip("smbclient", reason="the airvisual extra is not installed")
        if os.geteuid():
            pytest.skip("smbd needs to run as root")
        self.port = free_port()
        self.host = f"127.0.0.1:{self.port}"
        self.share = folder / "share"
        self.share.mkdir()
        self._config = folder / "smb.conf"
        user = getpass.getuser()
        (folder / "users").write_text(f"{user} = airvisual\n")
        self._config.write_text(
            "[global]\nserver role = standalone server\ninterfaces = 127.0.0.1\nbind interfaces only = yes\n"
            f"smb ports = {self.port}\ndisable netbios = yes\nload printers = no\ndisable spoolss = yes\n"
            "multicast dns register = no\nnetbios name = AIRVISUAL\n"
            "server max protocol = SMB2_10\n"  # real units have been seen to speak SMB2
            f"username map = {folder}/users\nlog file = {folder}/log\n"
            + "".join(f"{name} = {folder}/{name.split()[0]}\n" for name in _FOLDERS)
            + f"[airvisual]\npath = {self.share}\n"
        )
        for name in _FOLDERS:
            (folder / name.split()[0]).mkdir()
        add_user = [pdbedit, "-s", self._config, "--create", "--password-from-stdin", "--user", user]
        subprocess.run(
            add_user, input=f"{PASSWORD}\n{PASSWORD}\n", text=True, check=True, capture_output=True
        )

    def start(self):
        command = [self._program, "--foreground", "--no-process-group", "-s", self._config]
        self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)
        wait_for(lambda: port_is_open(self.port), "Samba to listen")

    def signal(self, number):
        """To the server and the process that it starts for each connection."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, number)

    def stop(self):
        self.signal(signal.SIGKILL)
        self.process.wait()
