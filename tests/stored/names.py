"""The public Python names, as a program that uses them sees them."""

import dataclasses
import inspect
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

import stormtail
from stormtail_service import client

EXAMPLES = Path(__file__).parents[2] / "examples"
# What a result holds only to be passed on to another function.
HANDLES = ("fitted", "margins")


def public_names():
    """`signatures` by name, and the `attributes` that can be reached from each result."""
    signatures = {}
    for module in (stormtail, client):
        for name in module.__all__:
            public = getattr(module, name)
            signatures[name] = parameters(public)
            for method, member in vars(public).items() if inspect.isclass(public) else ():
                if not method.startswith("_") and inspect.isroutine(member):
                    signatures[f"{name}.{method}"] = parameters(getattr(public, method))
    found = {path for name, result in results() for path in attributes(result, name)}
    return {"signatures": signatures, "attributes": sorted(found)}


def parameters(function):
    """Each one's name, kind and default."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else _shown(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def _shown(default):
    return type(default).__name__ if dataclasses.is_dataclass(default) else repr(default)


def attributes(value, path):
    yield path
    if isinstance(value, Mapping | tuple | list):
        step = "{}" if isinstance(value, Mapping) else "[]"
        for item in list(value.values() if isinstance(value, Mapping) else value)[:8]:
            yield from attributes(item, path + step)
    elif isinstance(value, np.ndarray):
        yield f"{path}.shape"
    elif type(value).__module__.startswith("stormtail") and not (
        path.count(".") == 1 and path.endswith(HANDLES)
    ):
        for name in dir(value):
            if not name.startswith("_"):
                yield from attributes(getattr(value, name), f"{path}.{name}")


def results():
    """Calls that between them fill every part of every result, and take every `margins=`."""
    frame = pd.read_csv(EXAMPLES / "storms.csv", comment="#", index_col="time")
    time = pd.to_datetime(frame.index).tz_localize(None).to_numpy()
    storms = frame.rename(columns=lambda name: name.removesuffix(" [m]")).iloc[:, :4]
    pair, rate = storms[["s1", "s3"]], {"events_per_year": 20}
    line = stormtail.Sites.from_lat_lon([55, 55.6, 56.2, 56.8], [3, 3, 3, 3])
    square = stormtail.Sites.from_xy([0, 60, 0, 60], [0, 0, 60, 60])
    yield "Sites", line

    yield "storm_peaks", stormtail.storm_peaks(pair, time)
    tails = stormtail.fit_margins(storms, bootstrap=20, **rate)
    yield "fit_margins", tails
    headed = {"s1": storms["s1"], "from": np.random.default_rng(0).uniform(0, 360, len(time))}
    spline = {"model": "gamma_gpd", "time": time, "iterations": 100, "sectors": 2, **rate}
    covariates, knots = stormtail.Covariates("from", True), {"direction": 4, "season": 4}
    yield "fit_margins", stormtail.fit_margins(headed, covariates=covariates, knots=knots, **spline)

    # The verdicts share their references.
    short, judged = storms[:200], {"cache": {}}
    yield "diagnose", stormtail.diagnose(short, square, bootstrap=20, **judged)
    yield "dependence_structure", stormtail.dependence_structure(pair, k=[30], bootstrap=20)

    field = stormtail.simulate("brown_resnick", square, n=200, range=100, scale="laplace")
    yield "simulate", field
    conditional = stormtail.fit_conditional_extremes(pair, margins=tails.margins, bootstrap=20)
    yield "fit_conditional_extremes", conditional
    chains = {"iterations": 100, "chains": 1, "bootstrap": 20, "stability_quantiles": [0.8]}
    ranks, known = stormtail.EmpiricalMargins(), stormtail.KnownMargins("laplace")
    yield "fit_sce", stormtail.fit_sce(storms, line, compare=["parametric_alpha"], **chains)
    yield "fit_sce", stormtail.fit_sce(storms, square, anisotropic=True, margins=ranks, **chains)
    process = {"anisotropic": True, "compare": ["smith"], "transects": {"south": ["s1", "s2"]}}
    yield "fit_max_stable", stormtail.fit_max_stable(short, square, **process, **judged)
    bayes = {"method": "bayes", "iterations": 100, "chains": 2, "verdict": False}
    yield "fit_max_stable", stormtail.fit_max_stable(field.sample, square, margins=known, **bayes)

    condition, joint = stormtail.Condition("s1", 100), stormtail.Joint(return_period=10)
    yield (
        "predict",
        stormtail.predict(conditional, condition=condition, joint=joint, bootstrap=5, **rate),
    )
    yield "draw_storms", stormtail.draw_storms(conditional, 100)
    design = {"margins": stormtail.GpdMargins(0.9), "load": "s1 + s3", "return_periods": [10]}
    contours = stormtail.environmental_contours(pair, bootstrap=0, **design, **rate)
    yield "environmental_contours", contours
    asked = {"hazard_limits": [24], "target_per_year": 1e-3, "bootstrap": 0, **rate, **judged}
    margins = {"s1": stormtail.TailChoice("gpd")}
    failure = stormtail.failure_probability(short, "s1 + s3 > 26", margins=margins, k=20, **asked)
    yield "failure_probability", failure
