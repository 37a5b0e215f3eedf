import pytest

SITES = {name: {"x_km": x, "y_km": y} for name, x, y in [("a", 0, 0), ("b", 20, 0), ("c", 5, 30)]}


def test_the_dataset_is_synthetic_and_keeps_its_sites(api):
    job = api.run(
        "simulations", process="schlather", range=20, sites=SITES, n=50, events_per_year=5
    )
    assert (job["request"]["smooth"], job["request"]["scale"]) == (1, "frechet")
    dataset = api.get(f"/v1/datasets/{job['result']['dataset']}").json()
    assert (dataset["synthetic"], dataset["rows"], dataset["observed_years"]) == (True, 50, 10)
    assert {column["name"]: column["site"] for column in dataset["columns"]} == SITES
    assert job["result"]["pairs"][0]["chi"] == pytest.approx(0.437808, abs=1e-6)


@pytest.mark.parametrize(("columns", "n"), [(1, 1), (["wave", "surge"], 1), (3, 20)])
def test_a_process_needs_no_sites(api, columns, n):
    job = api.run("simulations", process="logistic", dependence=0.5, columns=columns, n=n)
    assert job["result"]["n"] == n
    assert all("<svg" in api.get(url).text for url in job["figures"].values())


def test_extreme_storms_from_a_conditional_fit(api):
    made = api.run("simulations", process="gaussian", correlation=0.7, n=3000, scale="laplace")
    data = {"dataset": made["result"]["dataset"], "events_per_year": 100}
    fit = api.run("conditional-extremes", data=data, margins={"model": "laplace"}, bootstrap=0)
    result = api.run("simulations", fit=fit["id"], n=500, given=["x1"], return_period=10)["result"]
    assert result["events_per_year"] == pytest.approx(0.1)
    assert result["columns"][0]["min"] == pytest.approx(6.2146, abs=0.02)
    assert api.refused("simulations", fit=fit["id"], n=5, scale="gumbel")["code"] == "wrong_fit"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "either a `process`"),
        ({"process": "smith", "cov11": 4}, "needs `sites`"),
        ({"process": "smith", "range": 4, "sites": SITES}, "`range` does not belong"),
        ({"process": "logistic", "dependence": 0.5, "quantile": 0.9}, "`quantile` belongs"),
        ({"process": "logistic", "dependence": 0.5, "n": 10**9}, "the limit is"),
        ({"fit": "abc", "cov12": 0}, "`cov12` belongs"),
    ],
)
def test_refusals(api, options, words):
    assert words in api.refused("simulations", **{"n": 10, **options})["detail"]
