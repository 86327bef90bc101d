"""One module a command: `wayra NAME` runs `command` in the module of that name."""
