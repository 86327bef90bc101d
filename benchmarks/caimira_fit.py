"""Fits days of readings with CAiMIRA, for fitting.py, which runs this in CAiMIRA's own environment.

Reads a JSON list of days on standard input, and prints each one's ACH and the seconds that its fit took.
"""

import json
import sys
import time

from caimira.calculator.models import models
from caimira.calculator.store.data_registry import DataRegistry


def fit(day: dict) -> dict:
    started = time.perf_counter()
    fitted = models.CO2DataModel(
        data_registry=DataRegistry(),
        room=models.Room(volume=day["volume_m3"]),
        occupancy=models.IntPiecewiseConstant(tuple(day["changes_h"]), tuple(day["people"])),
        ventilation_transition_times=(day["changes_h"][0], day["changes_h"][-1]),
        times=day["hours"],
        CO2_concentrations=day["co2_ppm"],
    ).CO2_fit_params()
    return {"ach": float(fitted["ventilation_values"][0]), "seconds": time.perf_counter() - started}


if __name__ == "__main__":
    print(json.dumps([fit(day) for day in json.load(sys.stdin)]))
