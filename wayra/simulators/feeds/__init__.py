"""Simulated MQTT devices that publish as the real ones do, with faults that can be switched at will."""

from wayra.simulators.feeds.device import FeedFault, Publication, SimulatedFeed
from wayra.simulators.feeds.senders import SIMULATED_FEEDS

__all__ = ["SIMULATED_FEEDS", "FeedFault", "Publication", "SimulatedFeed"]
