"""`[mqtt]`: the broker, embedded or outside."""

from pydantic import Field

from wayra.core.schema import Schema
from wayra.core.settings.values import LocalPath, Secret


class MqttSettings(Schema):
    embedded: bool = True
    host: str = "127.0.0.1"
    port: int = Field(1883, ge=1, le=65535)
    username: str | None = None
    password: Secret | None = None
    tls: bool = False
    ca_file: LocalPath | None = None
