"""Pin a release: its schema, its Python names, and jobs of every kind with what they gave.

Run this file with the release's `core`, `service`, `migrations` and root on PYTHONPATH.
"""

import contextlib
import gzip
import json
import re
import sqlite3
import sys
import tempfile
from pathlib import Path

import numpy as np
from names import public_names

import stormtail
from tests.servers import ROOT, Server

COLUMNS = ["s1", "s2", "s3", "s4"]
JOINT = {"at_least": 2, "return_period": 10}
CONDITION = {"column": "s1", "return_period": 100}
SEEDS = 16
# Intervals and what describes them, the points of pictures, and ids.
FREE_TO_MOVE = re.compile(
    r"(^|/)(lower|upper|standard_errors_with_margins|replicates|failed_resamples|views|dataset)(/|$)"
)


def run_jobs(run, storms):
    """`run(name, kind, **request)` gives the job. Few resamples and short chains keep it quick."""
    data, pair = storms | {"columns": COLUMNS}, storms | {"columns": ["s1", "s3"]}
    data_of = dict.fromkeys(["default", "empirical", "quantile"], data)
    margins = {"default": None, "empirical": {"model": "empirical"}, "quantile": {"quantile": 0.8}}

    sites = {name: {"lat": 55 + 0.6 * j, "lon": 3} for j, name in enumerate(COLUMNS)}
    field = {"process": "brown_resnick", "range": 150, "n": 800, "sites": sites, "seed": 0}
    for scale in ("laplace", "frechet"):
        job = run(f"{scale} storms", "simulations", **field, scale=scale, events_per_year=20)
        data_of[scale], margins[scale] = {"dataset": job["result"]["dataset"]}, {"model": scale}

    for model in ("gpd", "moment", "weibull", "gamma_gpd"):
        spline = {"covariates": ["season"], "knots": {"season": 4}, "iterations": 300}
        options = spline if model == "gamma_gpd" else {"scans": model == "gpd"}
        job = run(f"{model} margins", "margins", data=data, model=model, bootstrap=20, **options)
        data_of[model], margins[model] = data, {"fit": job["id"]}
    run("chosen threshold", "margins", data=pair, threshold="auto", scans=False, bootstrap=20)

    conditional = {"given": ["s1", "s2"], "bootstrap": 20, "stability_quantiles": []}
    sce = {"iterations": 100, "chains": 1, "bootstrap": 20, "stability_quantiles": []}
    process = {"verdict": False}
    fits = [("conditional-extremes", spelling, conditional) for spelling in margins]
    fits += [
        ("sce", "default", sce),
        ("sce", "empirical", sce | {"model": "parametric_alpha"}),
        ("sce", "laplace", sce | {"constrain": True, "bootstrap": 0}),
        ("sce", "weibull", sce | {"model": "distance", "residuals": "delta_laplace", "knots": 2}),
        ("sce", "gpd", sce | {"model": "distance"}),
        ("sce", "gamma_gpd", sce),
        ("max-stable", "default", process | {"compare": ["smith", "extremal_t"]}),
        ("max-stable", "quantile", process | {"inverted": True, "bootstrap": 20}),
        ("max-stable", "frechet", process | {"method": "bayes", "iterations": 200, "chains": 2}),
        ("max-stable", "weibull", process | {"model": "schlather", "fixed": {"smooth": 1}}),
        ("max-stable", "gamma_gpd", process),
    ]
    for kind, spelling, options in fits:
        name = f"{kind} on {spelling} margins"
        fit = run(name, kind, data=data_of[spelling], margins=margins[spelling], **options)["id"]
        asked = {"joint": JOINT | {"columns": ["s1", "s2"]}}
        asked |= {} if kind == "max-stable" else {"condition": CONDITION, "quantiles": [0.1, 0.5]}
        run(f"predictions from {name}", "predictions", fit=fit, bootstrap=0, **asked)
        run(f"storms from {name}", "simulations", fit=fit, n=2000)

    quick = {"data": pair, "bootstrap": 0}
    region = {"region": {"expression": "s1 + s3 > 26"}, "verdict": False}
    for name, choice in {
        "default": {},
        "weibull": {"model": "weibull", "quantile": 0.9},
        "stored": margins["gpd"],
        "fixed": {"columns": {"s1": {"threshold": 8, "scale": 1.3, "shape": -0.1}}},
    }.items():
        run(f"failure on {name} margins", "failure-probability", **quick, **region, margins=choice)
    run("contours", "contours", **quick, load="s1 + 0.5*s3", return_periods=[100])
    joint = {"method": "joint_exceedance", "return_periods": [100], "margins": margins["weibull"]}
    run("contours on weibull margins", "contours", **quick, **joint)
    run("diagnostics", "diagnostics", **quick, verdict=False)
    run("dependence structure", "dependence-structure", **quick, k=[30])
    run("storm peaks", "storm-peaks", data=data)


def leaves(tree, path=()):
    """Each value by its path; of a long list, five."""
    if isinstance(tree, list) and tree:
        kept = range(len(tree)) if len(tree) <= 12 else np.linspace(0, len(tree) - 1, 5, dtype=int)
        tree = {str(index): tree[index] for index in kept}
    if not isinstance(tree, dict):
        return {"/".join(path): tree}
    return {
        where: leaf
        for name, branch in tree.items()
        for where, leaf in leaves(branch, (*path, name)).items()
    }


def pinned(result, reseeded):
    """`[value, its range over the seeds]` by path; null where only the field is promised."""
    others = [leaves(other) for other in reseeded]
    pins = {}
    for path, value in leaves(result).items():
        if not all(path in other for other in others):
            continue
        values = [value, *(other[path] for other in others)]
        prose = isinstance(value, str) and " " in value
        if FREE_TO_MOVE.search(path) or prose or value in (None, []):
            pins[path] = None
        elif all(type(each) in (int, float) for each in values):
            pins[path] = [value, float(f"{np.ptp(values):.2g}")]
        else:
            pins[path] = [value, 0] if values.count(value) == len(values) else None
    return pins


def jobs_of(api, storms, seed):
    jobs = {}

    def run(name, kind, **request):
        jobs[name] = api.run(kind, **{"seed": seed} | request) | {"request": request}
        return jobs[name]

    run_jobs(run, storms)
    return jobs


def main():
    folder = Path(__file__).with_name(f"release-{stormtail.__version__}")
    if folder.exists():
        sys.exit(f"{folder.name} exists. A released fixture is never rewritten.")
    with tempfile.TemporaryDirectory() as scratch, Server(scratch, warm_up=False) as server:
        storms, copy = server.api.example(), Path(scratch) / "copy.db"
        jobs = jobs_of(server.api, storms, 0)
        # Simulated storms would be most of the file, and nothing builds on them.
        bulky = [name for name in jobs if name.startswith("storms from")][1:]
        for job in map(jobs.get, bulky):
            server.api.delete(f"/v1/jobs/{job['id']}").raise_for_status()
            server.api.delete(f"/v1/datasets/{job['result']['dataset']}").raise_for_status()
        with contextlib.closing(sqlite3.connect(Path(scratch) / "data/stormtail.db")) as live:
            live.execute("VACUUM INTO ?", [str(copy)])
        database = copy.read_bytes()
        reseeded = [jobs_of(server.api, storms, seed) for seed in range(1, SEEDS)]
    for name, job in jobs.items():
        jobs[name] = {key: job[key] for key in ("id", "kind", "request")} | {
            "stored": name not in bulky,
            "made": job["result"].get("dataset"),
            "pins": pinned(job["result"], [other[name]["result"] for other in reseeded]),
        }
    files = {
        "openapi.yaml": (ROOT / "openapi.yaml").read_bytes(),
        "names.json": json.dumps(public_names()).encode(),
        "jobs.json": json.dumps({"storms": storms["dataset"], "jobs": jobs}).encode(),
        "jobs.db": database,
    }
    folder.mkdir()
    for name, content in files.items():
        (folder / f"{name}.gz").write_bytes(gzip.compress(content))


if __name__ == "__main__":
    main()
