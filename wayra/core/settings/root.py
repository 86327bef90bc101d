"""The whole settings file, and how it is read."""

from collections import Counter
from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from wayra.core.errors import SettingsError
from wayra.core.messages import Message
from wayra.core.room import Room
from wayra.core.schema import InvalidError, Schema
from wayra.core.settings.answers import Place
from wayra.core.settings.bridge import BridgeSettings
from wayra.core.settings.cases import CaseSettings
from wayra.core.settings.file import read_toml
from wayra.core.settings.monitor import MonitorSettings
from wayra.core.settings.mqtt import MqttSettings
from wayra.core.settings.publish import PublishSettings
from wayra.core.settings.receivers import ReceiverSettings
from wayra.core.settings.retention import RetentionSettings
from wayra.core.settings.sensors import SensorSettings
from wayra.core.settings.site import SiteSettings, StorageSettings


class Settings(Schema):
    site: SiteSettings = Field(default_factory=SiteSettings)
    storage: StorageSettings = StorageSettings()
    retention: RetentionSettings = RetentionSettings()
    mqtt: MqttSettings = MqttSettings()
    bridge: BridgeSettings = BridgeSettings()
    monitor: MonitorSettings = MonitorSettings()
    publish: PublishSettings = PublishSettings()
    cases: CaseSettings | None = None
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
    values = read_toml(path)
    try:
        # An absent [site] must still place its data folder beside this file.
        settings = Settings.parse({"site": {}} | values, context=path.resolve().parent)
    except SettingsError as error:
        raise SettingsError(Message("core.in_file", path=str(path), problem=error.message)) from None
    return with_place(settings)


def with_place(settings: Settings) -> Settings:
    """With the altitude and time zone that staff gave in set-up, where the file states none."""
    return settings.model_copy(update={"site": Place.load(settings.site.data_dir).filled_into(settings.site)})
