"""One room: how it is now, what staff can tell about it, and how it has been."""
