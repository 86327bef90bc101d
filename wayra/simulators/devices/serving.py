"""Serves a simulated device where the real driver can find it."""

import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.simulators.devices import sensors, talkers
from wayra.simulators.devices.airvisual import AirVisual
from wayra.simulators.devices.cables import Cable, best_cable
from wayra.simulators.devices.device import WARMUP_S, AirAt, DeviceFault, SerialDevice

_DEVICES: dict[str, type[SerialDevice] | type[AirVisual]] = {
    "mhz19": sensors.Mhz19,
    "s8": sensors.S8,
    "scd30": sensors.Scd30,
    "cm1106": sensors.Cm1106,
    "cozir": sensors.Cozir,
    "text": talkers.Board,
    "airvisual": AirVisual,
    "airmentor": talkers.AirMentor,
}
SIMULATED_DRIVERS = tuple(_DEVICES)

_TICK_S = 0.05
_AIRVISUAL_INTERVAL_S = 1.0  # its clock counts whole seconds
_LONGEST_REQUEST_BYTES = 32
_REQUESTS_KEPT = 1000


def faults_of(driver: str) -> tuple[DeviceFault, ...]:
    if driver not in _DEVICES:
        raise InputError(Message("bridge.no_simulator", driver=driver, known=", ".join(_DEVICES)))
    return tuple(fault for fault in DeviceFault if fault in _DEVICES[driver].can_suffer)


class ServedDevice:
    """`settings` is its part of a [[sensors]] entry. `received` keeps the latest bytes that it was sent."""

    def __init__(self, driver: str, air_at: AirAt, faults: Iterable[str]) -> None:
        self._driver, self._possible = driver, faults_of(driver)
        self.device = _DEVICES[driver](air_at)
        self.faults = faults
        self.received: deque[bytes] = deque(maxlen=_REQUESTS_KEPT)
        self.port: str | None = None
        self.settings: dict[str, str | float | bool] = {
            "driver": driver,
            "simulated": True,
            "warmup_seconds": WARMUP_S if DeviceFault.WARMUP in self.faults else 0,
        }

    @property
    def faults(self) -> frozenset[DeviceFault]:
        return self.device.faults

    @faults.setter
    def faults(self, faults: Iterable[str]) -> None:
        wanted = set(faults)
        if unfit := wanted.difference(self._possible):
            known = ", ".join(self._possible)
            raise InputError(
                Message("bridge.unfit_fault", driver=self._driver, fault=str(min(unfit)), known=known)
            )
        self.device.faults = frozenset(map(DeviceFault, wanted))


@contextmanager
def serve_device(driver: str, air_at: AirAt, faults: Iterable[str] = ()) -> Iterator[ServedDevice]:
    """`air_at` is called with the time, from another thread, whenever the device measures."""
    served, stop = ServedDevice(driver, air_at, faults), threading.Event()
    with TemporaryDirectory(prefix=f"wayra-{driver}-") as folder:
        if isinstance(served.device, AirVisual):
            share = Path(folder) / "share"
            share.mkdir()
            served.device.record(share, time.time())
            served.settings["folder"] = str(share)
            work = partial(_keep_share, served.device, share, stop)
        else:
            line = _Line(served.device, best_cable(Path(folder)), served.received)
            served.port = line.cable.port
            served.settings |= {"port": served.port, **served.device.extra_settings}
            work = partial(line.run, stop)
        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        try:
            yield served
        finally:
            stop.set()
            thread.join()


def _keep_share(unit: AirVisual, share: Path, stop: threading.Event) -> None:
    folder = share
    while not stop.wait(_AIRVISUAL_INTERVAL_S):
        folder = folder.rename(share.with_name("offline") if DeviceFault.UNPLUGGED in unit.faults else share)
        if DeviceFault.SILENT not in unit.faults:
            unit.record(folder, time.time())


class _Line:
    """Carries a device's bytes over a cable, with the faults of the cable itself."""

    def __init__(self, device: SerialDevice, cable: Cable, received: deque[bytes]) -> None:
        self.cable, self._device, self._received = cable, device, received
        self._plugged = False
        self._request = b""
        self._speak_s = 0.0
        self._sent = count()
        self._plug(True)  # which reserves the port's name
        self._plug(DeviceFault.UNPLUGGED not in device.faults)

    def run(self, stop: threading.Event) -> None:
        try:
            while not stop.is_set():
                self._plug(DeviceFault.UNPLUGGED not in self._device.faults)
                if self._plugged:
                    self._exchange()
                else:
                    stop.wait(_TICK_S)
        finally:
            self._plug(False)

    def _plug(self, wanted: bool) -> None:
        if wanted and not self._plugged:
            self.cable.plug()
            self._device.power_on(time.time())
        elif self._plugged and not wanted:
            self.cable.unplug()
        self._plugged = wanted

    def _exchange(self) -> None:
        if data := self.cable.receive(_TICK_S):
            self._received.append(data)
            self._request = (self._request + data)[-_LONGEST_REQUEST_BYTES:]
            if answer := self._device.answer(self._request, time.time()):
                self._request = b""
                self._send(answer)
        else:
            self._request = b""  # a pause ends a request, as it does in Modbus
        if time.monotonic() >= self._speak_s:
            self._speak_s = time.monotonic() + self._device.speaks_every_s
            self._send(self._device.speak(time.time()))

    def _send(self, data: bytes) -> None:
        faults = self._device.faults
        if not data or DeviceFault.SILENT in faults:
            return
        unlucky = next(self._sent) % 3 == 1
        if unlucky and DeviceFault.CORRUPT in faults:
            data = data[:3] + bytes([data[3] ^ 0x10]) + data[4:]
        if unlucky and DeviceFault.CUT_SHORT in faults:
            data = data[:-5]
        if DeviceFault.STRAY_BYTES in faults:
            data = b"\x00\xff" + data
        if DeviceFault.SPLIT in faults:
            self.cable.send(data[:4])
            time.sleep(2 * _TICK_S)
            data = data[4:]
        self.cable.send(data)
