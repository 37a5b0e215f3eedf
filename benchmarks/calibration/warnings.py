"""Warnings on clean records

How often each warning fires on the real records, taken as an engineer would take them: upload,
storm peaks where the rows are sea states, margins with the standard prior, and for a pair of
columns the diagnostics, a conditional fit, a failure probability and contours. Then on synthetic
storms that meet every assumption. Each row names the jobs that raised the code.
"""

import collections
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Measured
from benchmarks.joint_climates import JointClimate
from tests.data import shared_path
from tests.servers import Server

# The file, the columns to analyse, and the events a year of rows that are not sea states.
RECORDS = [
    ("norwegian_sea_hindcast_1957_2009.csv.gz", ["hs", "ws"], None),
    ("benchmark_a_1996_2005.csv.gz", ["hs", "tz"], None),
    ("benchmark_a_retained_2006_2017.csv.gz", ["hs"], None),
    ("hoek_van_holland_wl_1976_1994.csv.gz", ["wl"], None),
    ("europlatform_hs_wl.csv", ["hs", "wl"], None),
    ("lowestoft_high_waters_1980_2020.csv.gz", ["skew_surge"], None),
    ("wavesurge.csv", ["wave", "surge"], 100),
    ("natl_transect_hs.csv", 2, 128),
    ("knmi_summer_gusts.csv", 2, 16),
    ("swiss_rainfall.csv", 2, 1),
]
SYNTHETIC = 20


def run():
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        real = [
            (name.split("_")[0].removesuffix(".csv"), shared_path(f"data/{name}"), *rest)
            for name, *rest in RECORDS
        ]
        yield from _tally(server.api, "real", real)
        rng = np.random.default_rng(15)
        climates = [
            JointClimate("Gaussian", 0.7, (-0.1, 0.0)),
            JointClimate("logistic", 0.56, (-0.1, 0.0)),
        ]
        made = [
            (str(i), pd.DataFrame(climates[i % 2].storms(rng)).round(2), ["a", "b"], 20)
            for i in range(SYNTHETIC)
        ]
        yield from _tally(server.api, "synthetic", made)


def _tally(api, what, records):
    raised, count = collections.defaultdict(list), 0
    for name, file, columns, rate in records:
        for kind, answer in _jobs(api, file, columns, rate):
            count += 1
            for code in {warning["code"] for warning in answer["warnings"]}:
                raised[code].append(f"{name} {kind}")
    for code, jobs in sorted(raised.items(), key=lambda item: -len(item[1])):
        yield Measured(f"{what}: {code}", f"{len(jobs)} of {count}: {', '.join(jobs)}")


def _jobs(api, file, columns, rate):
    dataset = api.upload(file)
    yield "upload", dataset
    if isinstance(columns, int):
        columns = [column["name"] for column in dataset["columns"][:columns]]
    data = {"dataset": dataset["id"], "columns": columns, "events_per_year": rate}
    if rate is None:
        peaks = api.run("storm-peaks", data=data, reference=columns[:1])
        yield "peaks", peaks
        data["dataset"] = peaks["result"]["dataset"]
    margins = api.run("margins", data=data, prior="standard", return_periods=[10])
    yield "margins", margins
    if len(columns) == 1:
        return
    quick, prior = {"data": data, "bootstrap": 100}, {"margins": {"prior": "standard"}}
    # A short record has too few storms above the default quantile.
    low = {"quantile": 0.7} if margins["result"]["columns"][columns[0]]["n"] < 200 else {}
    levels = [
        fit["return_levels"][0]["predictive"] for fit in margins["result"]["columns"].values()
    ]
    region = " + ".join(f"`{name}`/{level}" for name, level in zip(columns, levels, strict=True))
    yield "diagnostics", api.run("diagnostics", **low, **quick)
    yield (
        "conditional",
        api.run("conditional-extremes", **low, stability_quantiles=[], **quick, **prior),
    )
    yield (
        "failure",
        api.run("failure-probability", region={"expression": f"{region} > 2.4"}, **quick),
    )
    yield (
        "contours",
        api.run("contours", data=data, **low, return_periods=[10], bootstrap=0, **prior),
    )
