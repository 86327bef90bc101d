"""`python -m wayra`, which is also how the supervisor starts each part."""

from wayra.cli.main import main

main()
