"""Small files that would take gigabytes or hours to read. tests/ingest/mqtt does the same for messages."""

import gzip
import io
import subprocess
import sys
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

MEMORY_CAP_BYTES = 1_000_000_000  # of address space, most of which the libraries take as they load
CPU_CAP_S = 60  # for all the files together; unlike a time limit, it holds on a busy machine
# One process runs every command, so that the libraries are loaded once.
CAPPED = f"""
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, ({MEMORY_CAP_BYTES},) * 2)
resource.setrlimit(resource.RLIMIT_CPU, ({CPU_CAP_S},) * 2)
from wayra.cli.main import main
for line in sys.stdin:
    sys.argv[1:] = line.split()
    try:
        main()
    except SystemExit as end:
        print(end.code)
"""
EXCEL = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
ENTITIES = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9))


def zipped(files):
    with ZipFile(data := io.BytesIO(), "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(part, xml):
    Workbook().save(data := io.BytesIO())
    with ZipFile(data) as plain:
        return zipped({name: plain.read(name) for name in plain.namelist()} | {part: xml})


def sheet(rows, doctype=""):
    xml = f"{doctype}<worksheet {EXCEL}><sheetData>{rows}</sheetData></worksheet>"
    return workbook("xl/worksheets/sheet1.xml", xml)


def opendocument(rows):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    names = f'xmlns:t="{space}:table:1.0" xmlns:o="{space}:office:1.0"'
    return zipped({"content.xml": f"<d {names}><t:table>{rows}</t:table></d>"})


def check_refusals(folder, commands, files):
    for name, (data, _) in files.items():
        (folder / name).write_bytes(data)
    lines = [(f"{command} {name}", words) for command in commands for name, (_, words) in files.items()]
    typed = "\n".join(line for line, _ in lines)
    run = subprocess.run(
        [sys.executable, "-c", CAPPED], input=typed, cwd=folder, capture_output=True, text=True
    )
    assert run.stdout.split() == ["2"] * len(lines), run.stderr
    for (line, words), said in zip(lines, run.stderr.splitlines(), strict=True):
        assert words in said, line


pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps the memory of a process")


def test_settings(tmp_path):
    with (tmp_path / "endless").open("wb") as file:
        file.truncate(2 * MEMORY_CAP_BYTES)
    files = {
        "huge.toml": (b"a = [" + b"[]," * 10**7 + b"]", "larger than the limit of 2 MB"),
        "lists.toml": (b"a = " + b"[" * 10**5, "nested far more deeply"),
        "keys.toml": (b"a.'b'. \"c\"." * 20_000 + b"a = 1", "nested far more deeply"),
        "digits.toml": (b"a = " + b"1" * 10**5, "typing mistake"),
        "secret.toml": (b'[storage]\nurl = "file:endless"', "too long for a password"),
    }
    check_refusals(tmp_path, ["status --config"], files)


def test_logged_and_case_files(tmp_path):
    files = {
        "deep.json": (b'[{"a":' * 10**6, "damaged"),
        "empty-records.json": (b"[{}" + b",{}" * 10**7 + b"]", "2,000,000 records"),
        "lines.json": (b'{"a":1}\n' + b"1\n" * 10**7, "2,000,000 records"),
        "one-line.csv": (b"," * 10**7, "longer than the limit"),
        "zeros.gz": (gzip.compress(b"0" * 10**7, 1) * 200, "250 MB"),
    }
    check_refusals(tmp_path, ["analyze", "rt"], files)


def test_workbooks(tmp_path):
    many, intricate = 10**7, "far more inner structure"
    padded = workbook("padding", bytes(100_000_000))
    cell = '<t:table-cell t:number-columns-repeated="16000" o:value="1"/>'
    files = {
        "deep.xlsx": (sheet("<a>" * many), intricate),
        "one-row.xlsx": (sheet(f"<row>{'<c/>' * many}</row>"), intricate),
        "one-tag.xlsx": (sheet(f"<row {'a' * many}"), intricate),
        "styles.xlsx": (workbook("xl/styles.xml", "<s>" + "<a/>" * many), intricate),
        "entities.xlsx": (sheet("&a9;", f'<!DOCTYPE d [<!ENTITY a0 "a">{ENTITIES}]>'), intricate),
        "far-row.xlsx": (sheet('<row r="2000000000"/>'), "1,048,576 lines"),
        "deep.ods": (opendocument("<a>" * many), intricate),
        "repeats.ods": (
            opendocument(f'<t:table-row t:number-rows-repeated="1000000">{cell}</t:table-row>'),
            "20,000,000 cells",
        ),
        "workbooks.zip": (zipped({f"{n}.xlsx": padded for n in range(3)}), "250 MB"),
    }
    check_refusals(tmp_path, ["analyze"], files)
