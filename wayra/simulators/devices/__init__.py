"""Simulated devices that speak their real protocols, with faults that can be switched while they run."""

from wayra.simulators.devices.device import Air, DeviceFault
from wayra.simulators.devices.serving import SIMULATED_DRIVERS, ServedDevice, faults_of, serve_device

__all__ = ["SIMULATED_DRIVERS", "Air", "DeviceFault", "ServedDevice", "faults_of", "serve_device"]
