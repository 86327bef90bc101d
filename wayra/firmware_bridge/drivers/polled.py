"""The serial sensors that answer when asked. A poll sends only read requests."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from wayra.core.messages import Message
from wayra.firmware_bridge.channel import Channel
from wayra.firmware_bridge.codecs import cm1106, cozir, mhz19, s8, scd30
from wayra.firmware_bridge.codecs.sample import Sample
from wayra.firmware_bridge.serial_port import NoAnswerError, SerialPort, open_port

# An adapter can hang in a way that only opening it again cures.
REOPEN_AFTER_POLLS = 6
# An SCD30 measures every 2 s unless its owner has set a longer interval.
IDLE_AFTER_S = 5.0
LONGEST_INTERVAL_S = 1800.0


@dataclass(frozen=True)
class Polled:
    """`read` gives None when the sensor has no new value. `diagnose` explains bytes that are no answer."""

    baud: int
    read: Callable[[SerialPort], Sample | None]
    diagnose: Callable[[bytes], Message | None] = lambda heard: None
    start_request: bytes = b""

    def run(self, channel: Channel) -> None:
        sensor = channel.sensor
        with open_port(str(sensor.port), sensor.baud or self.baud) as port:
            watch = _IdleWatch(channel, port, self.start_request)
            failures, due_s = 0, time.monotonic()
            while not channel.stop.is_set() and failures < REOPEN_AFTER_POLLS:
                failures = 0 if self._poll(channel, port, watch) else failures + 1
                due_s = max(due_s + sensor.poll_seconds, time.monotonic())
                port.idle_until(due_s, channel.stop)

    def _poll(self, channel: Channel, port: SerialPort, watch: "_IdleWatch") -> bool:
        try:
            sample = self.read(port)
        except NoAnswerError as error:
            if not error.heard:
                channel.went_cold()
            channel.status.warn(self.diagnose(error.heard) or error.message)
            return False
        if sample:
            channel.measured(sample)
        watch.polled(fresh=sample is not None)
        return True


class _IdleWatch:
    """Notices a sensor that answers and yet measures nothing, and starts it only if its owner said so."""

    def __init__(self, channel: Channel, port: SerialPort, start_request: bytes) -> None:
        self._channel, self._port = channel, port
        self._start_request = start_request if channel.sensor.start_measuring else b""
        self._idle_at_s = time.monotonic() + IDLE_AFTER_S

    def polled(self, *, fresh: bool) -> None:
        now_s = time.monotonic()
        if fresh:
            self._idle_at_s = now_s + LONGEST_INTERVAL_S + IDLE_AFTER_S
        elif now_s > self._idle_at_s and self._start_request:
            # Once a connection: the sensor stores it in a memory that wears out.
            request, self._start_request = self._start_request, b""
            with suppress(NoAnswerError):
                self._port.ask(request, lambda heard: request in heard or None, tries=1)
            self._idle_at_s = now_s + IDLE_AFTER_S
        elif now_s > self._idle_at_s:
            self._channel.status.warn(Message("bridge.not_measuring"))


def _read_scd30(port: SerialPort) -> Sample | None:
    if not port.ask(scd30.READY.request, scd30.decode_ready):
        return None
    return port.ask(scd30.MEASUREMENT.request, scd30.decode)


def _read_cozir(port: SerialPort) -> Sample:
    """Works in both streaming and polling mode, so the sensor's mode is left as it is."""
    # Asked at every poll, and never assumed: a wrong multiplier is a tenfold error.
    multiplier = port.ask(cozir.request(cozir.MULTIPLIER), cozir.decode_multiplier)
    co2 = port.ask(cozir.request(cozir.CO2), partial(cozir.decode_field, cozir.CO2))
    humidity = _optional_field(port, cozir.HUMIDITY)
    temperature = _optional_field(port, cozir.TEMPERATURE) if humidity else None
    return Sample(co2 * multiplier, *cozir.climate(temperature, humidity))


def _optional_field(port: SerialPort, letter: bytes) -> int | None:
    def decode(heard: bytes) -> int | None:
        return 0 if cozir.UNKNOWN_COMMAND in heard else cozir.decode_field(letter, heard)

    with suppress(NoAnswerError):
        return port.ask(cozir.request(letter), decode, tries=1)
    return None


MHZ19 = Polled(9600, lambda port: port.ask(mhz19.READ, mhz19.decode), mhz19.look_alike)
S8 = Polled(9600, lambda port: port.ask(s8.STATUS_AND_CO2.request, s8.decode), s8.refusal)
SCD30 = Polled(19200, _read_scd30, start_request=scd30.START)
CM1106 = Polled(9600, lambda port: port.ask(cm1106.READ, cm1106.decode))
COZIR = Polled(9600, _read_cozir)
