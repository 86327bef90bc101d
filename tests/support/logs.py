"""Small logs and workbooks written for a test, and short ways to look at what was read from them."""

import io
import zipfile
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from openpyxl import Workbook

from wayra.core.errors import InputError
from wayra.core.times import format_time
from wayra.ingest.logs import LogOptions, read_log_bytes


def read(content, name="log.csv", timezone="UTC", **options):
    data = content.encode() if isinstance(content, str) else content
    log = read_log_bytes(data, name, LogOptions(timezone=timezone and ZoneInfo(timezone), **options))
    assert log.rows == len(log.series) + log.skipped_count
    return log


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    assert caught.value.message.text("en") != caught.value.message.text("es")
    return caught.value


def times(log):
    return [format_time(time_s) for time_s in log.series.time_s]


def co2(log):
    return log.series.co2_ppm.tolist()


def skips(log):
    return {skipped.reason.key.removeprefix("logs.skip_"): skipped.count for skipped in log.skipped}


def warned(log):
    assert all(warning.text("en") != warning.text("es") for warning in log.warnings)
    return [warning.key.removeprefix("logs.") for warning in log.warnings]


def every(minutes, start, count):
    return [datetime.fromisoformat(start) + timedelta(minutes=minutes * step) for step in range(count)]


def log_of(moments, pattern="%Y-%m-%d %H:%M:%S", header="time,co2"):
    """Its CO2 counts up from 500, so that a row can be told by its value."""
    return "".join([f"{header}\n", *(f"{moment:{pattern}},{500 + n}\n" for n, moment in enumerate(moments))])


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def zipped(files):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return saved.getvalue()
