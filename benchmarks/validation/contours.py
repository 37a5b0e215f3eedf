"""Contours of sea states

The 20-year contours of the contour benchmark's dataset A. Where virocon is at hand (see
`VIROCON_PYTHON` under speed), also the wind models' 20-year IFORM contours of the Norwegian Sea
hindcast.
"""

from benchmarks import virocon_peer
from benchmarks.harness import Compared
from stormtail import sea_state_contours
from tests.data import reference, shared_frame

_NAME = "benchmark_a_1996_2005.csv.gz"
_WINDS = {"dnv_ml": ("DNVGL_Hs_U", ["hs", "ws"]), "omae2020": ("OMAE2020_V_Hs", ["ws", "hs"])}


def _points(frame, rows_a_year, **options):
    options |= {"events_per_year": rows_a_year, "return_periods": [20], "bootstrap": 0}
    return sea_state_contours(frame, **options).contours[0].points


def run():
    seas = shared_frame(_NAME)
    for model, known in reference("contours", "reference_design.json")[_NAME].items():
        for row in (each for each in known["contours"] if each["years"] == 20):
            ours = _points(seas, 8766, model=model, method=row["method"]).max(axis=0)
            for name, value in zip(("hs", "tz"), ours, strict=True):
                what = f"`{model}`, `{row['method']}`: largest {name}"
                yield Compared(what, "virocon", row[f"max_{name}"], value, 0.01)
    if virocon_peer.has_virocon():
        hindcast = shared_frame("norwegian_sea_hindcast_1957_2009.csv.gz")
        for model, (peer, names) in _WINDS.items():
            frame = hindcast.loc[hindcast["ws"] > 0, names]
            theirs = virocon_peer.iform(peer, frame, 1 / (20 * 2922))[1]
            ours = _points(frame, 2922, model=model).max(axis=0)
            for name, own, other in zip(names, ours, theirs, strict=True):
                yield Compared(f"`{model}` with wind: largest {name}", "virocon", other, own, 0.01)
