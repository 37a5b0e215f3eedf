import math

import numpy as np
import pytest

from stormtail.base.errors import InputError
from stormtail.design.loads import coastal
from stormtail.design.loads.definitions import Definitions, out_of_range
from stormtail.design.loads.expression import parse_load, parse_quantity
from stormtail.design.loads.regions import Boundary, LoadTable, as_region
from tests.data import reference


def value(text, **values):
    return parse_quantity(text).evaluate(values)


def test_overtopping_and_runup_match_another_implementation():
    slope = "hm0, tm10, cot_slope"
    formulas = {
        "breaker_parameter": f"breaker_parameter({slope})",
        "slope_discharge": f"overtopping_slope({slope}, freeboard)",
        "slope_discharge_design": f"overtopping_slope({slope}, freeboard, scatter=1)",
        "runup_2pct": f"runup({slope})",
        "wall_discharge": "overtopping_wall(hm0, freeboard)",
    }
    for case in reference("overtopping", "reference_design.json")["cases"]:
        for name, text in formulas.items():
            assert value(text, **case) == pytest.approx(case[name], rel=1e-12)


@pytest.mark.parametrize("period", [4.0, 11.0])
def test_influence_factors_enter_as_they_are_written(period):
    h, cot, rc, f, beta, b, v = 1.8, 4.0, 2.5, 0.9, 0.8, 0.7, 0.95
    xi = 1 / cot / math.sqrt(2 * math.pi * h / (9.81 * period**2))
    q = math.sqrt(9.81 * h**3) * min(
        0.023 * b * xi * cot**0.5 * math.exp(-((2.7 * rc / (xi * h * b * f * beta * v)) ** 1.3)),
        0.09 * math.exp(-((1.5 * rc / (h * f * beta)) ** 1.3)),
    )
    up = h * min(1.65 * b * f * beta * xi, f * beta * (4 - 1.5 / math.sqrt(b * xi)))
    factors = f"{f}, gamma_b={b}, gamma_beta={beta}"
    found = value(f"overtopping_slope({h}, t, {cot}, {rc}, {factors}, gamma_v={v})", t=period)
    assert found == pytest.approx(q, rel=1e-12)
    assert value(f"runup({h}, t, {cot}, {factors})", t=period) == pytest.approx(up, rel=1e-12)


def test_overtopping_is_defined_in_a_calm_and_rises_steadily_past_the_crest():
    freeboard = np.linspace(3, -2, 501)
    for text in ("overtopping_slope(h, 6, 4, rc)", "overtopping_wall(h, rc)"):
        steps = np.diff(value(text, h=2, rc=freeboard))
        assert 0 < steps.min() < steps.max() < 0.04
        assert value(text, h=0, rc=1) == 0
        assert value(text, h=0, rc=-1) == pytest.approx(1.705, abs=1e-3)


def test_wavelength_solves_the_dispersion_relation():
    depth = np.geomspace(0.01, 1e4, 200)
    k = coastal.wavenumber(9.0, depth)
    np.testing.assert_allclose(9.81 * k * np.tanh(k * depth), (2 * np.pi / 9) ** 2, rtol=1e-8)
    assert value("wavelength(10)") == pytest.approx(156.131, abs=1e-3)
    assert value("steepness(3, wave_period(3, 0.04))") == pytest.approx(0.04)
    assert value("depth_limited(4, d)", d=[-1, 5, 10]).tolist() == [0, 3, 4]


def test_a_formula_says_where_it_is_out_of_range():
    tree = parse_load("1000*overtopping_slope(h, 6, cot, rc)")
    sound = {"h": np.array([1.0, 2.0]), "cot": 4, "rc": 3}
    assert out_of_range([tree], sound, [1, 1], "the rows") == ()
    (caution,) = out_of_range([tree], sound | {"cot": 0.25, "rc": [1, -1]}, [3, 1], "the rows")
    assert "steeper than 1:2" in caution.message
    assert "above the crest, so a weir's flow is added (25% of the rows)" in caution.message


def test_definitions_come_in_any_order_and_serve_every_kind_of_region():
    sheet = Definitions.parsed({"load": "k*wave + level", "level": "surge + 2*k"}, {"k": 0.5})
    points = np.array([[4.0, 8.0], [1.0, 3.0]])
    region = as_region("load > 10*k", sheet)
    assert region.columns == ("wave", "surge")
    assert (region.load(points) - region.limit).tolist() == [-1, 3]
    table = as_region(LoadTable(["wave", "level"], [[0, 9], [0, 3]], [[0, 3], [9, 12]], 5), sheet)
    assert table.load(points) == pytest.approx([6, 12])
    assert table.extrapolated(points).tolist() == [False, True]
    curve = as_region(Boundary("wave", "level", [(0, 3), (10, 3)]), sheet)
    assert curve.load(points).tolist() == [-1, 1]


@pytest.mark.parametrize(
    ("define", "constants", "words"),
    [
        ({"a": "b + 1", "b": "c*x", "c": "a"}, {}, "circular: 'a' needs 'b' needs 'c' needs 'a'"),
        ({"a": "min(a, 3)"}, {}, "'a' needs 'a'"),
        ({"a": "x"}, {"a": 1}, "'a' is already"),
        ({}, {"pi": 3}, "'pi' is already"),
        ({}, {"a": math.nan}, "constant 'a'"),
        ({"a": "x +"}, {}, "definition of 'a'"),
        ({"a": "runup(x, 6)"}, {}, "cot_slope"),
        ({"a": "runup(x, 6, 4, rough=1)"}, {}, "cannot take 'rough'"),
        ({"a": "runup(x, tm10=6, 4)"}, {}, "follows a named one"),
        ({"a": "runup(x, 6, 4, hm0=1)"}, {}, "hm0"),
        ({f"a{i}": f"a{i + 1}*a{i + 1}" for i in range(40)}, {}, "written out"),
    ],
)
def test_refusals_name_the_cause(define, constants, words):
    with pytest.raises(InputError, match=words):
        Definitions.parsed(define, constants)
