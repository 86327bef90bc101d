"""`[cases]`: where the site's case counts are downloaded from."""

from typing import Literal
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator

from wayra.core.messages import Message
from wayra.core.schema import InvalidError, Name, Schema
from wayra.core.settings.values import Secret


class CaseSettings(Schema):
    """All but `url` and `refresh_hours` are the options of `wayra cases import`."""

    url: Secret
    refresh_hours: float = Field(12.0, ge=1, le=168)
    region: Name | None = None
    population: float | None = Field(None, ge=100, le=1e10)
    column: Name | None = None
    counts: Literal["new", "cumulative"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None

    @field_validator("url")
    @classmethod
    def _on_the_web(cls, url: SecretStr) -> SecretStr:
        try:
            parts = urlsplit(url.get_secret_value())
            if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
                return url
        except ValueError:
            pass
        raise InvalidError(Message("context.bad_url"))
