"""The guided ventilation test. Its rules are in `engine/ventilation_test.py`."""
