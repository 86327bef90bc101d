"""The web server around the pages, and who is let in."""
