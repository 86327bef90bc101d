"""Readings, rooms, sensors, alerts and the engine's results."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "heartbeats",
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("time_ms", sa.BigInteger(), nullable=False),
        sa.Column("problem", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("part"),
    )
    op.create_table(
        "readings",
        sa.Column("sensor_key", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("time_ms", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("co2_ppm", sa.Double(), nullable=False),
        sa.Column("temperature_centi_c", sa.Integer(), nullable=True),
        sa.Column("humidity_centi_pct", sa.Integer(), nullable=True),
        sa.Column("pressure_pa", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("sensor_key", "time_ms"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "rooms",
        sa.Column("key", sa.Integer(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("definition", sa.Text(), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("retired", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("key"),
        sa.UniqueConstraint("id"),
    )
    op.create_table(
        "sensors",
        sa.Column("key", sa.Integer(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("definition", sa.Text(), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("added_ms", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("key"),
        sa.UniqueConstraint("id"),
    )
    op.create_table(
        "set_aside",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("received_ms", sa.BigInteger(), nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("payload", sa.LargeBinary(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "early_messages",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("boot_id", sa.Text(), nullable=False),
        sa.Column("boot_ms", sa.BigInteger(), nullable=False),
        sa.Column("received_ms", sa.BigInteger(), nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("payload", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "site_values",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "alerts",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("sensor_id", sa.Text(), nullable=True),
        sa.Column("since_ms", sa.BigInteger(), nullable=False),
        sa.Column("until_ms", sa.BigInteger(), nullable=True),
        sa.Column("worst", sa.Double(), nullable=False),
        sa.Column("threshold", sa.Double(), nullable=False),
        sa.Column("live", sa.Boolean(), nullable=False),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("acknowledged_ms", sa.BigInteger(), nullable=True),
        sa.Column("note", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_index("alerts_by_end", "alerts", ["until_ms"], unique=False)
    op.create_index("alerts_by_room", "alerts", ["room_key", "since_ms"], unique=False)
    op.create_table(
        "receivers",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("definition", sa.Text(), nullable=True),
        sa.Column("added_ms", sa.BigInteger(), nullable=False),
        sa.Column("sent_ms", sa.BigInteger(), nullable=True),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("failed_ms", sa.BigInteger(), nullable=True),
        sa.Column("problem", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "outbox",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("alert_id", sa.BigInteger(), nullable=False),
        sa.Column("receiver", sa.Text(), nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("event", sa.Text(), nullable=False),
        sa.Column("queued_ms", sa.BigInteger(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("changed_ms", sa.BigInteger(), nullable=False),
        sa.Column("awaits_end", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["alert_id"], ["alerts.id"], ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["receiver"], ["receivers.name"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_index("outbox_once", "outbox", ["alert_id", "receiver", "step"], unique=True)
    op.create_index("outbox_by_state", "outbox", ["state", "receiver"], unique=False)
    op.create_index("outbox_awaiting_end", "outbox", ["awaits_end"], unique=False)
    op.create_table(
        "assessments",
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.Column("time_ms", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("co2_ppm", sa.Double(), nullable=False),
        sa.Column("ach", sa.Double(), nullable=True),
        sa.Column("occupants", sa.Double(), nullable=True),
        sa.Column("risk", sa.Double(), nullable=True),
        sa.Column("risk_low", sa.Double(), nullable=True),
        sa.Column("risk_high", sa.Double(), nullable=True),
        sa.Column("risk_next_hour", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.PrimaryKeyConstraint("room_key", "time_ms"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "changes",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.Column("first_ms", sa.BigInteger(), nullable=False),
        sa.Column("last_ms", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.PrimaryKeyConstraint("id"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "day_reports",
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("report", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.PrimaryKeyConstraint("room_key", "day"),
    )
    op.create_table(
        "former_rooms",
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.Column("until_ms", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("definition", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.PrimaryKeyConstraint("room_key", "until_ms"),
    )
    op.create_table(
        "hourly",
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.Column("time_ms", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("co2_mean_ppm", sa.Double(), nullable=False),
        sa.Column("co2_min_ppm", sa.Double(), nullable=False),
        sa.Column("co2_max_ppm", sa.Double(), nullable=False),
        sa.Column("measured_min", sa.Double(), nullable=False),
        sa.Column("occupied_min", sa.Double(), nullable=False),
        sa.Column("warning_min", sa.Double(), nullable=False),
        sa.Column("high_min", sa.Double(), nullable=False),
        sa.Column("risk_max", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.PrimaryKeyConstraint("room_key", "time_ms"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "placements",
        sa.Column("sensor_key", sa.Integer(), nullable=False),
        sa.Column("from_ms", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("until_ms", sa.BigInteger(), nullable=False),
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.ForeignKeyConstraint(["sensor_key"], ["sensors.key"]),
        sa.PrimaryKeyConstraint("sensor_key", "from_ms"),
    )
    op.create_index("placements_by_room", "placements", ["room_key"], unique=False)
    op.create_table(
        "room_events",
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.Column("time_ms", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("event", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.PrimaryKeyConstraint("room_key", "time_ms", "source"),
    )
    op.create_table(
        "snapshots",
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("snapshot", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.PrimaryKeyConstraint("room_key"),
    )
    op.create_table(
        "frozen_days",
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("readings", sa.BigInteger(), nullable=False),
        sa.Column("pruned", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.PrimaryKeyConstraint("room_key", "day"),
    )
    op.create_table(
        "stale_days",
        sa.Column("room_key", sa.Integer(), nullable=False),
        sa.Column("day", sa.Integer(), autoincrement=False, nullable=False),
        sa.ForeignKeyConstraint(["room_key"], ["rooms.key"]),
        sa.PrimaryKeyConstraint("room_key", "day"),
    )
