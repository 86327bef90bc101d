"""JSON records, as a list or one a line. Nested keys become headings such as `scd30.co2`."""

import json
from collections.abc import Iterator

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.ingest.tables.limits import MAX_JSON_BYTES, MAX_JSON_RECORDS, MAX_SHEET_CELLS, check_size
from wayra.ingest.tables.table import RaggedBlock, Table

_MAX_DEPTH = 5


def looks_like_json(text: bytes) -> bool:
    return b"".join(text[:200].split()).startswith((b'{"', b"[{"))


def records_table(text: bytes, name: str) -> Table:
    """The headings are line 0. A broken line among JSON lines becomes a row of one cell."""
    check_size(name, len(text), MAX_JSON_BYTES)
    _check_count(text.count(b"{") + text.count(b"["), name)
    whole = _parsed(text)
    _check_count(text.count(b"\n") if whole is None else len(_records_in(whole)), name)
    if whole is None:
        items = {n: _parsed(line) for n, line in enumerate(text.split(b"\n"), 1) if line.strip()}
    else:
        items = dict(enumerate(_records_in(whole), 1))
    records = [dict(_flat(item)) if isinstance(item, dict) else {} for item in items.values()]
    headings = list(dict.fromkeys(key for record in records for key in record))
    if not headings:
        raise InputError(Message("tables.damaged", name=name))
    if len(headings) * len(records) > MAX_SHEET_CELLS:
        raise InputError(Message("tables.too_many_cells", name=name, limit=MAX_SHEET_CELLS))
    rows = [[record.get(key, "") for key in headings] if record else ["?"] for record in records]
    block = RaggedBlock([0, *items], [headings, *rows], 1.0)
    return Table(name=name, blocks=lambda: iter([block]))


def _check_count(records: int, name: str) -> None:
    if records > MAX_JSON_RECORDS:
        raise InputError(Message("tables.too_many_records", name=name, limit=MAX_JSON_RECORDS))


def _parsed(text: bytes) -> object:
    try:
        return json.loads(text.decode("utf-8", "replace"))
    except (ValueError, RecursionError):
        return None


def _records_in(whole: object) -> list[object]:
    """An object that wraps a list of records, as web services answer, stands for that list."""
    if isinstance(whole, dict):
        lists = [v for v in whole.values() if isinstance(v, list) and len(v) > 1 and isinstance(v[0], dict)]
        return max(lists, key=len, default=[whole])
    return whole if isinstance(whole, list) else []


def _flat(record: dict[str, object], path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict) and len(path) < _MAX_DEPTH:
            yield from _flat(value, (*path, key))
        elif isinstance(value, str | int | float):
            yield _printable(".".join((*path, key))), _printable(str(value))


def _printable(text: str) -> str:
    # JSON escapes can spell NUL and halves of a character, which no other table holds.
    return text.replace("\0", "").encode("utf-8", "replace").decode()
