from wayra.core.messages import Message
from wayra.storage import set_aside as table
from wayra.storage.set_aside import PAYLOAD_BYTES_KEPT, SetAside, list_set_aside, set_aside, troubled_topics

REASON = Message("mqtt.not_a_number", value="nan")


def test_a_noisy_device_neither_fills_the_disk_nor_hides_anothers_fault(database, monkeypatch):
    monkeypatch.setattr(table, "MOST_KEPT", 10)
    monkeypatch.setattr(table, "_KEPT_AFTER_TRIM", 9)
    with database.write() as connection:
        set_aside(connection, [SetAside(1.0, "rare", b"\0\xff" * PAYLOAD_BYTES_KEPT, REASON)])
        set_aside(connection, [SetAside(float(second), "noisy", b"nan", REASON) for second in range(2, 50)])
        assert [message.received_s for message in list_set_aside(connection)] == [*range(49, 41, -1), 1]
        noisy, rare = troubled_topics(connection, since_s=0)
        assert (noisy.count, noisy.latest) == (8, SetAside(49.0, "noisy", b"nan", REASON))
        assert (rare.count, len(rare.latest.payload)) == (1, PAYLOAD_BYTES_KEPT)
        assert [trouble.count for trouble in troubled_topics(connection, since_s=48)] == [2]
