"""`wayra.toml`: one module for each of its sections."""

from wayra.core.settings.root import Settings, load_settings

__all__ = ["Settings", "load_settings"]
