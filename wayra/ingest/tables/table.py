"""A table is read in blocks of rows, so that a long file never sits in memory as cells."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol


class Row(NamedTuple):
    line: int  # as an editor or a spreadsheet numbers it
    cells: list[str]


class Block(Protocol):
    """Consecutive rows. Cells keep their surrounding spaces, and some rows may be blank."""

    @property
    def lines(self) -> Sequence[int]: ...

    @property
    def width(self) -> int:
        """The number of cells in the widest row."""

    @property
    def share(self) -> float:
        """How much of the table is read once this block is, from 0 to 1."""

    def column(self, index: int) -> list[str]:
        """One cell of every row; empty where a row is too short."""

    def row(self, index: int) -> list[str]: ...


@dataclass(frozen=True)
class EvenBlock:
    """Rows of one width, in a single list with a spare cell after each row."""

    lines: Sequence[int]
    cells: list[str]
    width: int
    share: float

    def column(self, index: int) -> list[str]:
        return self.cells[index :: self.width + 1] if index < self.width else [""] * len(self.lines)

    def row(self, index: int) -> list[str]:
        start = index * (self.width + 1)
        return self.cells[start : start + self.width]


@dataclass(frozen=True)
class RaggedBlock:
    lines: Sequence[int]
    rows: list[list[str]]
    share: float

    @property
    def width(self) -> int:
        return max(map(len, self.rows), default=0)

    def column(self, index: int) -> list[str]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def row(self, index: int) -> list[str]:
        return self.rows[index]


@dataclass(frozen=True, kw_only=True)
class Table:
    """A text file, a sheet or a file inside an archive. It can be read any number of times.

    `name` is the sheet's or the inner file's, else the file's own. `separator` is empty where the cells
    were never separated by a character. `open_ended` means that the last line has no line end, so a
    device may have been writing it still.
    """

    name: str
    blocks: Callable[[], Iterator[Block]]
    separator: str = ""
    open_ended: bool = False

    def rows(self) -> Iterator[Row]:
        """Every row that is not blank, with its cells trimmed."""
        for block in self.blocks():
            for index, line in enumerate(block.lines):
                if any(cells := [cell.strip() for cell in block.row(index)]):
                    yield Row(line, cells)
