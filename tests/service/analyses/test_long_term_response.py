import numpy as np
import pandas as pd
import pytest

from benchmarks import storm_seas
from stormtail import ResponseLaw, WavePeriod, long_term_response
from stormtail_service.client import Client

KIND = "long-term-response"


def test_a_response_of_the_users_own_is_the_librarys(server, api):
    sea, time = storm_seas.record(np.random.default_rng(0), 4)
    time = time + (np.datetime64("2000-01-01T00") - time[0])
    sea = {name: values.round(3) for name, values in sea.items()}
    law = {"scale": "0.3*hs^2/tp", "location": 2, "name": "<b>heave"}
    request = {
        "data": {"dataset": api.upload(pd.DataFrame({"time": time, **sea}))["id"]},
        "hs": "hs",
        "period": {"column": "tz", "kind": "tz"},
        "response": law,
        "level": "wl",
        "return_periods": [100],
    }
    job = Client(server.url).run(KIND, **request)
    (own,) = long_term_response(
        sea, time, hs="hs", period=WavePeriod("tz"), response=ResponseLaw(**law), level="wl",
        return_periods=[100],
    ).return_levels  # fmt: skip
    (served,) = job["result"]["return_levels"]
    assert served["predictive"] == pytest.approx(own.predictive)
    assert served["level"]["upper"] == pytest.approx(own.level.upper)
    assert job["result"]["quantity"] == "<b>heave on top of 'wl'"
    for change, words in [
        ({"period": {"column": "tz", "kind": "te"}}, "period.kind"),
        ({"response": {"scale": "depth*hs"}}, "'depth'"),
        ({"level": "tide"}, "'tide'"),
    ]:
        refusal = api.post(f"/v1/{KIND}", json=request | change)
        assert refusal.status_code == 422
        assert words in refusal.json()["detail"]
