"""One measurement, and the ranges outside which a number is a device's error code and no measurement."""

from dataclasses import dataclass

# Zero and below mean "no sensor". Implausible lows above zero are kept: they expose a bad calibration.
CO2_RANGE_PPM = (1.0, 50_000.0)
TEMPERATURE_RANGE_C = (-50.0, 85.0)
HUMIDITY_RANGE_PCT = (0.0, 100.0)
PRESSURE_RANGE_HPA = (300.0, 1100.0)


@dataclass(frozen=True, slots=True)
class Reading:
    """As the sensor reported it. Corrections apply on reading out, never here."""

    sensor_id: str
    time_s: float
    co2_ppm: float
    temperature_c: float | None = None
    humidity_pct: float | None = None
    pressure_hpa: float | None = None


def in_range(value: float | None, limits: tuple[float, float]) -> float | None:
    """The value, or None if it is missing, NaN or outside the limits."""
    return value if value is not None and limits[0] <= value <= limits[1] else None
