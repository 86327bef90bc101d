"""`wayra scan`."""

import json
import sys
from typing import Annotated

import typer

from wayra.cli.options import DEVICES, AsJson
from wayra.cli.output import print_json, print_table, warn
from wayra.core.messages import Message
from wayra.core.reading import CO2_RANGE_PPM, in_range
from wayra.firmware_bridge import scan
from wayra.firmware_bridge.drivers.table import DRIVERS

PANEL = DEVICES


def command(
    port: Annotated[
        str | None, typer.Argument(help="The port to examine. Without it, ports are listed.")
    ] = None,
    bluetooth: Annotated[bool, typer.Option("--bluetooth", help="Listen for Air Mentor units.")] = False,
    as_json: AsJson = False,
) -> None:
    """List serial ports, and name the sensor on the one you pick. It changes nothing in the sensor."""
    if not (port or bluetooth) and not (port := _list_and_pick(as_json)):
        return
    found = []
    if port:
        warn(Message("bridge.examining", port=port))
        found.append(scan.identify(port))
    if bluetooth:
        warn(Message("bridge.listening"))
        found += scan.find_air_mentors()
    if as_json:
        print_json({"sensors": [_settings(sensor) | {"co2": _co2_ppm(sensor)} for sensor in found]})
        return
    for number, sensor in enumerate(found, 1):
        _describe(sensor, f"s{number}")


def _list_and_pick(as_json: bool) -> str | None:
    ports = scan.list_ports()
    if as_json:
        print_json({"ports": [{"port": port.name, "description": port.description} for port in ports]})
        return None
    if not ports:
        print(Message("bridge.no_ports"))
        return None
    headings = [Message("bridge.number"), Message("bridge.port"), Message("bridge.description")]
    print_table(headings, [(number, port.name, port.description) for number, port in enumerate(ports, 1)])
    if not sys.stdin.isatty():
        print(Message("bridge.pick_later", port=ports[0].name))
        return None
    choices = {str(number): port.name for number, port in enumerate(ports, 1)}
    while answer := typer.prompt(str(Message("bridge.pick")), default="", show_default=False).strip():
        if answer in choices:
            return choices[answer]
    return None


def _describe(sensor: scan.Found, sensor_id: str) -> None:
    device = DRIVERS[sensor.driver].device
    if (co2_ppm := _co2_ppm(sensor)) is not None:
        print(Message("bridge.found", device=device, ppm=co2_ppm))
    else:
        print(Message("bridge.found_without_value", device=device))
    if sensor.sample and sensor.sample.trouble:
        print(sensor.sample.trouble)
    print(Message("bridge.add_this"), end="\n\n[[sensors]]\n")
    for name, value in ({"id": sensor_id, "room": "aula-3"} | _settings(sensor)).items():
        print(f"{name} = {json.dumps(value, ensure_ascii=False)}")
    print()


def _settings(sensor: scan.Found) -> dict[str, object]:
    values = {"driver": sensor.driver, "port": sensor.port, "baud": sensor.baud, "address": sensor.address}
    return {name: value for name, value in values.items() if value is not None}


def _co2_ppm(sensor: scan.Found) -> float | None:
    sample = sensor.sample
    return in_range(sample.co2_ppm, CO2_RANGE_PPM) if sample and not sample.trouble else None
