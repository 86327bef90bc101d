"""A paho client that no message can make run out of memory.

MQTT 3.1.1 lets a broker send 256 MB at once, and paho has no setting against that. So this reaches
into it, in one method; tests/ingest/mqtt/test_subscriber.py fails if a new paho breaks it.
"""

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from wayra.ingest.mqtt.payloads import MAX_MESSAGE_BYTES

_CHUNK_BYTES = 65_536
_KEPT_BYTES = MAX_MESSAGE_BYTES + 2 * _CHUNK_BYTES  # with the longest topic, still seen to be too large


class BoundedClient(Client):
    """Keeps only the start of an oversized message. `starved` is set when the socket had no more to give."""

    def __init__(self, client_id: str) -> None:
        super().__init__(CallbackAPIVersion.VERSION2, client_id, clean_session=False, manual_ack=True)
        self.starved = True
        self._chunk, self._position = b"", 0

    def _sock_recv(self, bufsize: int) -> bytes:
        # paho asks for a byte at a time; serving those from a chunk saves most of its system calls.
        if self._position >= len(self._chunk):
            del self._in_packet["packet"][_KEPT_BYTES:]
            self.starved = True
            self._chunk, self._position = super()._sock_recv(_CHUNK_BYTES), 0
            self.starved = False
        start = self._position
        self._position += bufsize
        return self._chunk[start : self._position]
