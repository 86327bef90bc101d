"""What staff answer in the monitor's set-up about this computer: where it stands and what is plugged into it.

These are small files in `<data_dir>/setup/` rather than rows, since they are needed before the database is
open, and by the bridge, which has none. Each has one writer.
"""

import os
from pathlib import Path
from typing import ClassVar, Self

from pydantic import ValidationError

from wayra.core.errors import SettingsError, UnavailableError
from wayra.core.messages import Message
from wayra.core.schema import Schema
from wayra.core.settings.sensors import SensorSettings
from wayra.core.settings.site import Altitude, SiteSettings, ZoneName

REPORT_EVERY_S = 10
_REPORT_LASTS_S = 45
_REQUEST_LASTS_S = 120


class _File(Schema):
    NAME: ClassVar[str]

    @classmethod
    def path(cls, data_dir: Path) -> Path:
        return data_dir / "setup" / cls.NAME

    @classmethod
    def load(cls, data_dir: Path) -> Self:
        """Empty if it was never saved."""
        try:
            return cls.model_validate_json(cls.path(data_dir).read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return cls()
        except (OSError, ValidationError):
            raise SettingsError(Message("setup.file_unreadable", path=str(cls.path(data_dir)))) from None

    def save(self, data_dir: Path) -> None:
        """Whole or not at all, even in a power cut."""
        path = self.path(data_dir)
        draft = path.with_suffix(".new")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("w", encoding="utf-8") as file:
                file.write(self.model_dump_json(exclude_defaults=True, indent=2))
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        except OSError as error:
            raise UnavailableError(Message("core.system_error", cause=str(error))) from None


class Place(_File):
    NAME = "place.json"

    altitude_m: Altitude | None = None
    timezone: ZoneName | None = None

    def filled_into(self, site: SiteSettings) -> SiteSettings:
        """wayra.toml has the last word. `model_fields_set` still names only what it states."""
        answers = self.model_dump(include=left_open(site), exclude_none=True)
        return SiteSettings.model_construct(site.model_fields_set, **dict(site) | answers)


def left_open(site: SiteSettings) -> set[str]:
    """The fields of `Place` that wayra.toml leaves to set-up."""
    stated = {"altitude_m" if name == "pressure_hpa" else name for name in site.model_fields_set}
    return Place.model_fields.keys() - stated


class ScanRequest(Schema):
    port: str
    asked_s: float

    def is_recent(self, now_s: float) -> bool:
        """An old one is never carried out: by now something else may be on that port."""
        return abs(now_s - self.asked_s) <= _REQUEST_LASTS_S


class UsbChoices(_File):
    """From the monitor to the bridge."""

    NAME = "usb.json"

    sensors: tuple[SensorSettings, ...] = ()
    scan: ScanRequest | None = None


class UsbPort(Schema):
    name: str
    description: str = ""
    in_use: bool = False


class ScanResult(Schema):
    """`message` says what was found, or why nothing was. `found` still needs an id of its own."""

    request: ScanRequest
    message: Message
    found: SensorSettings | None = None


class UsbReport(_File):
    """From the bridge to the monitor. `troubles` says, by id, why a sensor gives no readings."""

    NAME = "usb-report.json"

    time_s: float = 0
    ports: tuple[UsbPort, ...] = ()
    troubles: dict[str, Message] = {}  # noqa: RUF012 - pydantic copies it
    scan: ScanResult | None = None

    def is_recent(self, now_s: float) -> bool:
        return abs(now_s - self.time_s) <= _REPORT_LASTS_S
