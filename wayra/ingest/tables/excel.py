"""openpyxl, kept to the cells of a workbook and to parts that are safe to parse."""

import io
from typing import IO, Any
from zipfile import ZipFile

from openpyxl import Workbook
from openpyxl.reader.excel import ExcelReader

from wayra.ingest.tables.markup import check_markup


def open_workbook(data: bytes, name: str) -> Workbook:
    reader = _Reader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    reader.archive = _CheckedArchive(data, name)
    reader.read()
    return reader.wb


class _Reader(ExcelReader):
    def read_chartsheet(self, *_: object) -> None:
        """A chart holds a second copy of the readings."""


class _CheckedArchive(ZipFile):
    """Checks a part as it is opened, since the workbook itself says which part is what."""

    def __init__(self, data: bytes, name: str) -> None:
        super().__init__(io.BytesIO(data))
        self._name, self._checked = name, set[str]()

    def open(self, part: Any, *args: Any, **options: Any) -> IO[bytes]:  # type: ignore[override]
        if part not in self._checked:
            with super().open(part) as xml:
                check_markup(xml, self._name)
            self._checked.add(part)
        return super().open(part, *args, **options)
