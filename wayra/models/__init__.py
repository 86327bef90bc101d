"""Pure mathematics on arrays: no I/O, clock or database."""
