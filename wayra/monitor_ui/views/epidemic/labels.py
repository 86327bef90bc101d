"""What the parts of the page call a region, and say of its counts."""

import time

from markupsafe import Markup

from wayra.core.cases import TOTAL, CaseSeries
from wayra.core.messages import Message
from wayra.core.times import local_date
from wayra.models.epidemic.prevalence import is_old
from wayra.monitor_ui.shell.markup import chip, simulated_chip
from wayra.monitor_ui.shell.site import current_site


def region_name(region: str) -> Message | str:
    return Message("context.all_regions") if region == TOTAL else region


def standing_chips(series: CaseSeries) -> list[Markup]:
    """Simulated, old, both or neither. Each chart carries them, since it may be all that is on screen."""
    chips = [simulated_chip()] if series.simulated else []
    if is_old(series, local_date(time.time(), current_site().zone)):
        chips.append(chip(Message("context.old"), "history"))
    return chips
