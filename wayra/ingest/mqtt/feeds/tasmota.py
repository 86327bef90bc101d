"""Tasmota: one block for each chip. `eCO2` is an estimate or an average, and is never read."""

from wayra.ingest.mqtt.feeds.sample import Sample, celsius
from wayra.ingest.mqtt.payloads import Fields, fields, number


def parse(message: object) -> list[Sample] | None:
    top = fields(message)
    chips = {name: fields(block) for name, block in top.items() if "CarbonDioxide" in fields(block)}
    return [_sample(name, chip, top) for name, chip in chips.items()] or None


def _sample(name: str, chip: Fields, top: Fields) -> Sample:
    # A chip that measures no humidity, such as the MH-Z19, reports its own temperature and not the air's.
    temperature = chip.get("Temperature") if "Humidity" in chip else None
    return Sample(
        co2=chip["CarbonDioxide"],
        time=top.get("Epoch", top.get("Time")),
        temperature_c=celsius(temperature, top.get("TempUnit")),
        humidity_pct=number(chip.get("Humidity")),
        path=f"{name}.CarbonDioxide",
    )
