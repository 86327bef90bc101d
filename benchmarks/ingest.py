"""Times a backlog of MQTT messages into SQLite, beside two baselines. Needs Mosquitto.

Each subscriber drains a backlog that the broker has queued for it. The baselines are timed from their
first message to their last, and Wayra from before it connects. Both that store commit durably.
"""

import json
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from paho.mqtt.client import Client
from sqlalchemy import create_engine, func, select
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column

from benchmarks.verdict import report
from tests.support.ingest import Nats
from tests.support.mosquitto import Mosquitto
from wayra.core.mqtt_client import make_client
from wayra.core.reading import Reading
from wayra.core.settings import Settings
from wayra.core.times import parse_time
from wayra.core.wire import READINGS_TOPIC, encode_readings, readings_topic
from wayra.ingest.mqtt.subscriber import Subscriber
from wayra.storage import tables
from wayra.storage.database import Database
from wayra.storage.declared import open_site
from wayra.storage.heartbeats import heartbeats

MESSAGES, ORM_MESSAGES, SENSORS, ROUNDS = 30_000, 1000, 50, 3
EMBEDDED_MESSAGES = 10_000
AT_ONCE = 500  # published before waiting for the broker
TARGET_OVER_IDLE, TARGET_OVER_ORM = 0.7, 15
START_S = parse_time("2025-01-01T00:00:00Z")


class Base(DeclarativeBase):
    pass


class Row(Base):
    __tablename__ = "readings"
    sensor: Mapped[str] = mapped_column(primary_key=True)
    time: Mapped[str] = mapped_column(primary_key=True)
    co2: Mapped[float]
    temperature: Mapped[float]
    humidity: Mapped[float]


def backlog(count: int) -> list[Reading]:
    return [Reading(f"s{n % SENSORS}", START_S + 10 * n, 400 + n % 900, 21.5, 40.0) for n in range(count)]


def run_until(client: Client, done: Callable[[], object]) -> None:
    while not done():
        client.loop(0.1)


def queue_up(settings: Settings, readings: Sequence[Reading]) -> None:
    client = make_client(settings.mqtt)
    client.max_inflight_messages = AT_ONCE
    client.connect(settings.mqtt.host, settings.mqtt.port)
    for start in range(0, len(readings), AT_ONCE):
        for reading in readings[start : start + AT_ONCE]:
            sent = client.publish(readings_topic(reading.sensor_id), encode_readings([reading]), qos=1)
        run_until(client, sent.is_published)
    client.disconnect()


def plain_subscriber(settings: Settings, count: int, handle: Callable[[str, bytes], None]) -> float:
    """Messages a second for paho as it comes, calling `handle` for each."""
    client, granted, times_s = make_client(settings.mqtt, "baseline", persistent=True), [], []
    client.on_subscribe = lambda *answer: granted.append(answer)
    client.connect(settings.mqtt.host, settings.mqtt.port)
    client.subscribe(f"{READINGS_TOPIC}/+", qos=1)
    run_until(client, lambda: granted)
    client.disconnect()
    queue_up(settings, backlog(count))

    def on_message(_client, _data, message):
        handle(message.topic, message.payload)
        times_s.append(time.perf_counter())
        if len(times_s) == count:
            client.disconnect()

    client.on_message = on_message
    client.reconnect()
    client.loop_forever()
    return count / (times_s[-1] - times_s[0])


def idle(settings: Settings) -> float:
    return plain_subscriber(settings, MESSAGES, lambda _topic, _payload: None)


def orm(settings: Settings) -> float:
    engine = create_engine(f"sqlite:///{settings.site.data_dir.parent / 'orm.db'}")
    Base.metadata.create_all(engine)
    with Session(engine) as session:

        def store(topic: str, payload: bytes) -> None:
            session.add(Row(sensor=topic.rpartition("/")[2], **json.loads(payload)))
            session.commit()

        return plain_subscriber(settings, ORM_MESSAGES, store)


def ingest_until(database: Database, settings: Settings, query: Callable[..., object]) -> float:
    """Seconds from starting the subscriber, its connection included, until the query finds something."""
    stop = threading.Event()
    thread = threading.Thread(target=Subscriber(database, settings, stop).run)
    began_s = time.perf_counter()
    thread.start()
    while not stop.wait(0.05):
        with database.read() as connection:
            if query(connection):
                stop.set()
    elapsed_s = time.perf_counter() - began_s
    thread.join()
    return elapsed_s


def wayra(settings: Settings) -> float:
    database, readings = open_site(settings), backlog(MESSAGES)
    ingest_until(database, settings, heartbeats)
    queue_up(settings, readings)
    last = select(tables.readings).where(
        tables.readings.c.sensor_key == SENSORS, tables.readings.c.time_ms == readings[-1].time_s * 1000
    )
    elapsed_s = ingest_until(database, settings, lambda connection: connection.execute(last).first())
    with database.read() as connection:
        assert connection.scalar(select(func.count()).select_from(tables.readings)) == MESSAGES
    database.close()
    return MESSAGES / elapsed_s


def rate(subscriber: Callable[[Settings], float]) -> float:
    """With a broker and a site of its own, each sensor in a room."""
    with tempfile.TemporaryDirectory() as folder, Mosquitto(Path(folder)) as broker:
        values = {
            "site": {},
            "mqtt": {"embedded": False, "port": broker.port},
            "rooms": [{"id": f"r{n}"} for n in range(SENSORS)],
            "sensors": [{"id": f"s{n}", "room": f"r{n}"} for n in range(SENSORS)],
        }
        return subscriber(Settings.parse(values, Path(folder)))


def embedded_rate() -> float:
    """Messages a second that the embedded broker syncs to disk and acknowledges, while ingest is away."""
    with tempfile.TemporaryDirectory() as folder, Nats(Path(folder)) as broker:
        settings = Settings.parse({"site": {}, "mqtt": {"port": broker.port}}, Path(folder))
        with closing(open_site(settings)) as database:
            ingest_until(database, settings, heartbeats)
        began_s = time.perf_counter()
        queue_up(settings, backlog(EMBEDDED_MESSAGES))
        return EMBEDDED_MESSAGES / (time.perf_counter() - began_s)


def main() -> None:
    rounds = [[rate(subscriber) for subscriber in (wayra, idle, orm)] for _ in range(ROUNDS)]
    ours, doing_nothing, each_commit = map(statistics.median, zip(*rounds, strict=True))
    report("MQTT backlog into SQLite", f"{ours:,.0f} a second")
    for name, theirs, target in (
        ("paho doing nothing", doing_nothing, TARGET_OVER_IDLE),
        ("an ORM commit for each message", each_commit, TARGET_OVER_ORM),
    ):
        ratio = ours / theirs
        figure = f"{ratio:.2f} × {theirs:,.0f}"
        report(f"  against {name}", figure, f"at least {target} ×", met=ratio >= target)
    embedded = statistics.median(embedded_rate() for _ in range(ROUNDS))
    report("Embedded broker: messages acknowledged", f"{embedded:,.0f} a second")


if __name__ == "__main__":
    main()
