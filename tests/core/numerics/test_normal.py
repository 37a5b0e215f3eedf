import numpy as np
import pytest
from scipy import special, stats

from stormtail.numerics.normal import mills_ratio, normal_quantile_of_log
from stormtail.numerics.student import student_log_density, student_mills_ratio, student_series


def test_mills_ratio():
    x = np.r_[0, np.geomspace(1e-3, 1e9, 300)]
    expected = np.sqrt(np.pi / 2) * special.erfcx(x / np.sqrt(2))
    np.testing.assert_allclose([mills_ratio(value) for value in x], expected, rtol=1e-13)


def test_normal_quantile():
    p = np.r_[np.geomspace(1e-300, 0.5, 300), np.linspace(0.01, 0.5, 150)]
    found = [normal_quantile_of_log(value) for value in np.log(p)]
    np.testing.assert_allclose(found, special.ndtri(p), rtol=2e-13, atol=2e-13)


@pytest.mark.parametrize("dof", [1.2, 2.0, 5.42, 30.0, 101.0])
def test_student_tail(dof):
    x, series = np.r_[0, np.geomspace(1e-3, 1e3, 200)], student_series(dof)
    log_density = np.array([student_log_density(value, series) for value in x])
    tail = np.exp(log_density) * [student_mills_ratio(value, series) for value in x]
    np.testing.assert_allclose(log_density, stats.t.logpdf(x, dof), rtol=1e-12)
    np.testing.assert_allclose(tail, stats.t.sf(x, dof), rtol=1e-11)
