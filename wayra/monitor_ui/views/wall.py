"""One room, filling a screen that is read from across that room. Nothing on it can be changed."""

import time

from wayra.core.messages import Message
from wayra.monitor_ui.shell import markup
from wayra.monitor_ui.shell.formats import clock
from wayra.monitor_ui.shell.live import live
from wayra.monitor_ui.shell.markup import level_badge, tag
from wayra.monitor_ui.shell.site import current_site
from wayra.monitor_ui.views import figures
from wayra.monitor_ui.views.choosing import room_in_url


def show() -> None:
    if record := room_in_url("wall"):
        _display(record.room.id)


@live()
def _display(room_id: str) -> None:
    status = current_site().status_of(room_id)
    markup.show(
        tag(
            f".w-wall.{status.level}",
            tag(".w-wall-head", tag("h1", status.room.label), tag("span", clock(time.time()))),
            tag(".w-wall-now", level_badge(status.level), figures.action_line(status)),
            figures.main_figures(status),
            figures.standing(status),
            title=Message("monitor.wall_hint"),
        )
    )
