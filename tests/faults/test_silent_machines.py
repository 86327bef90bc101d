from contextlib import closing

from sqlalchemy import text

from wayra.storage.database import Database


def test_postgresql_is_told_to_notice_a_dead_worker_within_a_minute(postgres):
    with closing(Database.at(postgres.new_database())) as database, database.read() as connection:
        names = ("idle", "interval", "count")
        idle_s, interval_s, count = (int(connection.scalar(text(f"SHOW tcp_keepalives_{n}"))) for n in names)
    assert 0 < idle_s + interval_s * count <= 60
