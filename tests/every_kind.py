"""Each analysis's documented example, made to run on a stored dataset."""

import functools
import json

from stormtail_service.analyses.registry import ANALYSES
from tests.synthetic_sea import gauge_frame


def example_request(api, kind, dataset):
    request = ANALYSES[kind].example
    if kind == "sce":
        request = request | {"iterations": 100, "chains": 2, "bootstrap": 20}  # to be quick
    if "fit" in request:
        fit = api.run("conditional-extremes", data={"dataset": dataset}, bootstrap=50)
        return request | {"fit": fit["id"]}
    if kind in ("tides", "still-water-levels"):
        levels, high_waters = _tide_gauge(api)
        dataset = levels if kind == "tides" else high_waters
    return json.loads(json.dumps(request).replace('"ID"', f'"{dataset}"'))


@functools.cache
def _tide_gauge(api):
    levels = api.upload(gauge_frame(years=1.5))["id"]
    return levels, api.run("tides", data={"dataset": levels}, latitude=52)["result"]["dataset"]
