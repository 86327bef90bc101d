"""Copying whole tables from one database to another, of either kind."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from sqlalchemy import Connection, Table, delete, func, select, text

_ROWS_AT_ONCE = 20_000
# Signs of life belong to the processes that run on a database, not to its contents.
_LEFT_ALONE = ("alembic_version", "heartbeats")

Rows = Sequence[tuple[object, ...]]


def copy_tables(
    source: Connection,
    target: Connection,
    tables: Iterable[Table],
    progress: Callable[[float], None] = lambda share: None,
) -> None:
    """Replaces the target's rows, in the caller's transactions. `tables` come parents first."""
    wanted = [table for table in tables if table.name not in _LEFT_ALONE]
    done, total = 0, sum(count_rows(source, table) for table in wanted)
    for table in reversed(wanted):
        target.execute(delete(table))
    for table in wanted:
        # A running part may still hold an id of either database, so none is ever given out again.
        last_id = max(_last_id(source, table), _last_id(target, table))
        for rows in _read(source, table):
            _write(target, table, rows)
            done += len(rows)
            progress(done / total)
        _set_last_id(target, table, last_id)


def count_rows(connection: Connection, table: Table) -> int:
    return connection.execute(select(func.count()).select_from(table)).scalar_one()


def _read(connection: Connection, table: Table) -> Iterator[Rows]:
    query = select(table).order_by(*table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
    with connection.execute(query) as result:
        for rows in result.partitions():
            yield list(map(tuple, rows))


def _write(connection: Connection, table: Table, rows: Rows) -> None:
    names = ", ".join(f'"{name}"' for name in table.columns.keys())  # noqa: SIM118 - iterating gives columns
    if connection.dialect.name == "sqlite":
        marks = ", ".join("?" * len(table.columns))
        connection.exec_driver_sql(f"INSERT INTO {table.name} ({names}) VALUES ({marks})", rows)
        return
    import psycopg
    from sqlalchemy.exc import OperationalError

    statement = f"COPY {table.name} ({names}) FROM STDIN"
    try:
        with connection.connection.cursor() as cursor, cursor.copy(statement) as copy:  # type: ignore[attr-defined]
            for row in rows:
                copy.write_row(row)
    except psycopg.Error as error:  # COPY goes past SQLAlchemy, whose errors the callers know
        raise OperationalError(statement, None, error) from error


def _last_id(connection: Connection, table: Table) -> int:
    """The highest that the table's own numbering has given out, or 0."""
    if (column := table.autoincrement_column) is None:
        return 0
    counted = None
    if connection.dialect.name == "sqlite":
        counted = connection.scalar(
            text("SELECT seq FROM sqlite_sequence WHERE name = :n"), {"n": table.name}
        )
    elif sequence := _sequence(connection, table):
        counted = connection.scalar(text(f"SELECT last_value FROM {sequence} WHERE is_called"))
    return max(counted or 0, connection.scalar(select(func.max(column))) or 0)


def _set_last_id(connection: Connection, table: Table, last_id: int) -> None:
    if not last_id:
        return
    values = {"n": table.name, "id": last_id}
    if connection.dialect.name == "sqlite":
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :n"), values)
        connection.execute(text("INSERT INTO sqlite_sequence VALUES (:n, :id)"), values)
    elif sequence := _sequence(connection, table):
        connection.execute(select(func.setval(text(f"'{sequence}'"), last_id)))


def _sequence(connection: Connection, table: Table) -> str | None:
    assert table.autoincrement_column is not None
    name: str | None = connection.scalar(
        select(func.pg_get_serial_sequence(table.name, table.autoincrement_column.name))
    )
    return name
