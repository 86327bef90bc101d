"""Options and help headings that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

START = "Start here"
FILES = "Without a site"
SITE = "With a site"
PARTS = "One part at a time"
DEVICES = "Devices"
EPIDEMICS = "Epidemic context"
UPKEEP = "Upkeep"

DEFAULT_CONFIG = Path("wayra.toml")

Config = Annotated[Path, typer.Option("--config", metavar="FILE", help="The site's settings.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
RoomId = Annotated[str, typer.Option("--room", metavar="ID", help="The room's id.")]
