import numpy as np
import pytest

from tests.data import newlyn


def series(width):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(width, 400)) + rng.normal(size=400)
    return {f"s{j}": column.tolist() for j, column in enumerate(values)}


def test_newlyn_through_the_server(api):
    job = api.run(
        "dependence-structure", data={"dataset": api.upload(newlyn())["id"]}, bootstrap=40
    )
    result = job["result"]
    assert job["request"]["k"] == result["k"] == [27, 54, 108]
    assert [curve["basis"] for curve in result["q_curves"]] == ["ranks"] * 3 + ["moment"] * 3
    large = (newlyn().rank() > 2894 - 27).any(axis=1)
    assert len(result["spectral_measure"][0]["angles_deg"]) == large.sum()


def test_three_columns_draw_with_a_moment_fit_missing(api):
    data = series(3)
    data["s2"] = [value - 2.3 for value in data["s2"]]
    job = api.run("dependence-structure", data={"series": data}, k=[10, 80], bootstrap=0)
    assert len(job["result"]["q_curves"]) == 3
    assert job["result"]["tails"][-1]["scale"] is None
    assert "no_moment_fit" in {warning["code"] for warning in job["warnings"]}
    for url in [*job["figures"].values(), *job["tables"].values()]:
        assert api.get(url).status_code == 200


@pytest.mark.parametrize(
    ("width", "options", "code"),
    [
        (4, {}, "wrong_column_count"),
        (2, {"k": [300]}, "bad_k"),
        (3, {"at": [[1, 1]]}, "bad_option"),
    ],
)
def test_refusals(api, width, options, code):
    problem = api.refused("dependence-structure", data={"series": series(width)}, **options)
    assert problem["code"] == code
