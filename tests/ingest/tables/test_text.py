import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wayra.ingest.tables import parse_number, read_tables

TEXT = "fecha,sala,°C\n2026-03-02 10:00,Música,21.5\n2026-03-02 10:05,Música,21.6\n"
CELLS = [line.split(",") for line in TEXT.splitlines()]


def rows_of(content):
    [table] = read_tables(content.encode() if isinstance(content, str) else content, "file.csv")
    return list(table.rows())


def cells_of(content):
    return [row.cells for row in rows_of(content)]


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"],
)
def test_every_usual_encoding_gives_the_same_cells(encoding):
    assert cells_of(TEXT.encode(encoding)) == CELLS


def test_a_code_page_of_another_script_is_recognised():
    text = "время,углекислый газ,температура воздуха\n10:00,612,21\n"
    assert cells_of(text.encode("cp1251"))[0][1] == "углекислый газ"


def test_a_byte_of_noise_does_not_spoil_utf8():
    assert cells_of(TEXT.encode() + b"\xff\n")[:3] == CELLS


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", ", ",\t"])
def test_separators_and_line_ends(separator, end):
    assert cells_of(TEXT.replace(",", separator).replace("\n", end)) == CELLS


@pytest.mark.parametrize(
    "text",
    [
        "sep=,\n" + TEXT,
        f"```csv\n{TEXT}```\n",
        TEXT + ",,\n   \n" + "\0" * 5000,
        "".join(f'"{line}"\n' for line in TEXT.splitlines()),
        "".join('"' + line.replace(",", '","') + '"\n' for line in TEXT.splitlines()),
    ],
    ids=["declared", "fenced", "padded", "each line in one cell", "all quoted"],
)
def test_wrapping_is_taken_off(text):
    assert cells_of(text) == CELLS


def test_decimal_commas_do_not_pass_for_the_separator():
    assert cells_of("a;b;c\n1,5;2,5;3,5\n1,6;2,6;3,6\n")[1] == ["1,5", "2,5", "3,5"]


def test_columns_aligned_with_spaces():
    assert cells_of("time   co2\n10:00   612\n10:05  1003\n")[1:] == [["10:00", "612"], ["10:05", "1003"]]


def test_a_quoted_line_break_stays_in_its_cell_and_lines_keep_their_numbers():
    rows = rows_of('n,note\n1,"open,\nthen shut"\n\n2,none\n')
    assert rows[1:] == [(2, ["1", "open,\nthen shut"]), (5, ["2", "none"])]


def test_stray_quotes_swallow_no_rows():
    assert [cells[0] for cells in cells_of('n,note\n1,"door\n2,x\n3,y"\n4,"z\n5,w\n')] == list("n12345")


def test_a_short_row_and_a_long_one_do_not_make_two_even_ones():
    assert cells_of("a,b\n1\n2,3,4\n5,6\n") == [["a", "b"], ["1"], ["2", "3", "4"], ["5", "6"]]


def test_a_long_file_is_read_whole_across_blocks():
    [table] = read_tables(
        "".join(f'{n},"a\nb"\n' if n % 50 == 0 else f"{n},{'x' * 50}\n" for n in range(15_000)).encode(), "f"
    )
    assert [row.cells[0] for row in table.rows()] == [str(n) for n in range(15_000)]
    shares = [block.share for block in table.blocks()]
    assert len(shares) > 2
    assert shares == sorted(shares)
    assert shares[-1] == 1


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.text('añ ,;"', max_size=6), min_size=3, max_size=8), st.sampled_from(",;\t"))
def test_what_the_csv_module_writes_is_read_back(notes, separator):
    rows = [[str(n), "612.5", note] for n, note in enumerate(notes)]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    assert cells_of(text.getvalue()) == [[cell.strip() for cell in row] for row in rows]


@pytest.mark.parametrize(
    "cell",
    [
        "1234.5",
        "1234,5",
        "1,234.5",
        "1.234,5",
        "1\u00a0234,5",
        "1'234.5",
        "1.2345E3",
        " +1234.50 ",
        "\uff11234.5",
    ],
)
def test_numbers_as_people_write_them(cell):
    assert parse_number(cell).value == 1234.5
    assert not parse_number(cell).doubtful


@pytest.mark.parametrize(
    ("cell", "doubtful"), [("1,234", True), ("1.234", True), ("0.234", False), ("1.234.000", False)]
)
def test_one_mark_before_three_digits_is_doubtful(cell, doubtful):
    assert parse_number(cell).doubtful == doubtful


@pytest.mark.parametrize(
    "cell", ["", "-", "NaN", "inf", "1e999", "n/a", "#DIV/0!", "about 5", "1,2,3", "1.2.2026"]
)
def test_what_is_not_a_number(cell):
    assert parse_number(cell) is None
