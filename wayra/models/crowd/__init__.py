"""Two illustrative models of a crowd. They compare plans; they do not forecast an event."""
