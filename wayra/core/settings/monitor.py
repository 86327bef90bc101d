"""`[monitor]`: where the pages are served, and to whom."""

from pydantic import Field

from wayra.core.schema import Schema


class MonitorSettings(Schema):
    host: str = "127.0.0.1"
    port: int = Field(8501, ge=1, le=65535)
