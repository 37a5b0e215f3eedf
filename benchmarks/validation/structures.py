"""Overtopping, run-up and single waves

Synthetic cases. The slope is against Deltares' coastal structures toolbox 1.1.0; the wall, and the
median largest wave or crest in three hours, are against a separate NumPy evaluation. A row shows
the case that agrees least.
"""

import numpy as np

from benchmarks.harness import Compared
from stormtail.design.loads.expression import parse_load
from stormtail.design.response.short_term import SeaStates, Waves
from tests.data import reference

_TOOLBOX, _SEPARATE = "Deltares' toolbox", "a separate NumPy implementation"
_FORMULAS = {
    "slope_discharge": "overtopping_slope(hm0, tm10, cot_slope, freeboard)",
    "slope_discharge_design": "overtopping_slope(hm0, tm10, cot_slope, freeboard, scatter=1)",
    "runup_2pct": "runup(hm0, tm10, cot_slope)",
    "wall_discharge": "overtopping_wall(hm0, freeboard)",
}


def median_maxima(sea):
    """For each law in words, the outside value and ours."""
    columns = np.array([[sea["hs"]], [sea["tz"]], [0.0], [3.0]])
    states = SeaStates(*columns, {"tz": 1.0, "tm01": sea["tm01"] / sea["tz"]})
    short, long = (
        Waves("crest", "forristall", crests, sea["depth"]) for crests in ("short", "long")
    )
    laws = {
        "crest, Forristall, short-crested": (short, sea["crest_3d"]["median_max"]),
        "crest, Forristall, long-crested": (long, sea["crest_2d"]["median_max"]),
        "crest, Rayleigh": (Waves("crest", "rayleigh"), sea["crest_rayleigh_median_max"]),
        "height, Forristall": (Waves("wave_height"), sea["height_forristall_median_max"]),
        "height, Rayleigh": (Waves("wave_height", "rayleigh"), sea["height_rayleigh_median_max"]),
    }
    return {
        name: (theirs, float(law.cycles(states).median_maximum()[0]))
        for name, (law, theirs) in laws.items()
    }


def _worst(what, source, pairs):
    return Compared(what, source, *max(pairs, key=lambda pair: abs(pair[1] / pair[0] - 1)), 1e-8)


def run():
    cases = reference("overtopping", "reference_design.json")["cases"]
    for name, text in _FORMULAS.items():
        pairs = [(case[name], float(parse_load(text).evaluate(case))) for case in cases]
        yield _worst(f"`{text}`", _SEPARATE if "wall" in name else _TOOLBOX, pairs)
    seas = list(map(median_maxima, reference("short_term", "reference_design.json")["sea_states"]))
    for name in seas[0]:
        yield _worst(name, _SEPARATE, [sea[name] for sea in seas])
