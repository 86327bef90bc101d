"""From a device's bytes to readings on the broker."""
