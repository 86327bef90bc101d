"""The one site that this process serves."""

from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from wayra.core.settings import Settings
from wayra.engine.context import Site
from wayra.storage.database import Database
from wayra.storage.declared import open_site


@dataclass(frozen=True)
class ServedSite:
    settings: Settings
    database: Database

    @property
    def zone(self) -> ZoneInfo:
        return self.settings.site.zone

    @property
    def air(self) -> Site:
        """The site as the engine's functions take it."""
        return Site.of(self.settings.site)


# Streamlit runs a script with no arguments, so the server leaves the site here for it.
_served: ServedSite | None = None


def serve_site(settings: Settings) -> ServedSite:
    global _served
    _served = ServedSite(settings, open_site(settings))
    return _served


def replace_settings(settings: Settings) -> None:
    """After set-up has changed the site's altitude or time zone."""
    global _served
    _served = replace(current_site(), settings=settings)


def current_site() -> ServedSite:
    assert _served is not None, "the pages are started by `wayra monitor`"
    return _served
