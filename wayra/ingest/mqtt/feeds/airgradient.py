"""AirGradient: flat JSON with no time. `rco2` is left out by a model or a moment that has none."""

from wayra.ingest.mqtt.feeds.sample import Sample
from wayra.ingest.mqtt.payloads import fields, number


def parse(message: object) -> list[Sample] | None:
    values = fields(message)
    if "rco2" not in values:
        return None
    temperature_c = number(values.get("atmpCompensated", values.get("atmp")))
    humidity_pct = number(values.get("rhumCompensated", values.get("rhum")))
    return [Sample(values["rco2"], None, temperature_c, humidity_pct, path="rco2")]
