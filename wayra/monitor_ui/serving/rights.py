"""Who may look, and who may change things."""

from collections.abc import Container
from dataclasses import dataclass

from wayra.monitor_ui.serving.passwords import CHANGES_S, VIEWING_S, has_password, pass_age_s
from wayra.monitor_ui.shell.site import ServedSite

# A request that carries one of these came through a proxy, and so perhaps from anywhere.
_FORWARDING = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip", "via")


@dataclass(frozen=True, kw_only=True)
class Rights:
    view: bool
    change: bool
    password_set: bool


def rights_of(site: ServedSite, headers: Container[str], shown_pass: str, now_s: float) -> Rights:
    """Once there is a password, every change needs it. Until then, only this machine can make any."""
    settings = site.settings.monitor
    with site.database.read() as connection:
        password_set, age_s = has_password(connection), pass_age_s(connection, shown_pass, now_s)
    at_the_machine = settings.is_local and not any(name in headers for name in _FORWARDING)
    view = not settings.private or age_s < VIEWING_S
    change = age_s < CHANGES_S if password_set else at_the_machine
    return Rights(view=view, change=view and change, password_set=password_set)


def pass_cookie(site: ServedSite) -> str:
    """Cookies ignore the port, and one machine may serve two sites."""
    return f"wayra_pass_{site.settings.monitor.port}"
