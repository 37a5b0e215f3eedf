import numpy as np
import pytest

from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail.design.predictions.predict import predict
from stormtail.design.predictions.results import Condition
from tests.data import newlyn

FIT = {"given": ["wave"], "quantile": 0.7, "bootstrap": 20, "stability_quantiles": []}
ABOVE = {"column": "wave", "value": 7.905571, "mode": "above"}


@pytest.fixture(scope="module")
def fit(api):
    data = {"dataset": api.upload(newlyn())["id"]}
    return api.run("conditional-extremes", data=data, seed=5, **FIT)["id"]


def test_a_stored_fit_predicts_as_the_library_does_and_as_texmex(api, fit):
    job = api.run("predictions", fit=fit, condition=ABOVE)
    mean = job["result"]["responses"]["surge"]["mean"]
    own = predict(fit_conditional_extremes(newlyn(), rng=5, **FIT), condition=Condition(**ABOVE))
    assert mean["value"] == pytest.approx(0.316, abs=0.005)
    assert mean["upper"] == pytest.approx(own.responses["surge"].mean.upper)
    assert {warning["code"] for warning in job["warnings"]} == {
        "no_event_rate",
        "serial_dependence",
    }


def test_the_summary_says_first_that_the_fit_is_unsound(api):
    frame = newlyn().assign(surge=np.linspace(0, 1, 2894))
    fit = api.run("conditional-extremes", data={"dataset": api.upload(frame)["id"]}, **FIT)
    job = api.run("predictions", fit=fit["id"], condition=ABOVE)
    assert job["result"]["summary"].startswith("Do not design on this: a fitted shape")


def test_a_rate_may_come_with_the_question(api, fit):
    job = api.run("predictions", fit=fit, joint={"return_period": 10}, events_per_year=100)
    joint = job["result"]["joint"]
    assert (job["request"]["joint"]["at_least"], list(joint["levels"])) == (2, ["wave", "surge"])
    assert joint["perfect_dependence"]["per_year"]["value"] == pytest.approx(0.1)
    assert joint["independence"]["per_year"]["value"] == pytest.approx(1e-4)
    assert 1e-3 < joint["per_year"]["lower"] < joint["per_year"]["upper"] < 0.1


def test_a_zero_probability_is_explained_and_drawn(api, fit):
    job = api.run("predictions", fit=fit, joint={"levels": {"wave": 100, "surge": 100}})
    assert "zero_probability" in {warning["code"] for warning in job["warnings"]}
    assert job["result"]["joint"]["per_event"]["upper"] is None
    assert api.get(job["figures"]["joint_exceedance"]).status_code == 200


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({}, "nothing_to_predict"),
        ({"condition": {"column": "wave", "return_period": 10}}, "no_event_rate"),
        ({"condition": {"column": "surge", "value": 0.5}}, "not_given"),
        ({"condition": ABOVE, "sites": {"new": {"x_km": 0, "y_km": 0}}}, "sites_not_supported"),
        ({"joint": {"levels": {"wave": 8, "tide": 1}}}, "unknown_column"),
    ],
)
def test_refusals_come_at_once(api, fit, options, code):
    response = api.post("/v1/predictions", json={"fit": fit, **options})
    assert (response.status_code, response.json()["code"]) == (422, code)


def test_a_fit_outlives_its_data_and_margins_and_all_routes_give_one_level(api):
    data = {"dataset": api.upload(newlyn()[::3])["id"], "events_per_year": 30}
    margins = api.run("margins", data=data, prior="standard", return_periods=[1000], bootstrap=0)
    level = margins["result"]["columns"]["wave"]["return_levels"][0]["predictive"]
    region = {"expression": "wave > 12"}
    failure = api.run(
        "failure-probability", data=data, region=region, target_per_year=1e-3, bootstrap=0
    )
    assert failure["result"]["target_limit"]["value"] == pytest.approx(level, rel=0.01)
    fits = [
        api.run("conditional-extremes", data=data, margins=choice, **FIT)["id"]
        for choice in ({"fit": margins["id"]}, {"prior": "standard"})
    ]
    condition = {"column": "wave", "return_period": 1000}
    before = api.run("predictions", fit=fits[0], condition=condition)["result"]
    assert api.delete(f"/v1/jobs/{margins['id']}").status_code == 204
    assert api.delete(f"/v1/datasets/{data['dataset']}").status_code == 204
    after = [api.run("predictions", fit=fit, condition=condition)["result"] for fit in fits]
    assert after[0] == before
    assert [each["condition"]["predictive"] for each in after] == pytest.approx([level] * 2)
    assert api.run("simulations", fit=fits[0], n=10)["result"]["n"] == 10
