"""`[[receivers]]`: who is told of alerts."""

import re

from pydantic import Field, SecretStr, field_validator

from wayra.core.messages import Language, Message
from wayra.core.schema import Identifier, InvalidError, Name, Schema
from wayra.core.settings.values import Secret

REMIND_MINUTES = 30.0


class Receiver(Schema):
    """`url` is an Apprise URL or a webhook's. No `rooms` means every room; no `language`, the site's."""

    name: Name
    url: SecretStr
    language: Language | None = None
    rooms: tuple[Identifier, ...] = ()
    remind_minutes: float = Field(REMIND_MINUTES, ge=0, le=10_080)  # 0: never

    @field_validator("name")
    @classmethod
    def _readable(cls, name: str) -> str:
        if not (name.strip() and name.isprintable()):
            raise InvalidError(Message("notify.bad_name"))
        return name.strip()

    @field_validator("url")
    @classmethod
    def _has_scheme(cls, url: SecretStr) -> SecretStr:
        if not re.fullmatch(r"[A-Za-z0-9]{2,32}://.{1,4000}", url.get_secret_value()):
            raise InvalidError(Message("notify.bad_url"))
        return url

    def covers(self, room_id: str) -> bool:
        return not self.rooms or room_id in self.rooms


class ReceiverSettings(Receiver):
    """Only the settings file may point at the environment or at a file; the monitor's form may not."""

    url: Secret
