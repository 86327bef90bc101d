"""Each device's bytes and what they mean. Nothing here does I/O or reads a clock."""
