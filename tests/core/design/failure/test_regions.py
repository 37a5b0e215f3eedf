import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from stormtail.base.errors import InputError
from stormtail.design.loads.regions import Boundary, LoadTable, as_region

POINTS = np.random.default_rng(0).uniform(-2, 6, (3, 200))


@pytest.mark.parametrize(
    ("text", "limit", "sign"),
    [("a + b > 2*2", 4, 1), ("4 < a + b", 4, 1), ("4 - a - b < 0", 0, -1), ("a > 4 - b", 0, 1)],
)
def test_each_way_of_writing_a_comparison_gives_the_same_region(text, limit, sign):
    region = as_region(text)
    assert (region.as_stated(region.limit), region.sign) == (limit, sign)
    np.testing.assert_array_equal(region.load(POINTS[:2]) > region.limit, POINTS[:2].sum(0) > 4)


def test_an_and_or_has_no_load_and_keeps_its_shape_when_balanced():
    region = as_region("a > 1 and not 1000*b < 2000 or c > 5").balanced_on(POINTS)
    a, b, c = POINTS
    assert not region.has_load
    np.testing.assert_array_equal(region.load(POINTS) > 0, (a > 1) & (b > 2) | (c > 5))


def test_a_table_is_multilinear_within_and_beyond_its_grid():
    axes = [[0, 1, 4], [5, 3, 2, 0], [0, 2]]
    loads = np.random.default_rng(1).normal(size=(3, 4, 2))
    expected = RegularGridInterpolator(axes, loads, bounds_error=False, fill_value=None)(POINTS.T)
    for given in (loads, loads.ravel()):
        region = as_region(LoadTable("abc", axes, given, 1))
        np.testing.assert_allclose(region.load(POINTS), expected, atol=1e-12)
    beyond = ((POINTS < 0) | (np.array([[4], [5], [2]]) < POINTS)).any(axis=0)
    np.testing.assert_array_equal(region.extrapolated(POINTS), beyond)


def test_a_boundary_continues_its_end_segments():
    corners = [(3, 0), (1, 2), (0, 2)]
    points = np.array([[-1.0, 2, 5], [3, 0, 0]])
    assert as_region(Boundary("a", "b", corners)).load(points).tolist() == [1, -1, 2]
    assert as_region(Boundary("a", "b", corners, "below")).load(points).tolist() == [-1, 1, -2]


def test_an_undefined_load_counts_as_a_failure():
    region = as_region("sqrt(a) > 3")
    fails = region.load(np.array([[np.nan, 1, -1, 16, np.nan]])) > 3
    assert fails.tolist() == [True, False, True, True, True]


@pytest.mark.parametrize(
    ("region", "words"),
    [
        (LoadTable("ab", [[0, 1], [0, 1, 2]], np.zeros((3, 2)), 1), "2 × 3 finite values"),
        (LoadTable("ab", [[0, 1], [0, 1]], [[0, 1], [2]], 1), "2 × 2 finite values"),
        (LoadTable("ab", [[0, 1], [0, 1]], [0, 1, np.nan, 3], 1), "finite values"),
        (LoadTable("ab", [[0, 1]], [0, 1], 1), "one axis a column"),
        (LoadTable("aa", [[0, 1], [0, 1]], np.eye(2), 1), "twice"),
        (Boundary("a", "b", [(0, 1), (2, 1), (2, 0)]), "none repeated"),
        (Boundary("a", "b", [(0, 1, 2)]), r"\(x, y\)"),
        ("a > 1/0", "not a finite number"),
    ],
)
def test_refusals(region, words):
    with pytest.raises(InputError, match=words):
        as_region(region)
