"""The sheets of an Excel or OpenDocument workbook. Dates and times become ISO 8601 text."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.ingest.tables.delimited import delimited_table
from wayra.ingest.tables.limits import Tally
from wayra.ingest.tables.markup import check_markup
from wayra.ingest.tables.table import RaggedBlock, Row, Table

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_ODS_CLOCK = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_MAX_COLUMNS = 16_384  # of both programs
_MAX_SHEET_ROWS = 1_048_576
_CELL_END = "\x1f"


def excel_tables(data: bytes, name: str, tally: Tally) -> list[Table]:
    from wayra.ingest.tables.excel import open_workbook

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            tables = []
            for sheet in open_workbook(data, name).worksheets:
                sheet.reset_dimensions()  # exporters misstate the size
                values = enumerate(sheet.iter_rows(values_only=True), 1)
                rows = (Row(line, list(map(_text, row))) for line, row in values)
                tables.append(_sheet(sheet.title, rows, tally))
            return tables
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a broken part causes
        raise InputError(Message("tables.damaged", name=name)) from error


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)


def opendocument_tables(content: bytes, name: str, tally: Tally) -> list[Table]:
    events = ElementTree.iterparse(io.BytesIO(content), ("start", "end"))
    try:
        check_markup(io.BytesIO(content), name)
        return [
            _sheet(element.get(f"{_TABLE}name", ""), _ods_rows(events), tally)
            for event, element in events
            if event == "start" and element.tag == f"{_TABLE}table"
        ]
    except (ElementTree.ParseError, ExpatError, ValueError):
        raise InputError(Message("tables.damaged", name=name)) from None


def _ods_rows(events: Iterator[tuple[str, ElementTree.Element]]) -> Iterator[Row]:
    line = 1
    for event, element in events:
        if event == "end" and element.tag == f"{_TABLE}table":
            return
        if event == "end" and element.tag == f"{_TABLE}table-row":
            cells: list[str] = []
            filled = [_ods_text(cell) for cell in element]
            while filled and not filled[-1]:  # a row ends in thousands of empty cells
                filled.pop()
            for cell, text in zip(element, filled, strict=False):
                repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                cells += [text] * min(repeats, _MAX_COLUMNS - len(cells))
            repeats = min(int(element.get(f"{_TABLE}number-rows-repeated", 1)), _MAX_SHEET_ROWS)
            if any(cells):
                yield from (Row(line + copy, cells) for copy in range(repeats))
            line += repeats
            element.clear()


def _ods_text(cell: ElementTree.Element) -> str:
    if clock := _ODS_CLOCK.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        return ":".join(clock.groups())
    shown = " ".join("".join(paragraph.itertext()) for paragraph in cell.findall(f"{_TEXT}p"))
    return cell.get(f"{_OFFICE}date-value") or cell.get(f"{_OFFICE}value") or shown


def _sheet(title: str, rows: Iterable[Row], tally: Tally) -> Table:
    """Holds each row as one string, which takes a fifth of the memory of its cells."""
    lines, packed, cells = [], [], 0
    for row in rows:
        tally.add_row(row.cells)
        if row.line > _MAX_SHEET_ROWS:
            raise InputError(Message("tables.too_many_rows", name=title, limit=_MAX_SHEET_ROWS))
        if text := _CELL_END.join(row.cells).rstrip(_CELL_END):
            lines.append(row.line)
            packed.append(text)
            cells += text.count(_CELL_END) + 1
    if cells == len(packed):  # one column: a text file that was opened with the wrong separator
        spaced = (
            "\n" * (line - before) + text
            for before, line, text in zip([1, *lines], lines, packed, strict=False)
        )
        return delimited_table(f"{''.join(spaced)}\n".encode(), title)

    def blocks(size: int = 5000) -> Iterator[RaggedBlock]:
        for start in range(0, len(lines), size):
            rows = [text.split(_CELL_END) for text in packed[start : start + size]]
            yield RaggedBlock(lines[start : start + size], rows, min((start + size) / len(lines), 1.0))

    return Table(name=title, blocks=blocks)
