"""`wayra monitor`."""

import signal
import sys

from wayra.cli.options import DEFAULT_CONFIG, PARTS, Config

PANEL = PARTS


def command(config: Config = DEFAULT_CONFIG) -> None:
    """Serve the pages that staff look at."""
    # The server takes these over while it runs, and raises them again once it has stopped.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))

    from wayra.cli.output import start_logging
    from wayra.core.settings import load_settings

    settings = load_settings(config)
    start_logging("monitor")

    from wayra.monitor_ui.serving.server import serve

    serve(settings)
