import csv

import numpy as np
import pytest

from tests.data import newlyn, shared_frame, shared_path


def series(width, rows=300):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(width, rows)) + rng.normal(size=rows)
    return {f"s{j}": column.tolist() for j, column in enumerate(values)}


def test_newlyn_through_the_server(api):
    data = {"dataset": api.upload(newlyn())["id"]}
    job = api.run("diagnostics", data=data)
    (pair,) = job["result"]["pairs"]
    assert pair["eta"]["value"] == pytest.approx(0.905862699154882, rel=1e-7)
    assert pair["eta"]["lower"] < pair["eta"]["value"] <= pair["eta"]["upper"]
    assert [chi["empirical"]["value"] for chi in pair["chi"]] == pytest.approx([113 / 289, 0.25])
    assert pair["verdict"]["class"] == "asymptotic_dependence"
    assert pair["distance_km"] is None
    assert {warning["code"] for warning in job["warnings"]} >= {
        "model_chi_low",
        "serial_dependence",
    }
    assert job["request"]["bootstrap"] == 500
    assert "failure-probability" in job["result"]["summary"]
    (row,) = csv.DictReader(api.get(job["tables"]["pairs"]).text.splitlines())
    assert (row["class"], float(row["eta"])) == ("asymptotic_dependence", pair["eta"]["value"])
    # The second run takes its references from the database.
    assert api.run("diagnostics", data=data)["result"] == job["result"]


def test_buoys_with_almost_no_complete_row(api):
    file = shared_path("data/northsea_buoys_hs.csv")
    dataset = api.upload(file, sites=file.with_suffix(".sites.csv"))["id"]
    job = api.run("diagnostics", data={"dataset": dataset}, verdict=False, bootstrap=0)
    pairs = job["result"]["pairs"]
    assert len(pairs) == 91
    present = shared_frame(file.name).notna()
    for pair in pairs:
        assert pair["n"] == (present[pair["x"]] & present[pair["y"]]).sum()
        assert 0 < pair["eta"]["value"] <= 1
        assert pair["distance_km"] > 0
    assert job["result"]["serial_dependence"]["detected"]


def test_strips_a_lag_and_an_unusable_pair_draw(api):
    data = {
        "series": series(4) | {"_late": [None] * 297 + [1, 2, 3]},
        "time": (np.datetime64("2020-01-01T00:00") + 180 * np.arange(300)).astype(str).tolist(),
        "sites": {name: {"x_km": j % 4, "y_km": 0} for j, name in enumerate([*series(4), "_late"])},
    }
    strips = {"_$x_{": ["s0", "s1", "s2"], "end": ["s3", "_late"]}
    job = api.run(
        "diagnostics", data=data, strips=strips, lag_hours=3, levels=[5, 20, 1e4], bootstrap=0
    )
    assert job["result"]["pairs"][0]["n"] == 299
    assert "pair_not_fitted" in {warning["code"] for warning in job["warnings"]}
    for url in [*job["figures"].values(), *job["tables"].values()]:
        assert api.get(url).status_code == 200
    assert "_$x_{" in api.get(job["figures"]["site_map"]).text


VALUES = {
    "spearman": lambda pair: [pair["spearman"]],
    "kendall": lambda pair: [pair["kendall"]],
    "eta": lambda pair: [*pair["eta"].values(), *pair["chi_bar"].values(), pair["threshold"]],
    "chi": lambda pair: [*pair["chi"][1]["empirical"].values(), *pair["chi"][1]["model"].values()],
    "conditional_chi": lambda pair: [*pair["chi"][1]["conditional"].values()],
}


@pytest.mark.parametrize("measures", [*([name] for name in VALUES), ["spearman", "eta", "chi"]])
def test_only_the_measures_asked_for_are_given(api, measures):
    sites = {name: {"x_km": j, "y_km": 0} for j, name in enumerate(series(3))}
    request = {"data": {"series": series(3), "sites": sites}, "bootstrap": 20, "levels": [10, 30]}
    whole = api.run("diagnostics", **request, verdict=False)
    job = api.run("diagnostics", **request, measures=measures)
    for pair, full in zip(job["result"]["pairs"], whole["result"]["pairs"], strict=True):
        assert pair["verdict"] is None
        for name, values in VALUES.items():
            assert None not in values(full)
            assert values(pair) == [v if name in measures else None for v in values(full)]
    assert "nan" not in job["result"]["summary"]
    assert {w["code"] for w in job["warnings"]} <= {w["code"] for w in whole["warnings"]}
    assert ("eta_by_threshold" in job["figures"]) == ("eta" in measures)
    for url in [job["figures"]["by_distance"], *job["tables"].values()]:
        assert api.get(url).status_code == 200
    for row in csv.DictReader(api.get(job["tables"]["pairs"]).text.splitlines()):
        assert all(row.values())


def test_narrowed_measures_have_a_verdict_if_it_is_asked_for(api):
    data = {"series": series(2)}
    job = api.run("diagnostics", data=data, measures=["spearman", "chi"], verdict=True, bootstrap=0)
    assert job["result"]["pairs"][0]["verdict"]["best_reference"]
    assert api.get(f"/v1/jobs/{job['id']}/report").status_code == 200


def test_a_large_result_is_rounded(api):
    job = api.run("diagnostics", data={"series": series(46, 150)}, verdict=False, bootstrap=0)
    rho = [pair["spearman"] for pair in job["result"]["pairs"]]
    assert len(rho) == 1035
    assert rho == [round(value, 6) for value in rho] != [round(value, 5) for value in rho]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"pairs": [["s0", "nope"]]}, "unknown_column"),
        ({"strips": {"a": ["s0", "s0"]}}, "bad_strip"),
        ({"lag_hours": 3}, "no_time"),
        ({"quantile": 0.99}, "too_few_exceedances"),
        ({"bootstrap": 10**7}, "limit_exceeded"),
    ],
)
def test_refusals(api, options, code):
    assert api.refused("diagnostics", data={"series": series(2)}, **options)["code"] == code
