"""Lists serial ports, and names the sensor on one of them. It listens first, and sends only read requests."""

import time
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from serial.tools.list_ports import comports

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.core.reading import CO2_RANGE_PPM, in_range
from wayra.firmware_bridge import radio
from wayra.firmware_bridge.codecs import airmentor, cozir, mhz19, text
from wayra.firmware_bridge.codecs.framing import LineSplitter, is_text
from wayra.firmware_bridge.codecs.sample import Sample
from wayra.firmware_bridge.drivers import polled
from wayra.firmware_bridge.drivers.table import DRIVERS
from wayra.firmware_bridge.drivers.text import BAUDS
from wayra.firmware_bridge.serial_port import NoAnswerError, open_port

FIRST_LISTEN_S = 2.5  # opening its port restarts an Arduino, which speaks again within 2 s
LONG_LISTEN_S = 12.0  # for a sketch that prints every 10 s
_TRIES = 2
# The CozIR comes first. It has no checksum and calibrates on a single letter, so a line end must never
# follow another sensor's bytes.
_ASKED = {
    "cozir": polled.COZIR,
    "mhz19": polled.MHZ19,
    "s8": polled.S8,
    "cm1106": polled.CM1106,
    "scd30": polled.SCD30,
}


@dataclass(frozen=True)
class Port:
    name: str
    description: str


@dataclass(frozen=True, kw_only=True)
class Found:
    driver: str
    sample: Sample | None = None
    port: str | None = None
    baud: int | None = None
    address: str | None = None

    @property
    def connection(self) -> dict[str, object]:
        """Its part of a [[sensors]] entry."""
        values = {"driver": self.driver, "port": self.port, "baud": self.baud, "address": self.address}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def co2_ppm(self) -> float | None:
        sample = self.sample
        return in_range(sample.co2_ppm, CO2_RANGE_PPM) if sample and not sample.trouble else None

    @property
    def description(self) -> Message:
        device = DRIVERS[self.driver].device
        if self.co2_ppm is None:
            return Message("bridge.found_without_value", device=device)
        return Message("bridge.found", device=device, ppm=self.co2_ppm)


def list_ports(links: Path = Path("/dev/serial")) -> list[Port]:
    """Each under a name that survives replugging, where the system gives it one. No port is opened."""
    ports = sorted(comports())
    twins = Counter((port.vid, port.pid, port.serial_number) for port in ports)
    listed = []
    for port in ports:
        # Cheap adapters have no serial number, so two of a kind differ only in the socket that they are in.
        folder = links / ("by-id" if twins[port.vid, port.pid, port.serial_number] == 1 else "by-path")
        names = (str(link) for link in sorted(folder.glob("*")) if link.resolve() == Path(port.device))
        listed.append(Port(next(names, port.device), "" if port.description == "n/a" else port.description))
    return listed


def identify(port: str) -> Found:
    """Raises `InputError` if nothing known is there."""
    found, heard = _listen(port, BAUDS[0], FIRST_LISTEN_S)
    # A board that is printing is sent nothing: its sketch may take any byte for a command.
    for step in (_listen_long, _ask) if heard else (_ask, _listen_long):
        found = found or step(port)
    if not found:
        raise InputError(Message("bridge.nothing_found", port=port))
    return found


def find_air_mentors() -> list[Found]:
    """Raises `InputError` if none is heard."""
    found: dict[str, Found] = {}

    def heard(address: str, manufacturer_data: Mapping[int, bytes]) -> None:
        if gas := airmentor.gas_in(manufacturer_data):
            found[address] = Found(driver="airmentor", address=address, sample=Sample(gas.co2_ppm))

    DRIVERS["airmentor"].check_installed()
    deadline_s = time.monotonic() + LONG_LISTEN_S
    radio.listen(heard, lambda: time.monotonic() > deadline_s)
    if not found:
        raise InputError(Message("bridge.no_air_mentor"))
    return [found[address] for address in sorted(found)]


def _ask(port: str, drivers: tuple[str, ...] = tuple(_ASKED)) -> Found | None:
    for driver in drivers:
        with open_port(port, _ASKED[driver].baud, tries=_TRIES) as line, suppress(NoAnswerError):
            return Found(driver=driver, port=port, sample=_ASKED[driver].read(line))
    return None


def _listen_long(port: str) -> Found | None:
    for baud in BAUDS:
        found, heard = _listen(port, baud, LONG_LISTEN_S)
        if found or not heard:
            return found
        if is_text(heard) and (lines := LineSplitter().feed(heard)):
            raise InputError(Message("bridge.no_co2_printed", line=text.printable(lines[-1])))
    return None


def _listen(port: str, baud: int, limit_s: float) -> tuple[Found | None, bytes]:
    with open_port(port, baud) as line:
        heard = line.listen(lambda data: _recognise(data, port, baud) or mhz19.look_alike(data), limit_s)
    if look_alike := mhz19.look_alike(heard):
        raise InputError(look_alike)
    found = _recognise(heard, port, baud)
    if found and found.driver == "cozir":  # its value means nothing without its multiplier
        found = _ask(port, ("cozir",))
    return found, heard


def _recognise(heard: bytes, port: str, baud: int) -> Found | None:
    if cozir.decode_field(cozir.CO2, heard) is not None:
        return Found(driver="cozir")
    for line in reversed(LineSplitter().feed(heard)):
        if (relayed := airmentor.decode_relayed(line)) and (gas := airmentor.gas_in(relayed[1])):
            return Found(
                driver="airmentor", port=port, baud=baud, address=relayed[0], sample=Sample(gas.co2_ppm)
            )
        if (co2_ppm := text.decode(line).co2_ppm) is not None:
            return Found(driver="text", port=port, baud=baud, sample=Sample(co2_ppm))
    return None
