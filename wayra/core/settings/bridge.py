"""`[bridge]`: how much is kept on disk while the broker is out of reach."""

from pydantic import Field

from wayra.core.schema import Schema


class BridgeSettings(Schema):
    # 115 days of one sensor read every 10 s.
    spool_readings: int = Field(1_000_000, ge=10, le=100_000_000)
