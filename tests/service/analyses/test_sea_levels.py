"""From a tide gauge and a wave buoy to a joint answer for a later sea."""

import numpy as np
import pandas as pd
import pytest

from tests.synthetic_sea import gauge_frame


def codes(thing):
    return {warning["code"] for warning in thing["warnings"]}


@pytest.fixture(scope="module")
def gauge(api):
    frame = gauge_frame(years=4)
    frame.loc[5000, "level [m]"] = -40
    sites = pd.DataFrame({"site": ["level"], "lat": [52.0], "lon": [4.0]})
    return {"dataset": api.upload(frame, sites)["id"]}


@pytest.fixture(scope="module")
def tides(api, gauge):
    return api.run("tides", data=gauge)


def test_tides_make_two_datasets_that_keep_unit_site_and_doubts(api, tides):
    result = tides["result"]
    assert tides["request"]["latitude"] == 52
    made, series = (api.get(f"/v1/datasets/{result[key]}").json() for key in ("dataset", "series"))
    assert [
        (c["name"], c["unit"], c["site"]["lat"]) for c in made["columns"] + series["columns"]
    ] == [(name, "m", 52) for name in ("peak_tide", "skew_surge", "high_water", "tide", "residual")]
    assert made["events_per_year"] == pytest.approx(705.8, abs=0.2)
    assert "lone_spike" in codes(made) & codes(series)


def test_waves_and_levels_become_one_record_with_the_still_water_level_as_a_margin(api, tides):
    high_waters = {"dataset": tides["result"]["dataset"]}
    still = api.run("still-water-levels", data=high_waters, return_periods=[30], at={"rise": 0.5})
    assert codes(still) == {"lone_spike"}
    waves = gauge_frame(years=4)[::3].rename(columns={"level [m]": "hs [m]"})
    waves["hs [m]"] = np.random.default_rng(0).gamma(4, 0.5, len(waves)).round(2)
    joined = api.run(
        "derived-series",
        data=high_waters | {"columns": ["high_water"]},
        join=[{"dataset": api.upload(waves)["id"]}],
        define={"crest": "high_water + hs"},
    )["result"]
    made = api.get(f"/v1/datasets/{joined['dataset']}").json()
    assert [(c["unit"], c["missing"]) for c in made["columns"]] == [("m", 0)] * 3
    assert any(w["message"].startswith("'crest' comes from") for w in made["warnings"])
    assert joined["joins"][0]["tolerance_minutes"] == 90
    storms = api.run("storm-peaks", data={"dataset": made["id"], "columns": ["high_water", "hs"]})
    data, margins = {"dataset": storms["result"]["dataset"]}, {"fit": still["id"]}
    level = still["result"]["return_levels"][0]["predictive"]
    fit = api.run("conditional-extremes", data=data, margins=margins, bootstrap=0)
    asked = api.run(
        "predictions", fit=fit["id"], condition={"column": "high_water", "return_period": 30}
    )
    assert asked["result"]["condition"]["predictive"] == pytest.approx(level, abs=0.02)
    region = {"expression": f"high_water + 0.0001*hs > {level}"}
    failure = api.run(
        "failure-probability",
        data=data,
        region=region,
        margins=margins,
        methods=["predictive"],
        verdict=False,
    )
    assert failure["result"]["estimates"]["predictive"]["per_year"]["value"] == pytest.approx(
        1 / 30, rel=0.2
    )


def test_what_is_lacking_is_named_before_a_job_is_made(api, gauge):
    series = {"series": {"level": [1, 2, 3]}}
    timed = series | {"time": ["2001-01-01", "2001-01-02", "2001-01-03"]}
    for kind, request, code in [
        ("tides", {"data": series, "latitude": 52}, "no_time"),
        ("tides", {"data": timed}, "no_latitude"),
        ("still-water-levels", {"data": gauge}, "not_high_waters"),
        ("derived-series", {"data": series, "join": [gauge]}, "no_time"),
        ("margins", {"data": series, "trend": {"location": ["time"]}}, "no_time"),
        ("margins", {"data": gauge, "at": {"year": 2100}}, "year_without_change"),
    ]:
        assert api.refused(kind, **request)["code"] == code


def test_a_year_column_is_a_time_and_the_fit_is_a_margin_with_its_covariate(api):
    rng, years = np.random.default_rng(0), np.arange(1940, 2020)
    index, shared = rng.normal(size=80), rng.gumbel(size=80)
    frame = pd.DataFrame({"year": years, "index": index})
    for name in "ab":
        noise = np.maximum(shared, rng.gumbel(size=80))
        frame[name] = (3 + 0.01 * (years - 2019) + 0.1 * index + 0.2 * noise).round(3)
    data = {"dataset": api.upload(frame)["id"]}
    steady = api.run("margins", data=data | {"columns": ["a"]}, model="gev", bootstrap=0)
    assert codes(steady) == {"drift"}
    job = api.run(
        "margins",
        data=data,
        model="gev",
        prior="standard",
        trend={"location": ["time", "index"]},
        at={"year": 2040, "covariates": {"index": 1}},
        compare=["gumbel", {"model": "gev", "estimator": "l_moments", "trend": {}}],
        bootstrap=10,
    )
    column = job["result"]["columns"]["a"]
    assert column["trend"]["location"]["time"]["value"] == pytest.approx(0.01, abs=0.003)
    assert column["location"]["value"] == pytest.approx(3.31 + 0.2 * np.log(2), abs=0.2)
    names = ["gev, prior, trend", "gumbel, prior, trend", "gev, L-moments"]
    assert [row["name"] for row in job["result"]["comparison"]] == names * 2
    assert {"trend", "comparison"} <= set(job["figures"]) & set(job["tables"])
    assert api.get(job["links"]["report"]).raise_for_status().text.count("<figure") == 4
    pair = {"data": data | {"columns": ["a", "b"]}, "margins": {"fit": job["id"]}}
    fit = api.run("conditional-extremes", **pair, quantile=0.7, bootstrap=0)
    asked = api.run("predictions", fit=fit["id"], condition={"column": "a", "return_period": 100})
    level = column["return_levels"][1]["predictive"]
    assert asked["result"]["condition"]["predictive"] == pytest.approx(level, abs=0.01)
