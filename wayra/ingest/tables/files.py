"""What kind of file this is, told by its content and never by its name."""

import gzip
import io
import lzma
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.ingest.tables.delimited import delimited_table
from wayra.ingest.tables.encoding import as_utf8
from wayra.ingest.tables.limits import MAX_ARCHIVE_FILES, MAX_FILE_BYTES, Tally, check_size
from wayra.ingest.tables.records import looks_like_json, records_table
from wayra.ingest.tables.table import Table
from wayra.ingest.tables.workbooks import excel_tables, opendocument_tables

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP = b"\x1f\x8b"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # .xls, and any workbook with a password
_PACKED_TABLES = (".csv", ".tsv", ".txt", ".log", ".dat", ".json", ".jsonl", ".xlsx", ".ods")
# RuntimeError is a password or an unknown method of compression.
_UNPACKING_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)


def load_file(path: Path) -> bytes:
    try:
        check_size(path.name, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)  # a pipe has no size
    except FileNotFoundError:
        raise InputError(Message("tables.missing", path=str(path))) from None
    except IsADirectoryError:
        raise InputError(Message("tables.folder", path=str(path))) from None
    except OSError as error:
        raise InputError(Message("tables.unreadable", path=str(path), cause=error.strerror or "")) from None
    check_size(path.name, len(data))
    return data


def read_tables(data: bytes, name: str) -> list[Table]:
    """The tables in a file that are not blank: at least one, and several for sheets or packed files."""
    check_size(name, len(data))
    tables = [table for table in _tables(data, name, Tally(name), packed=False) if next(table.rows(), None)]
    if not tables:
        raise InputError(Message("tables.empty", name=name))
    return tables


def _tables(data: bytes, name: str, tally: Tally, *, packed: bool) -> list[Table]:
    if data.startswith(_OLD_OFFICE):
        raise InputError(Message("tables.old_workbook", name=name))
    try:
        if data.startswith(_ZIP):
            return _zipped(data, name, tally, packed=packed)
        if data.startswith(_GZIP) and not packed:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
            check_size(name, len(data))
    except _UNPACKING_ERRORS:
        raise InputError(Message("tables.damaged", name=name)) from None
    text = as_utf8(data, name)
    if text[:200].lstrip().lower().startswith((b"<!doctype", b"<html", b"<?xml", b"<table")):
        raise InputError(Message("tables.not_a_table", name=name))
    return [records_table(text, name) if looks_like_json(text) else delimited_table(text, name)]


def _zipped(data: bytes, name: str, tally: Tally, *, packed: bool) -> list[Table]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than the size that a member declares.
        tally.add_unpacked(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if len(names) > MAX_ARCHIVE_FILES:
            raise InputError(Message("tables.too_many_files", name=name, limit=MAX_ARCHIVE_FILES))
        if "xl/workbook.xml" in names:
            return excel_tables(data, name, tally)
        if "content.xml" in names:
            return opendocument_tables(archive.read("content.xml"), name, tally)
        wanted = [] if packed else [inner for inner in names if _may_be_table(PurePosixPath(inner))]
        if not wanted:
            raise InputError(Message("tables.not_a_table", name=name))
        return [
            table for inner in wanted for table in _tables(archive.read(inner), inner, tally, packed=True)
        ]


def _may_be_table(path: PurePosixPath) -> bool:
    return path.suffix.lower() in _PACKED_TABLES and not path.name.startswith(".")
