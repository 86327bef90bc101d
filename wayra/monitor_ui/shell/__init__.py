"""What every page shares: the site, the language, formats, markup, colours and the guard for changes."""
