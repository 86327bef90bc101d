"""`wayra engine`."""

from wayra.cli.options import DEFAULT_CONFIG, PARTS, Config

PANEL = PARTS


def command(config: Config = DEFAULT_CONFIG) -> None:
    """Assess every room as its readings arrive, and raise alerts."""
    from wayra.cli.output import start_logging
    from wayra.cli.stopping import stop_on_signal

    stop = stop_on_signal()

    from wayra.core.settings import load_settings
    from wayra.engine.context import Site
    from wayra.engine.service import Engine
    from wayra.storage.declared import open_site

    settings = load_settings(config)
    start_logging("engine")
    Engine(open_site(settings), Site.of(settings.site)).run(stop)
