"""A simulated classroom, theater and minibus: who is in them, their air, and what a sensor makes of it."""

from wayra.simulators.rooms.air import PRESSURE_HPA, SimulatedRoom
from wayra.simulators.rooms.places import PLACES, Place

__all__ = ["PLACES", "PRESSURE_HPA", "Place", "SimulatedRoom"]
