"""MQTT messages into storage: `subscriber` talks to the broker, and `intake` decides what they mean."""
