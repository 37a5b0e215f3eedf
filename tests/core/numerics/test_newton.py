import numpy as np
import pytest
from scipy import optimize

from stormtail.numerics.newton import Rules, maximise, measure_curvature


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


def test_an_objective_with_its_own_curvature_climbs_out_of_a_saddle():
    def exact(point):
        return *valley(point), 100 * optimize.rosen_hess(point)

    start, lower, upper = np.array([0.0, 1.0]), np.full(2, -2.0), np.array([0.7, 2.0])
    assert np.linalg.eigvalsh(exact(start)[2]).min() < 0
    top = maximise(exact, start, lower, upper, rules=Rules(longest=0.5, kept=0))
    assert top.converged
    assert top.point[0] == 0.7
    assert top.point[1] == pytest.approx(0.49)
    np.testing.assert_array_equal(top.curvature, exact(top.point)[2])


@pytest.mark.parametrize("seed", range(20))
def test_one_step_solves_a_quadratic_in_a_box(seed):
    rng = np.random.default_rng(seed)
    design, target = rng.standard_normal((9, 7)), 3 * rng.standard_normal(9)
    lower, upper, visited = -rng.random(7), rng.random(7), []

    def bowl(point):
        visited.append(point)
        rest = target - design @ point
        return -rest @ rest / 2, design.T @ rest

    start = np.where(rng.random(7) < 0.5, lower, 0)
    top = maximise(bowl, start, lower, upper, curvature=design.T @ design)
    expected = optimize.lsq_linear(design, target, (lower, upper), method="bvls")
    assert top.point == pytest.approx(expected.x, abs=1e-9)
    assert len(visited) == 2


def test_a_curvature_that_is_not_a_number_has_not_converged():
    def broken(point):
        return 0.0, np.ones(2), np.full((2, 2), np.nan)

    assert not maximise(broken, np.zeros(2), -np.ones(2), np.ones(2)).converged
