"""`[retention]`: how long readings are kept in detail."""

from pydantic import Field

from wayra.core.schema import Schema


class RetentionSettings(Schema):
    """Each room keeps the readings of its newest `detail_days` days that have any. None keeps them all."""

    detail_days: int | None = Field(None, ge=7, le=36_500)
