"""The whole settings file, and how it is read."""

import codecs
import tomllib
from collections import Counter
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from wayra.core.errors import SettingsError
from wayra.core.messages import Message
from wayra.core.room import Room
from wayra.core.schema import InvalidError, Schema
from wayra.core.settings.bridge import BridgeSettings
from wayra.core.settings.monitor import MonitorSettings
from wayra.core.settings.mqtt import MqttSettings
from wayra.core.settings.publish import PublishSettings
from wayra.core.settings.receivers import ReceiverSettings
from wayra.core.settings.sensors import SensorSettings
from wayra.core.settings.site import SiteSettings, StorageSettings


class Settings(Schema):
    site: SiteSettings = Field(default_factory=SiteSettings)
    storage: StorageSettings = StorageSettings()
    mqtt: MqttSettings = MqttSettings()
    bridge: BridgeSettings = BridgeSettings()
    monitor: MonitorSettings = MonitorSettings()
    publish: PublishSettings = PublishSettings()
    receivers: tuple[ReceiverSettings, ...] = ()
    rooms: tuple[Room, ...] = ()
    sensors: tuple[SensorSettings, ...] = ()

    @model_validator(mode="after")
    def _unique_ids(self) -> Self:
        for table, ids in (("rooms", [r.id for r in self.rooms]), ("sensors", [s.id for s in self.sensors])):
            for name, count in Counter(ids).items():
                if count > 1:
                    raise InvalidError(Message("core.repeated_id", id=name, table=f"[[{table}]]"))
        for name, count in Counter(receiver.name for receiver in self.receivers).items():
            if count > 1:
                raise InvalidError(Message("notify.name_taken", name=name))
        return self


def load_settings(path: Path) -> Settings:
    try:
        raw = path.read_bytes()
        # Windows editors add a byte-order mark, and PowerShell writes UTF-16.
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        values = tomllib.loads(raw.decode("utf-16" if wide else "utf-8-sig"))
    except FileNotFoundError:
        raise SettingsError(Message("core.no_settings_file", path=str(path))) from None
    except (OSError, UnicodeError) as error:
        raise SettingsError(Message("core.unreadable_settings", path=str(path), cause=str(error))) from None
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(Message("core.bad_toml", path=str(path), cause=str(error))) from None
    try:
        # An absent [site] must still place its data folder beside this file.
        return Settings.parse({"site": {}} | values, context=path.resolve().parent)
    except SettingsError as error:
        raise SettingsError(Message("core.in_file", path=str(path), problem=error.message)) from None
