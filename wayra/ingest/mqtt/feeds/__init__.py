"""One small pure parser for each kind of sender. `table` lists them."""
