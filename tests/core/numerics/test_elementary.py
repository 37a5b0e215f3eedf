import numpy as np
import pytest

from stormtail.numerics import elementary

EDGES = [0.0, -0.0, 1.0, -1.0, 5e-324, 1e-310, 1.7e308, np.inf, -np.inf, np.nan, 709.7, -745, 800]


@pytest.mark.parametrize("name", ["exp", "log", "log1p"])
def test_matches_numpy(name):
    rng = np.random.default_rng(0)
    magnitudes = 10 ** rng.uniform(-20, 3, 2000)
    points = np.concatenate([EDGES, magnitudes, -magnitudes, 1 + rng.normal(0, 1e-6, 100)])
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(points)
    found = [getattr(elementary, name)(x) for x in points]
    np.testing.assert_allclose(found, expected, rtol=1e-15, atol=1e-322)
