"""What all simulated feeds share: their faults, and the way from the air to a message. No I/O."""

import json
import math
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, tzinfo
from enum import StrEnum
from typing import ClassVar

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.times import DAY_S, HOUR_S
from wayra.simulators.devices.device import Air


class FeedFault(StrEnum):
    SILENT = "silent"
    STUCK = "stuck"
    ZERO = "zero"
    NAN = "nan"
    NEGATIVE = "negative"
    GARBLED = "garbled"
    CUT_SHORT = "cut-short"
    MISSING = "missing"
    RETAINED = "retained"
    CLOCK_UNSET = "clock-unset"
    CLOCK_AHEAD = "clock-ahead"
    WRONG_ZONE = "wrong-zone"
    WARMUP = "warmup"
    STATUS = "status"


ANY_FEED = frozenset(
    map(FeedFault, ("silent", "stuck", "zero", "nan", "negative", "garbled", "cut-short", "retained"))
)
CLOCK_FAULTS = frozenset({FeedFault.CLOCK_UNSET, FeedFault.CLOCK_AHEAD})

# A reading below zero, taken as unsigned, is what Tasmota sends for a Senseair S8.
_FAULTY_PPM = {FeedFault.ZERO: 0.0, FeedFault.NAN: math.nan, FeedFault.NEGATIVE: 65_500.0}
_GARBLED_C, _GARBLED_PCT = 3276.7, 255.0
_AHEAD_S = 3 * DAY_S + HOUR_S / 3


@dataclass(frozen=True)
class Publication:
    topic: str
    payload: bytes
    qos: int
    retain: bool


@dataclass(frozen=True)
class Report:
    """What the device believes, which its faults may have made wrong."""

    co2_ppm: float
    temperature_c: float
    humidity_pct: float
    clock_s: float
    faults: frozenset[FeedFault]


class SimulatedFeed:
    """One device. `zone` is the site's time zone."""

    can_suffer: ClassVar[frozenset[FeedFault]] = ANY_FEED
    topic_pattern: ClassVar[str]
    qos: ClassVar[int] = 0
    retains: ClassVar[bool] = False
    field: ClassVar[str | None] = None
    needs_topic: ClassVar[bool] = True

    def __init__(self, sensor_id: str, zone: tzinfo = UTC) -> None:
        self.sensor_id, self.zone = sensor_id, zone
        self.topic = self.topic_pattern.format(sensor_id)
        self._booted_s: float | None = None
        self._last_ppm: float | None = None

    @property
    def settings(self) -> dict[str, object]:
        """Its entry under `[[sensors]]`, but for the room."""
        place = {"topic": self.topic if self.needs_topic else None, "field": self.field}
        return {"id": self.sensor_id, "simulated": True} | {k: v for k, v in place.items() if v}

    @classmethod
    def check_faults(cls, faults: Collection[str]) -> frozenset[FeedFault]:
        if unfit := sorted(set(faults) - cls.can_suffer):
            known = ", ".join(sorted(cls.can_suffer))
            raise InputError(Message("mqtt.unfit_fault", fault=unfit[0], known=known))
        return frozenset(map(FeedFault, faults))

    def publish(self, air: Air, time_s: float, faults: Collection[str] = ()) -> list[Publication]:
        """What the device sends at this moment."""
        report = self._report(air, time_s, self.check_faults(faults))
        if FeedFault.SILENT in report.faults:
            return []
        body = self.body(report)
        payload = (body if isinstance(body, str) else json.dumps(body, separators=(",", ":"))).encode()
        if FeedFault.CUT_SHORT in report.faults:
            payload = payload[: len(payload) // 2]
        retain = self.retains or FeedFault.RETAINED in report.faults
        return [Publication(self.topic, payload, self.qos, retain)]

    def body(self, report: Report) -> object:
        """The payload: text as it is, or anything else as JSON."""
        raise NotImplementedError

    def _report(self, air: Air, time_s: float, faults: frozenset[FeedFault]) -> Report:
        if self._last_ppm is None or FeedFault.STUCK not in faults:
            self._last_ppm = round(air.co2_ppm)
        if self._booted_s is None:
            self._booted_s = time_s
        if FeedFault.CLOCK_UNSET in faults:
            time_s -= self._booted_s
        elif FeedFault.CLOCK_AHEAD in faults:
            time_s += _AHEAD_S
        garbled = FeedFault.GARBLED in faults
        return Report(
            co2_ppm=next((ppm for fault, ppm in _FAULTY_PPM.items() if fault in faults), self._last_ppm),
            temperature_c=_GARBLED_C if garbled else round(air.temperature_c, 1),
            humidity_pct=_GARBLED_PCT if garbled else round(air.humidity_pct, 1),
            clock_s=time_s,
            faults=faults,
        )
