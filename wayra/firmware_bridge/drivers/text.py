"""A microcontroller that prints its readings. Nothing is ever sent to it."""

import time
from dataclasses import replace
from itertools import cycle

from wayra.core.messages import Message
from wayra.firmware_bridge.channel import Channel
from wayra.firmware_bridge.codecs import text
from wayra.firmware_bridge.codecs.framing import is_text
from wayra.firmware_bridge.codecs.sample import Sample
from wayra.firmware_bridge.drivers.listening import Listener
from wayra.firmware_bridge.serial_port import SerialPort, open_port

BAUDS = (9600, 115200, 57600, 38400, 19200)  # the likeliest first
# Lines that follow each other within this time belong to one measurement.
BURST_S = 0.3
# Unreadable bytes for this long mean another speed. Shorter would mistake a board's boot chatter for that.
NOISE_LIMIT_S = 3.0


class Bursts:
    """Joins the CO2, temperature and humidity that a sketch prints on separate lines, in any order."""

    def __init__(self, field: str | None) -> None:
        self._field = field
        self._values = text.Values()
        self._began_s = 0.0

    @property
    def holds_co2(self) -> bool:
        return self._values.co2_ppm is not None

    def feed(self, line: bytes, now_s: float) -> Sample | None:
        sample = None
        if now_s - self._began_s > BURST_S:
            old, self._values = self._values, text.Values()
            if old.co2_ppm is not None:
                sample = Sample(old.co2_ppm, old.temperature_c, old.humidity_pct)
        if self._values == text.Values():
            self._began_s = now_s
        found = {name: v for name, v in vars(text.decode(line, self._field)).items() if v is not None}
        self._values = replace(self._values, **found)
        return sample


def run(channel: Channel) -> None:
    listener = Listener(channel, Message("bridge.prints_nothing", port=str(channel.sensor.port)))
    for baud in cycle([channel.sensor.baud] if channel.sensor.baud else BAUDS):
        if channel.stop.is_set():
            return
        with open_port(str(channel.sensor.port), baud) as port:
            _read_while_legible(channel, port, listener)


def _read_while_legible(channel: Channel, port: SerialPort, listener: Listener) -> None:
    bursts = Bursts(channel.sensor.field)
    for line in port.lines(channel.stop):
        if sample := bursts.feed(line, time.monotonic()):
            listener.heard(sample)
        elif line and is_text(line) and not bursts.holds_co2:
            listener.heard_other(Message("bridge.no_co2_printed", line=text.printable(line)))
        if port.noisy_for_s > NOISE_LIMIT_S:
            listener.heard_other(Message("bridge.unreadable", port=port.name))
            return
        listener.tick()
