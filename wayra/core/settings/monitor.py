"""`[monitor]`: where the pages are served, and to whom."""

import re
from contextlib import suppress
from ipaddress import ip_address

from pydantic import Field, field_validator

from wayra.core.messages import Message
from wayra.core.schema import InvalidError, Schema
from wayra.core.settings.mqtt import reachable_host
from wayra.core.settings.values import Secret

SERVER_NAME = "wayra"  # in its answers, which tells it from another Streamlit app on the same port

_URL = re.compile(r"https?://([\w.-]+|\[[0-9a-fA-F:]+\])(:\d{1,5})?(/[\w.~-]+)*/?")


class MonitorSettings(Schema):
    """`url` is the address that people type when a proxy stands in front. `private` guards viewing too."""

    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(8501, ge=1, le=65535)
    url: str | None = None
    private: bool = False
    metrics_token: Secret | None = None

    @field_validator("url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url is not None and not _URL.fullmatch(url):
            raise InvalidError(Message("monitor.bad_url"))
        return url and url.rstrip("/")

    @property
    def is_local(self) -> bool:
        """True if only this machine is meant to reach the monitor."""
        return is_loopback(self.host) and self.url is None

    @property
    def address(self) -> str:
        """What to open in a browser."""
        host = reachable_host(self.host)
        return self.url or f"http://{f'[{host}]' if ':' in host else host}:{self.port}"


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host.lower() == "localhost"
