"""Each kind of sender's topic and payload."""

from datetime import datetime, timedelta, timezone

from wayra.core.times import format_time
from wayra.core.wire import READINGS_TOPIC
from wayra.simulators.feeds.device import ANY_FEED, CLOCK_FAULTS, FeedFault, Report, SimulatedFeed

_NO_CO2 = frozenset({FeedFault.MISSING})


class Own(SimulatedFeed):
    can_suffer = ANY_FEED | CLOCK_FAULTS | _NO_CO2
    topic_pattern = READINGS_TOPIC + "/{}"
    qos = 1
    needs_topic = False

    def body(self, report: Report) -> object:
        return {"time": format_time(report.clock_s)} | _co2(report, "co2") | _climate(report)


class Tasmota(SimulatedFeed):
    can_suffer = ANY_FEED | CLOCK_FAULTS | _NO_CO2 | {FeedFault.WRONG_ZONE}
    topic_pattern = "tele/{}/SENSOR"

    def body(self, report: Report) -> object:
        local = datetime.fromtimestamp(report.clock_s, self.zone)
        if FeedFault.WRONG_ZONE in report.faults:
            hours = 2 if local.utcoffset() == timedelta(hours=1) else 1
            local = local.astimezone(timezone(timedelta(hours=hours)))
        chip = _co2(report, "CarbonDioxide") | {"eCO2": 1235} | _climate(report, "Temperature", "Humidity")
        return {"Time": f"{local:%Y-%m-%dT%H:%M:%S}", "SCD40": chip, "TempUnit": "C"}


class Esphome(SimulatedFeed):
    # MQTT delivers a message whole or not at all, and no buffer is too small for one number.
    can_suffer = ANY_FEED - {FeedFault.GARBLED, FeedFault.CUT_SHORT}
    topic_pattern = "{}/sensor/co2/state"
    retains = True

    def body(self, report: Report) -> object:
        return f"{report.co2_ppm:.0f}"


class Zigbee2Mqtt(SimulatedFeed):
    can_suffer = ANY_FEED | _NO_CO2
    topic_pattern = "zigbee2mqtt/{}"

    def body(self, report: Report) -> object:
        return _co2(report, "co2") | _climate(report) | {"linkquality": 120}


class AirGradient(SimulatedFeed):
    can_suffer = ANY_FEED | _NO_CO2
    topic_pattern = "airgradient/readings/{}"

    def body(self, report: Report) -> object:
        about = {"pm02": 6, "wifi": -58, "serialno": self.sensor_id, "model": "I-9PSL"}
        return _co2(report, "rco2") | _climate(report, "atmp", "rhum") | about


class Qingping(SimulatedFeed):
    can_suffer = ANY_FEED | CLOCK_FAULTS | {FeedFault.WARMUP, FeedFault.STATUS}
    topic_pattern = "qingping/{}/up"

    def body(self, report: Report) -> object:
        status = 2 if FeedFault.WARMUP in report.faults else int(FeedFault.STATUS in report.faults)
        row = {
            "timestamp": {"value": int(report.clock_s)},
            "co2": {"value": report.co2_ppm, "status": status},
            "temperature": {"value": report.temperature_c, "status": 0, "unit": "C"},
            "humidity": {"value": report.humidity_pct, "status": 0},
        }
        return {"type": "12", "mac": self.sensor_id, "timestamp": int(report.clock_s), "sensorData": [row]}


class ThingsStack(SimulatedFeed):
    can_suffer = ANY_FEED | _NO_CO2
    topic_pattern = "v3/wayra@ttn/devices/{}/up"

    def body(self, report: Report) -> object:
        decoded = _co2(report, "co2") | _climate(report) | {"battery": 100}
        return {
            "end_device_ids": {"device_id": self.sensor_id},
            "received_at": format_time(report.clock_s),
            "uplink_message": {"f_port": 85, "decoded_payload": decoded},
        }


class OtherJson(SimulatedFeed):
    can_suffer = ANY_FEED | CLOCK_FAULTS | _NO_CO2
    topic_pattern = "sensors/{}/air"
    field = "data.gas"

    def body(self, report: Report) -> object:
        return {
            "ts": round(report.clock_s * 1000),
            "data": _co2(report, "gas") | _climate(report, "temp", "rh"),
        }


SIMULATED_FEEDS: dict[str, type[SimulatedFeed]] = {
    "wayra": Own,
    "tasmota": Tasmota,
    "esphome": Esphome,
    "zigbee2mqtt": Zigbee2Mqtt,
    "airgradient": AirGradient,
    "qingping": Qingping,
    "things-stack": ThingsStack,
    "json": OtherJson,
}


def _co2(report: Report, name: str) -> dict[str, object]:
    return {} if FeedFault.MISSING in report.faults else {name: report.co2_ppm}


def _climate(
    report: Report, temperature: str = "temperature", humidity: str = "humidity"
) -> dict[str, object]:
    return {temperature: report.temperature_c, humidity: report.humidity_pct}
