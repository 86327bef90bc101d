"""Simulated rooms, and devices that speak the real protocols."""
