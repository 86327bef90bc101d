"""`[mqtt]`: the broker, embedded or outside."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from wayra.core.messages import Message
from wayra.core.schema import Identifier, InvalidError, Schema
from wayra.core.settings.values import LocalPath, Secret

_LEVEL = r"(\+|[^/+#*>\s]*)"
_TOPIC_FILTER = re.compile(rf"(?![$])({_LEVEL}/)*({_LEVEL}|#)")
_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def _check_filter(topic: str) -> str:
    if not (topic and _TOPIC_FILTER.fullmatch(topic)):
        raise InvalidError(Message("runtime.bad_topic"))
    return topic


class DeviceLogin(Schema):
    """`[[mqtt.devices]]`: a login to the embedded broker that reaches only these sensors and topics."""

    username: str = Field(min_length=1)
    password: Secret
    sensors: tuple[Identifier, ...] = ()
    topics: tuple[Annotated[str, AfterValidator(_check_filter)], ...] = ()

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if not self.password.get_secret_value():
            raise InvalidError(Message("runtime.empty_password"))
        if not (self.sensors or self.topics):
            raise InvalidError(Message("runtime.device_without_topics"))
        return self


class MqttSettings(Schema):
    embedded: bool = True
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(1883, ge=1, le=65535)
    username: str | None = None
    password: Secret | None = None
    tls: bool = False
    ca_file: LocalPath | None = None
    cert_file: LocalPath | None = None
    key_file: LocalPath | None = None
    shared_group: Identifier | None = None
    devices: tuple[DeviceLogin, ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if re.search(r"[/@\s]", self.host) or self.host.count(":") == 1:
            raise InvalidError(Message("runtime.bad_host"))
        if self.password and not self.username:
            raise InvalidError(Message("runtime.password_without_username"))
        for name in ("devices", "cert_file", "key_file"):
            if getattr(self, name) and not self.embedded:
                raise InvalidError(Message("runtime.only_embedded", name=name))
        if self.shared_group and self.embedded:
            raise InvalidError(Message("runtime.no_shared_subscriptions"))
        if (self.ca_file or self.cert_file or self.key_file) and not self.tls:
            raise InvalidError(Message("runtime.certificate_without_tls"))
        names = [self.username, *(device.username for device in self.devices)]
        if len(set(names)) < len(names):
            raise InvalidError(Message("runtime.repeated_username"))
        return self

    @property
    def client_host(self) -> str:
        """Where to connect. A broker can listen on every address, but Windows cannot connect to that."""
        return reachable_host(self.host)


def reachable_host(listening_host: str) -> str:
    return _EVERY_ADDRESS.get(listening_host, listening_host)
