"""`[publish]`: each room's state on MQTT."""

import re

from pydantic import field_validator

from wayra.core.messages import Message
from wayra.core.schema import InvalidError, Schema


class PublishSettings(Schema):
    enabled: bool = True
    home_assistant: bool | None = None  # None: only on the embedded broker
    discovery_prefix: str = "homeassistant"

    @field_validator("discovery_prefix")
    @classmethod
    def _plain_topic(cls, prefix: str) -> str:
        if not re.fullmatch(r"[\w-]{1,100}(/[\w-]{1,100}){0,5}", prefix):
            raise InvalidError(Message("notify.bad_prefix"))
        return prefix
