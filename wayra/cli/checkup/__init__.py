"""What `wayra health` and `wayra doctor` look at. Nothing here changes a site."""
