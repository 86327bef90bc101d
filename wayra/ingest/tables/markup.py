"""A quick look at a workbook's XML, before a reader that would build all of it in memory."""

from typing import IO
from xml.parsers import expat

from wayra.core.errors import InputError
from wayra.core.messages import Message

_MAX_DEPTH = 100
_MAX_HELD = 500_000  # Excel's largest table of styles has under half as many elements
_MAX_STREAMED = 5_000_000
_STREAMED = frozenset(("row", "si", "table-row"))  # the readers drop what is in these as they go
_CHUNK_BYTES = 1_000_000  # a cell's text is far shorter


def check_markup(xml: IO[bytes], name: str) -> None:
    """Refuses what no spreadsheet program writes: entities, endless tags, and huge trees outside rows."""
    shape, parser = _Shape(InputError(Message("tables.too_intricate", name=name))), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = shape.start, shape.end
    parser.EntityDeclHandler = shape.refuse
    while chunk := xml.read(_CHUNK_BYTES):
        before = shape.elements
        parser.Parse(chunk)
        if shape.elements == before and len(chunk) == _CHUNK_BYTES:
            shape.refuse()


class _Shape:
    def __init__(self, refusal: InputError) -> None:
        self._refusal = refusal
        self.elements = self._held = self._streamed = 0
        self._held_before: list[int] = []  # each open element

    def start(self, _tag: str, _attributes: object) -> None:
        self._held_before.append(self._held)
        self.elements += 1
        self._held += 1
        if self._held > _MAX_HELD or self._streamed > _MAX_STREAMED or len(self._held_before) > _MAX_DEPTH:
            self.refuse()

    def end(self, tag: str) -> None:
        before = self._held_before.pop()
        if tag.rpartition(":")[2] in _STREAMED:
            self._held, self._streamed = before, self._streamed + 1

    def refuse(self, *_: object) -> None:
        raise self._refusal
