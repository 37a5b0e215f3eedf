import numpy as np
import pytest
from scipy import optimize

from stormtail.numerics.newton import maximise, measure_curvature


def valley(point):
    return -100 * optimize.rosen(point), -100 * optimize.rosen_der(point)


def test_a_curved_valley_with_and_without_an_active_bound():
    lower, start = np.full(4, -2.0), np.full(4, -0.5)
    assert maximise(valley, start, lower, -lower).point == pytest.approx(1, abs=1e-3)
    upper = np.array([2, 0.6, 2, 2])
    bounds = np.column_stack([lower, upper])
    expected = optimize.minimize(optimize.rosen, -start, bounds=bounds, tol=1e-14).x
    top = maximise(valley, -start, lower, upper)
    assert top.converged
    assert top.point == pytest.approx(expected, abs=1e-3)


def test_curvature_is_minus_the_hessian():
    point, wide = np.ones(3), np.full(3, 50.0)
    first = measure_curvature(valley, point, -wide, wide)
    second = measure_curvature(valley, point, -wide, wide, first)
    assert second == pytest.approx(100 * optimize.rosen_hess(point), rel=0.02, abs=300)


def test_an_impossible_start_has_not_converged():
    top = maximise(lambda point: (-np.inf, 0 * point), np.zeros(2), -np.ones(2), np.ones(2))
    assert not top.converged
