import gzip
import zipfile
from datetime import datetime, time

import pytest

from tests.support.logs import workbook, zipped
from wayra.core.errors import InputError
from wayra.ingest.tables import MAX_FILE_BYTES, load_file, read_tables

ODS = """<document-content xmlns="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:x="urn:oasis:names:tc:opendocument:xmlns:text:1.0"><body><spreadsheet><t:table t:name="Hoja1">
<t:table-row t:number-rows-repeated="2"><t:table-cell t:number-columns-repeated="1024"/></t:table-row>
<t:table-row><t:table-cell o:date-value="2026-03-02"><x:p>02/03/26</x:p></t:table-cell>
<t:table-cell o:time-value="PT10H05M00S"/>
<t:table-cell o:value="612.5" t:number-columns-repeated="2"><x:p>612,5</x:p></t:table-cell>
<t:table-cell><x:p>aula <x:span>3</x:span></x:p></t:table-cell></t:table-row>
<t:table-row t:number-rows-repeated="1048570"><t:table-cell t:number-columns-repeated="1024"/></t:table-row>
</t:table></spreadsheet></body></document-content>"""


def contents(data):
    return {table.name: list(table.rows()) for table in read_tables(data, "file")}


def refused(function, *arguments):
    with pytest.raises(InputError) as caught:
        function(*arguments)
    return caught.value.message


def test_a_workbook_gives_each_sheet_that_is_not_blank():
    row = [datetime.fromisoformat("2026-03-02T10:05"), time(10, 5), 612.5, None, "x"]
    assert contents(workbook(Blank=[], Data=[[], row])) == {
        "Data": [(2, ["2026-03-02T10:05:00", "10:05:00", "612.5", "", "x"])]
    }


def test_a_text_file_left_in_a_workbooks_first_column_is_split():
    assert contents(workbook(Data=[["a,b"], [], ["1,2"]])) == {"Data": [(1, ["a", "b"]), (3, ["1", "2"])]}


def test_an_opendocument_sheet_gives_values_and_not_their_display():
    assert contents(zipped({"content.xml": ODS})) == {
        "Hoja1": [(3, ["2026-03-02", "10:05:00", "612.5", "612.5", "aula 3"])]
    }


def test_an_archive_gives_its_tables_and_ignores_the_rest():
    files = {
        "out/a.csv": "a,b\n",
        "__MACOSX/out/._a.csv": b"\1" * 9,
        "logo.png": b"\1",
        "b.xlsx": workbook(B=[[1, 2]]),
    }
    assert contents(zipped(files)) == {"out/a.csv": [(1, ["a", "b"])], "B": [(1, ["1", "2"])]}
    assert contents(gzip.compress(b"a,b\n")) == {"file": [(1, ["a", "b"])]}


@pytest.mark.parametrize(
    "text",
    [
        b'[{"t": 1, "air": {"co2": 612}}, {"t": 2}]',
        b'{"ok": true, "data": [{"t": 1, "air": {"co2": 612}}, {"t": 2}]}',
        b'{"t": 1, "air": {"co2": 612}}\n{"t": 2, "air": null}\n',
    ],
)
def test_json_records_become_rows(text):
    assert [row.cells for row in contents(text)["file"]] == [["t", "air.co2"], ["1", "612"], ["2", ""]]


@pytest.mark.parametrize(
    ("data", "key"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n,,\r\n", "empty"),
        (b"%PDF-1.7 and so on", "not_a_table"),
        (bytes(range(256)) * 9, "not_a_table"),
        (b"<!DOCTYPE html><p>Please sign in", "not_a_table"),
        (zipped({"photo.jpg": b"x"}), "not_a_table"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), "old_workbook"),
        (workbook(Data=[[1, 2]])[:-99], "damaged"),
        (zipped({"xl/workbook.xml": "<"}), "damaged"),
        (zipped({"content.xml": "<"}), "damaged"),
        (gzip.compress(b"a,b\n" * 99)[:-9], "damaged"),
        (b'[{"t": 1,\n', "damaged"),
        (zipped({f"{n}.csv": "" for n in range(1001)}), "too_many_files"),
        (b"\n" * 10_000_001, "too_many_rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_by_its_cause(data, key):
    assert refused(read_tables, data, "file").key == f"tables.{key}"


def test_a_line_beyond_the_limit_is_refused_by_number():
    assert str(refused(read_tables, b"a,b\n1,2\n" + b"x" * 100_001, "f")).startswith("Line 3 of f is longer")


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert "250 MB" in str(refused(load_file, tmp_path / "huge.csv"))


def test_an_archive_that_would_unpack_beyond_the_limit_is_refused_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", "a,b\n")
        archive.getinfo("a.csv").file_size = MAX_FILE_BYTES + 1
    assert refused(read_tables, load_file(tmp_path / "a.zip"), "a.zip").key == "tables.too_large"


def test_a_missing_file_and_a_folder(tmp_path):
    assert refused(load_file, tmp_path / "none.csv").key == "tables.missing"
    assert refused(load_file, tmp_path).key == "tables.folder"
