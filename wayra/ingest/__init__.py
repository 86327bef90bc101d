"""MQTT payloads, logged files and case counts, into storage."""
