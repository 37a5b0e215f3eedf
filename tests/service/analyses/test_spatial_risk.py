import numpy as np
import pytest

from benchmarks import fields

NAMES = ["a", "b", "c"]
VALUES, ANGLES = fields.directional_storms(3, 700, 3, np.random.default_rng(0))
DATA = {
    "series": dict(zip(NAMES, VALUES.T.tolist(), strict=True)) | {"from": ANGLES.tolist()},
    "sites": {name: {"x_km": 40.0 * j, "y_km": 0.0} for j, name in enumerate(NAMES)},
    "units": {"a": "m"},
    "events_per_year": 20,
}
COUNT = {"over_sites": {"measure": "count", "limit": 1, "return_period": 10}}
DIRECTED = {"covariates": {"direction": "from"}, "bootstrap": 10, "stability_quantiles": []}


@pytest.fixture(scope="module")
def fit(api):
    return api.run("sce", data=DATA, model="auto", iterations=100, chains=1, **DIRECTED)


def drawn(api, job, *names):
    for name in names:
        assert "<svg" in api.get(f"/v1/jobs/{job['id']}/figures/{name}.svg").text


def test_a_chosen_fit_has_its_bands_and_directions(api, fit):
    result = fit["result"]
    assert result["model"] == next(c["model"] for c in result["candidates"] if c["chosen"])
    assert len(result["by_direction"][0]["lags"]) == len(result["lags"]) == 2
    drawn(api, fit, "bands", "by_direction")
    pairs = api.run("conditional-extremes", data=DATA, given=["a"], **DIRECTED)
    assert list(responses := pairs["result"]["fits"][0]["responses"]) == ["b", "c"]
    assert responses["b"]["by_direction"][0]["alpha"]["upper"] <= 1
    drawn(api, pairs, "by_direction")


def test_a_stored_fit_gives_a_loss_curve_and_maps(api, fit):
    job = api.run("failure-probability", fit=fit["id"], region=COUNT)
    joint = {"at_least": 2, "return_period": 10}
    given = {"column": "a", "return_period": 10}
    other = api.run("predictions", fit=fit["id"], joint=joint, condition=given, bootstrap=0)
    found = job["result"]["estimates"]["predictive"]["per_year"]["value"]
    assert found == pytest.approx(other["result"]["joint"]["per_year"]["value"], rel=0.25)
    near, far = (each["also_exceeds"]["value"] for each in other["result"]["responses"].values())
    assert 1 > near > far > 0
    assert job["provenance"]["fits"] == [fit["id"]]
    drawn(api, job, "loss_curve", "site_shares", "exceedance_map")
    drawn(api, other, "field_map")


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        (
            {"data": DATA | {"sites": DATA["sites"] | {"b": {"x_km": 0, "y_km": 9}}}},
            "sites_mismatch",
        ),
        ({"region": {"expression": "a + z > 30"}}, "unknown_column"),
        ({"k": 50}, "wrong_option"),
        ({"lifetime_from": 2050}, "bad_lifetime"),
    ],
)
def test_a_request_that_does_not_match_its_fit_is_refused(api, fit, changes, code):
    body = {"fit": fit["id"], "region": COUNT} | changes
    assert api.post("/v1/failure-probability", json=body).json()["code"] == code


def test_data_may_spell_the_fit_s_unit_in_another_way(api, fit):
    request = {"fit": fit["id"], "region": COUNT}
    api.run("failure-probability", data=DATA | {"units": {"a": "metres"}}, **request)
    problem = api.refused("failure-probability", data=DATA | {"units": {"a": "ft"}}, **request)
    assert problem["code"] == "units_mismatch"
