"""A paho client set up from `[mqtt]`, the same for every part that talks to the broker."""

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from wayra.core.settings.mqtt import MqttSettings


def make_client(
    settings: MqttSettings, client_id: str = "", *, persistent: bool = False, manual_ack: bool = False
) -> Client:
    """Not yet connected. It speaks MQTT 3.1.1, the only version that the embedded broker knows."""
    client = Client(
        CallbackAPIVersion.VERSION2, client_id=client_id, clean_session=not persistent, manual_ack=manual_ack
    )
    if settings.username is not None:
        password = settings.password.get_secret_value() if settings.password else None
        client.username_pw_set(settings.username, password)
    if settings.tls:
        client.tls_set(ca_certs=str(settings.ca_file) if settings.ca_file else None)
    client.reconnect_delay_set(min_delay=1, max_delay=30)
    return client
