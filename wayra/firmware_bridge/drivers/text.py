"""A microcontroller that prints its readings. Nothing is ever sent to it."""

import time
from collections.abc import Iterator
from dataclasses import replace

from wayra.core.messages import Message
from wayra.firmware_bridge.channel import Channel
from wayra.firmware_bridge.codecs import text
from wayra.firmware_bridge.codecs.sample import Sample
from wayra.firmware_bridge.drivers.listening import Listener
from wayra.firmware_bridge.serial_port import open_port

BAUDS = (9600, 115200)  # what nearly every sketch uses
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
    sensor = channel.sensor
    listener = Listener(channel, Message("bridge.prints_nothing", port=str(sensor.port)))
    for baud in _speeds(channel):
        bursts = Bursts(sensor.field)
        with open_port(str(sensor.port), baud) as port:
            for line in port.lines(channel.stop):
                if sample := bursts.feed(line, time.monotonic()):
                    listener.heard(sample)
                elif line:
                    listener.heard_other(Message("bridge.no_co2_printed", line=text.printable(line)))
                listener.tick()
                if not sensor.baud and port.noisy_for_s > NOISE_LIMIT_S:
                    listener.heard_other(Message("bridge.unreadable", port=port.name))
                    break


def _speeds(channel: Channel) -> Iterator[int]:
    while True:
        for baud in [channel.sensor.baud] if channel.sensor.baud else BAUDS:
            if channel.stop.is_set():
                return
            yield baud
