"""Where a table's headings are, and what kind of thing each column holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from wayra.core.errors import InputError
from wayra.core.messages import Message
from wayra.ingest.cases import names
from wayra.ingest.cases.dates import is_date
from wayra.ingest.tables import Row, Table, parse_number

_TITLE_ROWS = 40
_SAMPLE_ROWS = 300
_FEWEST_DATE_HEADINGS = 3
_BLANKS = frozenset(("", "na", "n a", "nan", "null", "none", "s d", "sd", "nd", "n d"))


@dataclass(frozen=True, kw_only=True)
class Grid:
    """`dates` lists the columns headed by a date; if there are none, `date_columns` hold each row's.

    That is one column, or two for a year and a week.
    """

    table: Table
    header: Row
    dates: list[int]
    date_columns: list[int]
    numbers: list[int]
    texts: list[int]

    @property
    def headings(self) -> list[str]:
        return self.header.cells

    def rows(self) -> Iterator[Row]:
        """The rows under the headings, each as wide as they are."""
        width = len(self.headings)
        for line, cells in self.table.rows():
            if line > self.header.line and cells != self.headings:
                yield Row(line, cells + [""] * (width - len(cells)))

    def date_text(self, cells: Sequence[str]) -> str:
        return _date_text(self.headings, self.date_columns, cells)


def is_blank(cell: str) -> bool:
    return names.fold(cell) in _BLANKS


def find_grid(table: Table) -> Grid:
    rows = list(islice(table.rows(), _SAMPLE_ROWS))
    for index in range(1, min(len(rows), _TITLE_ROWS)):
        body = [row.cells for row in rows[index:]]
        if not any(parse_number(cell) or is_date(cell) for cell in body[0]):
            continue
        if (header := _header(rows[max(index - 2, 0) : index], body)) is None:
            continue
        dates = [i for i, cell in enumerate(header.cells) if is_date(cell)]
        if len(dates) >= _FEWEST_DATE_HEADINGS:
            return _classified(table, header, body, dates, [])
        if dates and any(map(parse_number, header.cells)):
            raise InputError(Message("cases.no_headings", name=table.name, line=header.line))
        if (columns := _date_columns(header.cells, body)) and _are_dates(header.cells, columns, body[:3]):
            return _classified(table, header, body, [], columns)
    raise InputError(Message("cases.no_dates", name=table.name))


def _header(above: list[Row], body: list[list[str]]) -> Row | None:
    """Of the two rows above the numbers, the one that says more: the other may be a title, or units."""
    usual = sorted(sum(map(bool, row)) for row in body)[len(body) // 2]
    wide = [row for row in reversed(above) if sum(map(bool, row.cells)) >= usual / 2]
    best = max(wide, key=lambda row: len({cell for cell in row.cells if not is_blank(cell)}), default=None)
    if best is None:
        return None
    # R writes no heading over its row names.
    return Row(best.line, [""] * (len(body[0]) == len(best.cells) + 1 and bool(body[0][-1])) + best.cells)


def _date_columns(headings: list[str], body: list[list[str]]) -> list[int]:
    """Of several columns of dates, the one with the most different values."""
    found = [i for i in range(len(headings)) if _are_dates(headings, [i], body)]
    if found:
        return [max(found, key=lambda i: len(set(_column(body, i))))]
    year, week = (
        [i for i, h in enumerate(headings) if names.words(h) & kind] for kind in (names.YEAR, names.WEEK)
    )
    return [year[0], week[0]] if year and week and _are_dates(headings, [year[0], week[0]], body) else []


def _are_dates(headings: list[str], columns: list[int], body: list[list[str]]) -> bool:
    heading = headings[columns[0]]
    dated = bool(names.words(heading) & names.DATE) and not names.measure_of(heading)
    serial = dated or (columns == [0] and not heading)
    texts = [_date_text(headings, columns, row) for row in body[:30] if len(row) > max(columns)]
    return sum(is_date(text, serial=serial) for text in texts) > len(texts) / 2


def _date_text(headings: list[str], columns: list[int], cells: Sequence[str]) -> str:
    text = "-".join(cells[i] for i in columns)
    # 2021-07 and 202107 are weeks only under a heading that says so.
    if len(text) <= 7 and names.words(headings[columns[-1]]) & names.WEEK and text.replace("-", "").isdigit():
        return f"{text[:4]}-W{text[4:].lstrip('-')}"
    return text


def _classified(table: Table, header: Row, body: list[list[str]], dates: list[int], own: list[int]) -> Grid:
    numbers: list[int] = []
    texts: list[int] = []
    for index in sorted(set(range(len(header.cells))).difference(dates, own)):
        filled = [cell for cell in _column(body, index) if not is_blank(cell)]
        if not filled:
            if header.cells[index]:
                (numbers if names.place_level(header.cells[index]) is None else texts).append(index)
        elif sum(parse_number(cell) is not None for cell in filled) > len(filled) / 2:
            numbers.append(index)
        elif not is_date(filled[0]):
            texts.append(index)
    return Grid(table=table, header=header, dates=dates, date_columns=own, numbers=numbers, texts=texts)


def _column(body: list[list[str]], index: int) -> list[str]:
    return [row[index] for row in body if index < len(row)]
