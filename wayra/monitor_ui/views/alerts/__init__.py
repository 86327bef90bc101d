"""The alerts page: what stands and what has passed, who is told, and each room's limits."""
