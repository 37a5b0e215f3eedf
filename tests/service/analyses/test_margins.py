import io

import numpy as np
import pandas as pd
import pytest

from stormtail.base.sample import as_sample
from stormtail.dependence.conditional.model import fit_given
from stormtail.margins.fit import fit_margins
from stormtail.margins.margin import RankMargin
from stormtail.margins.spline.covariates import Covariates
from stormtail_service.analyses.margins.request import MarginsRequest
from tests.core.margins.directional_storms import draw_storms
from tests.data import shared_path

QUICK = {"iterations": 100, "knots": {"direction": 4}}


def codes(job):
    return {warning["code"] for warning in job["warnings"]}


def inline(frame, **more):
    return {"series": {name: list(frame[name]) for name in frame}, "events_per_year": 50, **more}


def pair(count, seed=0):
    storms = draw_storms(count, seed)
    other = 0.6 * storms["hs"] + np.random.default_rng(seed).gamma(4, 0.4, count)
    return pd.DataFrame({"a": storms["hs"], "b": other, "direction": storms["direction"]})


def dependence(api, data, job):
    request = {"given": ["a"], "quantile": 0.7, "bootstrap": 20, "margins": {"fit": job["id"]}}
    return api.run("conditional-extremes", data={**data, "columns": ["a", "b"]}, **request)


def test_covariates_may_be_a_list():
    request = MarginsRequest(data={"series": {"a": [1]}}, covariates=["season", "wvd"])
    assert request.core_covariates() == Covariates("wvd", season=True)


def test_the_hindcast_gives_a_directional_table_in_three_calls(api):
    upload = api.upload(shared_path("data/norwegian_sea_hindcast_1957_2009.csv.gz"))
    peaks = api.run("storm-peaks", data={"dataset": upload["id"]}, reference=["hs"])["result"]
    request = {"model": "gamma_gpd", "covariates": {"direction": {"hs": "wvd"}}}
    job = api.run("margins", data={"dataset": peaks["dataset"]}, return_periods=[100], **request)
    fit = job["result"]["columns"]["hs"]
    assert fit["covariates"]["convergence"]["converged"]
    table = pd.read_csv(
        io.StringIO(api.get(job["tables"]["return_levels"]).text), index_col="subset"
    )
    # Norway lies to the east, and the record's highest sea, from the south-west, is 16.6 m.
    assert np.isnan(table["level"]["E"])
    assert fit["sectors"][2]["reason"]
    assert table["level_lower"]["all"] < 16.6 < table["level_upper"]["all"]
    assert table["level"].drop("all").idxmax() in ("SW", "W")
    for figure in "levels_by_sector", "parameters_by_direction":
        assert api.get(job["figures"][figure]).status_code == 200


@pytest.mark.parametrize("model", ["gpd", "moment", "weibull", "gamma_gpd"])
def test_a_stored_fit_to_a_longer_record_serves_a_dependence_analysis(api, model):
    long = pair(500)
    short = long.iloc[100:400]
    spline = model == "gamma_gpd"
    options = {"covariates": {"direction": "direction"}, **QUICK} if spline else {}
    job = api.run("margins", data=inline(long), model=model, bootstrap=0, **options)
    assert list(job["result"]["columns"]) == ["a", "b"]
    served = dependence(api, inline(short), job)
    core = {"covariates": Covariates("direction"), **QUICK} if spline else {}
    fit = fit_margins(long if spline else long[["a", "b"]], model=model, bootstrap=0, **core)
    laplace = fit.margins.standardise(as_sample(long[["a", "b"]])).laplace[100:400]
    alpha = served["result"]["fits"][0]["responses"]["b"]["alpha"]
    assert alpha["value"] == pytest.approx(fit_given(laplace, 0, 0.7).alpha[1], abs=1e-6)
    assert alpha["lower"] < alpha["upper"]
    assert ("doubtful_margins" in codes(served)) == spline
    if spline:
        request = {"data": inline(short[["a", "b"]]), "margins": {"fit": job["id"]}}
        assert api.refused("conditional-extremes", **request)["code"] == "covariates_missing"


@pytest.mark.parametrize(
    ("units", "ending"),
    [
        ({"a": "m", "b": "m"}, " Units: m for 'a' and 'b'."),
        ({"a": "m", "b": "cm"}, " Units: m for 'a'; cm for 'b'."),
        ({"b": "ft"}, " Units: ft for 'b'."),
    ],
)
def test_the_summary_ends_with_the_units_that_are_known(api, units, ending):
    job = api.run("margins", data=inline(pair(300)[["a", "b"]], units=units), bootstrap=0)
    assert job["result"]["summary"].endswith(ending)


def test_a_stored_fit_tells_data_that_it_does_not_suit(api):
    frame = pair(300)[["a", "b"]]
    job = api.run("margins", data=inline(frame, units={"a": "m"}), bootstrap=0)
    assert "margins_rate_differs" in codes(dependence(api, inline(frame, events_per_year=5), job))
    for data, code in [
        (inline(frame, units={"a": "ft"}), "margins_mismatch"),
        (inline(frame * 100), "margins_mismatch"),
        (inline(frame.rename(columns={"b": "c"})), "margin_not_fitted"),
    ]:
        refused = api.refused("conditional-extremes", data=data, margins={"fit": job["id"]})
        assert refused["code"] == code


def test_a_long_record_is_stored_small_with_its_tail_and_ranks():
    record = np.sort(np.random.default_rng(0).gamma(2, size=60_000))
    stored = RankMargin(record).compact(3000).values
    assert len(np.unique(stored)) < 7500
    np.testing.assert_array_equal(stored[-3001:], record[-3001:])
    assert stored.sum() == pytest.approx(record.sum(), rel=1e-13)
    assert np.abs(np.searchsorted(record, stored) - np.arange(60_000)).max() < 15


def test_only_columns_that_were_not_asked_for_may_be_left_out(api):
    data = inline(pair(200).assign(flat=1.0))
    job = api.run("margins", data=data, threshold="auto", bootstrap=0)
    assert list(job["result"]["columns"]) == ["a", "b"]
    assert {"directions_skipped", "column_not_fitted"} <= codes(job)
    assert job["request"]["return_periods"] == [10, 100]
    assert api.get(job["figures"]["threshold_choice"]).status_code == 200
    assert (
        api.refused("margins", data={**data, "columns": ["a", "flat"]})["code"] == "constant_series"
    )


SPLINE = {"model": "gamma_gpd", "covariates": {"direction": "direction"}}


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"threshold": {"value": 99}}, "too_few_exceedances"),
        ({"threshold": {"value": {"c": 1}}}, "unknown_column"),
        ({"data": {"series": {"a": [1, 2]}}, "return_periods": [100]}, "no_event_rate"),
        ({"sectors": 8}, "bad_option"),
        ({"covariates": {"direction": "direction"}}, "bad_option"),
        ({"model": "gamma_gpd"}, "no_covariates"),
        ({**SPLINE, "threshold": "auto"}, "bad_threshold"),
        ({**SPLINE, "covariates": {"season": True}}, "no_time"),
        ({**SPLINE, "iterations": 10**9}, "limit_exceeded"),
    ],
)
def test_refusals(api, options, code):
    assert api.refused("margins", **{"data": inline(pair(150)), **options})["code"] == code
