"""`wayra broker`."""

from wayra.cli.options import DEFAULT_CONFIG, PARTS, Config

PANEL = PARTS


def command(config: Config = DEFAULT_CONFIG) -> None:
    """Run only the embedded MQTT broker, and start it again if it dies."""
    from wayra.cli.supervisor.supervisor import stop_with_terminal

    stop = stop_with_terminal()

    from wayra.cli.supervisor.site import run_broker
    from wayra.core.settings import load_settings

    run_broker(load_settings(config), stop)
