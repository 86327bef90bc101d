"""Case tables written for the tests."""

from datetime import date, timedelta

import numpy as np

from tests.support.tools import reference_data
from wayra.core.cases import CaseSeries
from wayra.ingest.cases import ReadOptions, read_cases
from wayra.simulators.epidemic import simulate_cases

MONDAY = date(2021, 1, 4)


def day(number):
    return MONDAY + timedelta(days=number)


def table(**columns):
    """CSV with one row a day from MONDAY. A day whose values are all NaN has no row."""
    rows = [
        ",".join([str(day(number)), *("" if np.isnan(value) else f"{value:.0f}" for value in values)])
        for number, values in enumerate(zip(*columns.values(), strict=True))
        if not np.isnan(values).all()
    ]
    return "\n".join([",".join(["date", *columns]), *rows, ""])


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
