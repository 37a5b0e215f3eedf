import numpy as np
import pytest

from stormtail.numerics.hamiltonian import drift, kick

ROOT = np.linalg.cholesky([[1, 0.9, 0.5], [0.9, 1, 0.6], [0.5, 0.6, 1]])
LOWER, UPPER = np.zeros(3), np.ones(3)


def test_kick():
    momentum, gradient = np.array([1.0, -2, 0.5]), np.array([0.3, 0.1, -4])
    expected = momentum + 0.2 * ROOT.T @ gradient
    assert kick(momentum, gradient, ROOT, 0.2) == pytest.approx(expected @ expected / 2)
    assert momentum == pytest.approx(expected)


def test_bounces_stay_inside_keep_the_energy_and_retrace():
    start, push = np.array([0.2, 0.9, 0.5]), np.array([2.0, -1.5, 3])
    point, momentum = start.copy(), push.copy()
    assert drift(point, momentum, ROOT, LOWER, UPPER, 2.0, np.empty(3))
    assert ((point > LOWER) & (point < UPPER)).all()
    assert momentum @ momentum == pytest.approx(push @ push)
    momentum *= -1
    drift(point, momentum, ROOT, LOWER, UPPER, 2.0, np.empty(3))
    assert (*point, *momentum) == pytest.approx((*start, *-push))
