"""Which character separates the cells of a text file."""

import csv
import re

SPACES = " "  # any run of blanks
_SEPARATORS = "\t;|,"  # a tie goes to the earlier: commas also stand inside numbers
_VALUE = re.compile(r"[-+]?\d[-+\d\s.,:/TZ]*(?<=[\dZ])(\s?[AP]M)?", re.IGNORECASE)


def find_separator(lines: list[str]) -> str:
    """The one that frees the most numbers and times. Titles mislead, so only the later lines count."""
    lines = [line for line in lines if any(map(str.isalnum, line))] or [max(lines, key=len)]
    lines = lines[len(lines) // 2 :]
    scores = {}
    for separator in _SEPARATORS:
        rows = [split_line(line, separator) for line in lines]
        if sum(len(row) > 1 for row in rows) >= len(rows) / 3:
            scores[separator] = sum(bool(_VALUE.fullmatch(cell.strip())) for row in rows for cell in row)
    return max(scores, key=scores.__getitem__, default=SPACES)


def split_line(line: str, separator: str) -> list[str]:
    """One line alone: a quote that is never closed ends with it."""
    if separator == SPACES:
        line = " ".join(line.split())
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
