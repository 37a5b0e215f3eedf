"""Steps and false runs in real records.

The hourly and three-hourly records of the shared data are cut into windows, up to about 40 of each
length from each record. Every series in a window is checked as it is, for false alarms. Then each
water level and wave height is changed from 60% of the window on, or gets four false values, and is
checked again. The rules were shaped on these records, so the false alarms may be somewhat too few;
the last rows are a check on synthetic records that played no part in that.
"""

from collections import defaultdict

import numpy as np
from scipy.signal import lfilter

from benchmarks.harness import Measured
from stormtail_service.ingest.checks import faults_of
from stormtail_service.table import Column, Table
from tests.data import shared_path
from tests.service.ingest.uploads import read

RECORDS = (
    "benchmark_a_1996_2005.csv.gz",
    "benchmark_a_retained_2006_2017.csv.gz",
    "europlatform_hs_wl.csv",
    "hoek_van_holland_wl_1976_1994.csv.gz",
    "northsea_buoys_hs.csv",
    "norwegian_sea_hindcast_1957_2009.csv.gz",
)
LENGTHS = {"30 days": 30, "1 year": 365, "3 years": 1096, "10 years": 3652}
# A factor and a shift for the later part; a value for the false run.
STEPS = {
    "wl": {"level +0.25 m": (1, 0.25), "level +1 m": (1, 1), "level in cm": (100, 0)},
    "hs": {"Hs × 1.5": (1.5, 0), "Hs in feet": (3.28, 0)},
}
FALSE = {"wl": 6, "hs": 20}


def codes(name, values, time):
    return {warning.code for warning in faults_of(Table((Column(name, values),), time))[0]}


def windows(table, days):
    length = np.timedelta64(days, "D")
    starts = np.arange(table.time[0], table.time[-1] - length + np.timedelta64(5, "D"), length)
    for start in starts[:: max(1, len(starts) // 40)]:
        rows = (table.time >= start) & (table.time < start + length)
        for column in table.columns:
            if np.count_nonzero(~np.isnan(column.values[rows])) >= 50:
                yield column.name, column.values[rows], table.time[rows]


def run():
    tables = [read(shared_path(f"data/{name}")) for name in RECORDS]
    for words, days in LENGTHS.items():
        alarms, found = [], defaultdict(list)
        for name, values, time in (each for table in tables for each in windows(table, days)):
            alarms.append(bool({"step_change", "false_run"} & codes(name, values, time)))
            late = np.arange(len(values)) >= 0.6 * len(values)
            for change, (factor, shift) in STEPS.get(name, {}).items():
                changed = np.where(late, factor * values + shift, values)
                found[change].append("step_change" in codes(name, changed, time))
            if name in FALSE:
                changed = values.copy()
                changed[len(values) // 3 :][:4] = FALSE[name]
                found["a false run"].append("false_run" in codes(name, changed, time))
        share = np.mean(alarms)
        yield Measured(
            f"{words}: false alarms", f"{sum(alarms)} of {len(alarms)}", "≤ 1%", share <= 0.01
        )
        shares = (f"{change} {np.mean(hits):.0%}" for change, hits in sorted(found.items()))
        yield Measured(f"{words}: found", "; ".join(shares))
    rng = np.random.default_rng(1)
    for words, days in LENGTHS.items():
        time = np.datetime64("2000", "ms") + np.timedelta64(3, "h") * np.arange(8 * days)
        season = 0.3 * np.cos(2 * np.pi * np.arange(8 * days) / 2922)
        seas = np.exp(season + lfilter([0.16], [1, -0.95], rng.normal(size=(300, 8 * days))))
        count = sum(bool({"step_change", "false_run"} & codes("hs", sea, time)) for sea in seas)
        yield Measured(f"{words}, synthetic: false alarms", f"{count} of 300", "≤ 1%", count <= 3)
