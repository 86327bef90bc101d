"""Helpers that tests share: real servers, a real browser and the real command."""
