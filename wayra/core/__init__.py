"""The vocabulary that every other area shares."""
