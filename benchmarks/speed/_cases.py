"""The requests that are timed through HTTP, and their synthetic data."""

import numpy as np
import pandas as pd

from benchmarks.speed._served import Case
from benchmarks.speed._sizes import gaussian_field
from examples.make_data import STEPS_A_YEAR, coast
from tests import synthetic_sea


def _times(rows, hours):
    """They end in 2020."""
    return np.datetime64("2020", "s") - 3600 * hours * np.arange(rows)[::-1]


def storms(rows, sites):
    series, where = gaussian_field(rows, sites, columns=15)
    # Single precision keeps the largest file within the upload limit.
    return pd.DataFrame(series, dtype=np.float32), pd.DataFrame(where), {"events_per_year": 30}


def directed_storms(rows, sites):
    frame, where, options = storms(rows, sites)
    return frame.assign(direction=np.random.default_rng(0).uniform(0, 360, rows)), where, options


def hindcast(rows, sites):
    frame, where, _ = storms(rows, sites)
    frame.insert(0, "time", _times(rows, 3))
    return frame, where, {}


def sea_states(rows, _columns):
    frame = coast(np.random.default_rng(2), rows / STEPS_A_YEAR).round(2)
    frame.insert(0, "time", _times(rows, 3))
    return frame.rename(columns={"hs": "hs [m]", "level": "level [m]"}), None, {}


def gauge(rows, _columns):
    level = synthetic_sea.gauge(rows / 8766)[1].round(3)
    return pd.DataFrame({"time": _times(rows, 1), "level [m]": level}), None, {}


_BY_DIRECTION = {"model": "gamma_gpd", "covariates": {"direction": "direction"}}
_TIDES = {"column": "level", "latitude": 52}
_PEAKS = {"reference": ["hs"], "separation_hours": 36, "directions": {"hs": "direction"}}
_RISE = {"mean": 0.8, "sd": 0.2}
_DIKE = {
    "region": {"expression": "q > 0.01"},
    "define": {
        "h": "depth_limited(hs, level + 4)",
        "q": "overtopping_slope(h, wave_period(h, 0.035), 4, crest - level, scatter=z)",
    },
    "constants": {"crest": 10},
    "inputs": {"z": {"distribution": "normal", "mean": 0, "sd": 1, "per": "structure"}},
    "solve_for": {"constant": "crest", "per_year": [1e-3]},
    "lifetime_years": 50,
    "at": {"year": 2100, "rise": {"level": _RISE}},
}
_CREST = {"hs": "hs", "period": {"kind": "tz", "steepness": 0.06}, "response": "crest"}
_CRITERIA = {"primary": "hs", "direction": "direction", "sectors": 8, "associated": ["level"]}
_PREDICTION = {"condition": {"column": "s1", "return_period": 100}}
SEA_ROWS = 70_128

STORM_PEAKS = Case("storm-peaks", hindcast, 58_585, 150)
DIRECTIONAL = Case("margins", directed_storms, 1680, 1, " by direction", _BY_DIRECTION)
DIAGNOSTICS = Case("diagnostics", storms, 58_585, 150)
DISTANCE = Case("sce", storms, 1680, 150, " by `distance`")
CONDITIONAL = Case("conditional-extremes", storms, 1680, 12)
DIKE = Case(
    "failure-probability", sea_states, SEA_ROWS, 3, " of a dike", _DIKE, (("storm-peaks", _PEAKS),)
)
CASES = [
    STORM_PEAKS,
    Case("derived-series", sea_states, SEA_ROWS, 3, "", {"define": {"load": "level + 0.4*hs"}}),
    Case("tides", gauge, 166_554, 1, "", _TIDES),
    Case("still-water-levels", gauge, 166_554, 1, "", {}, (("tides", _TIDES),)),
    Case("margins", storms, 1680, 12),
    DIRECTIONAL,
    Case("diagnostics", storms, 828, 2),
    Case("diagnostics", storms, 1680, 12),
    DIAGNOSTICS,
    Case("dependence-structure", storms, 828, 2),
    CONDITIONAL,
    Case("sce", storms, 1680, 12),
    DISTANCE,
    Case("predictions", storms, 1680, 12, "", _PREDICTION, (("conditional-extremes", {}),)),
    Case("max-stable", storms, 1680, 12),
    Case("failure-probability", storms, 828, 2, "", {"region": {"expression": "0.3*s1 + s2 > 22"}}),
    DIKE,
    Case("contours", storms, 828, 2),
    Case("criteria", sea_states, SEA_ROWS, 3, "", _CRITERIA),
    Case("long-term-response", sea_states, SEA_ROWS, 3, "", _CREST | {"depth_m": 70}),
]
