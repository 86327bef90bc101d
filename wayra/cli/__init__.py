"""Thin commands, and the supervisor behind `run` and `demo`."""
