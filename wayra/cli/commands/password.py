"""`wayra password`."""

import sys
from getpass import getpass
from typing import Annotated

import typer

from wayra.cli.options import DEFAULT_CONFIG, SITE, Config
from wayra.core.errors import InputError
from wayra.core.messages import Message

PANEL = SITE


def command(
    remove: Annotated[bool, typer.Option("--remove", help="Remove the password.")] = False,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Set the monitor's password. It is asked for, or read from standard input."""
    from wayra.core.settings import load_settings
    from wayra.monitor_ui.serving.passwords import set_password
    from wayra.storage.declared import open_site

    database = open_site(load_settings(config))
    password = None if remove else _ask()
    with database.write() as connection:
        set_password(connection, password)
    print(Message("monitor.password_removed") if remove else Message("monitor.password_set"))


def _ask() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass(str(Message("monitor.new_password")))
    if password != getpass(str(Message("monitor.repeat_password"))):
        raise InputError(Message("monitor.passwords_differ"))
    return password
