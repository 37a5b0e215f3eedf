"""Offshore criteria and contours of sea states

CPU time. `criteria` is the Norwegian Sea hindcast, 152,917 rows, with 12 sectors, 12 months and the
wind. The contours are of the contour benchmark's dataset A, 82,805 rows. The peer is virocon's fit
and IFORM contour; `tail` is set against its OMAE2020 model. A whole call also counts the rows
outside the contour and finds the design points.
"""

import numpy as np
import pandas as pd

from benchmarks import virocon_peer
from benchmarks.harness import Measured, cpu_seconds, duration, speed_up
from stormtail import design_criteria, sea_state_contours
from stormtail.design.contours.published import Published, Roles
from stormtail.design.contours.spheres import outlines
from tests.data import shared_frame, shared_path

_PEERS = {"dnv": "DNVGL_Hs_Tz", "omae2020": "OMAE2020_Hs_Tz", "tail": "OMAE2020_Hs_Tz"}


def run():
    path = shared_path("data/norwegian_sea_hindcast_1957_2009.csv.gz")
    frame = pd.read_csv(path, parse_dates=["time"])
    time = frame.pop("time").to_numpy()
    options = {"primary": "hs", "direction": "wvd", "sectors": 12, "associated": ["ws"]}
    seconds = cpu_seconds(lambda: design_criteria(frame, time, **options), 1)
    yield Measured("Criteria of the hindcast", duration(seconds), "< 10 s", seconds < 10)

    seas = shared_frame("benchmark_a_1996_2005.csv.gz")
    table = np.asfortranarray(seas)

    def contour(model, bootstrap=0):
        options = {"events_per_year": 8766, "return_periods": [20], "bootstrap": bootstrap}
        return sea_state_contours(seas, model=model, **options).contours[0]

    for model, peer in _PEERS.items():
        ours, what = (
            cpu_seconds(lambda model=model: contour(model), 10),
            f"Whole call, `{model}`",
        )
        if not virocon_peer.has_virocon():
            yield Measured(what, duration(ours))
            continue
        theirs, largest = virocon_peer.iform(peer, seas, 1 / (20 * 8766))
        if model != "tail":
            np.testing.assert_allclose(contour(model).points.max(axis=0), largest, rtol=0.01)
        if model == "dnv":
            alone = cpu_seconds(lambda: _fit_and_contour(table), 10)
            yield speed_up("Fit and IFORM contour, `dnv`", alone, theirs, "virocon", 3)
        yield speed_up(what, ours, theirs, "virocon", None if model == "dnv" else 3)
    seconds = cpu_seconds(lambda: contour("tail", 100), 1)
    yield Measured("Whole call, `tail`, with limits from 100 resamples", duration(seconds))


def _fit_and_contour(table):
    chain = Published("dnv", Roles(0, 1, None), table, np.empty(0)).point
    return chain.values(outlines(chain, "iform", np.array([1 / (20 * 8766)]))[0].normals)
