"""Wayra: ventilation and airborne infection risk, live, from portable CO2 analyzers."""
