"""Case tables written for the tests."""

import time
from contextlib import suppress
from datetime import date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from zoneinfo import ZoneInfo

import numpy as np

from tests.support.receivers import TOKEN, _Served
from tests.support.tools import reference_data
from wayra.core.cases import CaseSeries
from wayra.ingest.cases import ReadOptions, read_cases
from wayra.simulators.epidemic import simulate_cases

MONDAY = date(2021, 1, 4)
LA_PAZ = ZoneInfo("America/La_Paz")


def day(number):
    return MONDAY + timedelta(days=number)


def today():
    return datetime.now(LA_PAZ).date()


def table(start=MONDAY, **columns):
    """CSV with one row a day. A day whose values are all NaN has no row."""
    rows = [
        ",".join(
            [str(start + timedelta(number)), *("" if np.isnan(value) else f"{value:.0f}" for value in values)]
        )
        for number, values in enumerate(zip(*columns.values(), strict=True))
        if not np.isnan(values).all()
    ]
    return "\n".join([",".join(["date", *columns]), *rows, ""])


def recent_table(days_ago=1, **columns):
    length = len(next(iter(columns.values())))
    return table(today() - timedelta(days_ago + length - 1), **columns)


def read(text, name="counts.csv", **options):
    return read_cases(text.encode(), name, ReadOptions(**options))


def read_real(name):
    return read_cases((reference_data() / "cases" / name).read_bytes(), name)


def series_of(new_cases, **fields):
    counts = np.asarray(new_cases, float)
    total, daily = int(np.nansum(counts)), np.ones(len(counts))
    return CaseSeries(
        region="Valle", start=MONDAY, new_cases=counts, report_days=daily, cases_total=total, **fields
    )


def epidemic(rt, days=84, seed=0, **options):
    return simulate_cases(np.broadcast_to(np.asarray(rt, float), days), seed=seed, start=MONDAY, **options)


def weekly(counts):
    """Each week's sum on its Sunday, and NaN on the other days."""
    sums = np.full(len(counts), np.nan)
    sums[6::7] = counts[: len(counts) // 7 * 7].reshape(-1, 7).sum(axis=1)
    return sums


class CaseServer(_Served):
    """Serves `body` at an address with a secret in every part. `received` holds each request's headers."""

    TOKEN = TOKEN

    def __init__(self, text):
        super().__init__()
        self.body, self.status, self.headers, self.trickle = text.encode(), 200, {}, False
        self.url = f"http://me:{TOKEN}@127.0.0.1:{self.port}/{TOKEN}.csv?key={TOKEN}"

    def _make_server(self):
        return ThreadingHTTPServer(("127.0.0.1", self.port), _Counts)

    def __exit__(self, *_):
        self.trickle = False
        self.stop()


class _Counts(BaseHTTPRequestHandler):
    def do_GET(self):
        served = self.server.owner
        served.received.append(self.headers)
        with suppress(ConnectionError):
            self.send_response(served.status)
            for name, value in ({"Content-Length": len(served.body)} | served.headers).items():
                self.send_header(name, value)
            self.end_headers()
            for byte in served.body:
                self.wfile.write(bytes([byte]))
                if served.trickle:
                    time.sleep(0.2)

    def log_message(self, *_):
        pass
