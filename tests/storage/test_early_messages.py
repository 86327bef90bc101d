from wayra.storage import early_messages as early
from wayra.storage.early_messages import EarlyMessage


def test_the_newest_are_kept_within_the_bound_and_only_for_their_own_boot(database, monkeypatch):
    monkeypatch.setattr(early, "MOST_BYTES", 50_000)
    messages = [EarlyMessage("boot", 100.0, 200.0 + n, "topic", bytes(1000)) for n in range(100)]
    with database.write() as connection:
        early.keep_early(connection, messages)
        kept = early.early_messages(connection, "boot", boot_before_s=101)
        assert 35 < len(kept) < 50
        assert list(kept.values()) == messages[-len(kept) :]
        assert not early.early_messages(connection, "boot", boot_before_s=100)
        assert not early.early_messages(connection, "another", boot_before_s=101)
        early.drop_early(connection, kept)
        assert not early.early_messages(connection, "boot", boot_before_s=101)
