"""One driver for each kind of device. `table.py` lists them."""
