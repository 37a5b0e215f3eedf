import io
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from stormtail.base.sites import Sites
from stormtail.dependence.sce.fit import fit_sce
from stormtail.design.predictions.predict import predict
from stormtail.design.predictions.results import Condition
from tests.core.dependence.sce import naive
from tests.data import reference, shared_path

QUICK = {"iterations": 100, "chains": 2, "bootstrap": 0, "stability_quantiles": []}
LINE = naive.line([2, 0, 1, 4])
PLANE = Sites.from_xy([0, 60, 10, 90, 40], [0, 5, 70, 80, 35])


def inline(sites, storms=400):
    names = [f"x{j + 1}" for j in range(len(sites))]
    return {
        "series": dict(zip(names, naive.gaussian_field(sites, storms).T.tolist(), strict=True)),
        "sites": {
            n: {"x_km": x, "y_km": y} for n, (x, y) in zip(names, sites.coordinates, strict=True)
        },
        "events_per_year": 20,
    }


def upload(api, name):
    files = (shared_path(f"data/{name}{ending}") for ending in (".csv", ".sites.csv"))
    return {"dataset": api.upload(*files)["id"]}


def test_atlantic_log_likelihood_and_draws(api):
    data = upload(api, "natl_transect_hs")
    job = api.run("sce", data=data, margins={"model": "empirical"}, bootstrap=0)
    result, expected = job["result"], reference("sce")["natl_transect_hs.csv"]
    assert job["request"]["model"] == result["model"] == "free"
    assert result["log_likelihood"] == pytest.approx(expected["log_likelihood"], abs=2e-3)
    assert result["convergence"]["max_rhat"] < 1.05
    assert result["convergence"]["min_ess"] > 400
    assert result["lags"][0]["alpha"]["lower"] is None
    draws = pd.read_csv(io.BytesIO(api.get(job["tables"]["draws"]).content))
    assert (draws["chain"].max(), draws["sweep"].max()) == (4, job["request"]["iterations"])
    assert draws["alpha[1]"].mean() == pytest.approx(result["lags"][0]["alpha"]["value"])


def test_storm_peaks_of_the_buoys_fit_on_rank_margins(api):
    peaks = api.run("storm-peaks", data=upload(api, "northsea_buoys_hs"))["result"]["dataset"]
    job = api.run("sce", data={"dataset": peaks}, **QUICK)
    assert (job["request"]["model"], job["request"]["margins"]["model"]) == (
        "distance",
        "empirical",
    )
    assert "few_exceedances" in {warning["code"] for warning in job["warnings"]}
    gaps = [lag["chi"]["value"] - lag["observed"]["chi"] for lag in job["result"]["lags"]]
    assert np.abs(gaps).mean() < 0.06


@pytest.mark.parametrize(
    ("sites", "options"),
    [
        (LINE, {"model": "parametric_alpha"}),
        (PLANE, {"anisotropic": True, "residuals": "delta_laplace", "knots": 2}),
    ],
)
def test_a_stored_fit_predicts_as_the_fit_itself(api, sites, options):
    data, options = inline(sites), QUICK | options | {"bootstrap": 12}
    job = api.run("sce", data=data, seed=3, **options)
    condition = {"column": "x1", "return_period": 50}
    stored = api.run("predictions", fit=job["id"], condition=condition)["result"]
    fit = fit_sce(data["series"], sites, rng=3, **options)
    direct = predict(fit, condition=Condition(**condition), events_per_year=20)
    assert stored["responses"]["x2"]["mean"] == pytest.approx(asdict(direct.responses["x2"].mean))
    for name in ("parameters", "profiles", "traces"):
        assert api.get(job["figures"][name]).status_code == 200


def test_the_distance_model_predicts_at_an_unobserved_site(api):
    job = api.run("sce", data=inline(PLANE), knots=2, **QUICK)
    sites = {"near": {"x_km": 3, "y_km": 0}, "far": {"x_km": 100, "y_km": 100}}
    request = {"fit": job["id"], "condition": {"column": "x1", "return_period": 5}, "sites": sites}
    found = api.run("predictions", **request)["result"]["sites"]
    near, far = (found[name]["quantiles"][0]["return_period"]["value"] for name in sites)
    assert near > 3 * far


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"data": {"series": inline(LINE)["series"]}}, "sites_missing"),
        ({"data": inline(PLANE), "model": "free"}, "not_a_transect"),
        ({"data": inline(LINE, 8)}, "too_few_exceedances"),
        ({"given": ["x7"]}, "unknown_column"),
        ({"anisotropic": True}, "anisotropy_unidentified"),
        ({"iterations": 10**9}, "limit_exceeded"),
    ],
)
def test_refusals_come_at_once(api, change, code):
    response = api.post("/v1/sce", json={"data": inline(LINE)} | change)
    assert (response.status_code, response.json()["code"]) == (422, code)
