"""Set-up without an editor: the place, rooms, sensors, logged files and the ventilation test."""
