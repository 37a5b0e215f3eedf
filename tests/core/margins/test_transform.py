import numpy as np
import pytest
from scipy import stats

from stormtail.base.errors import InputError
from stormtail.base.sample import as_sample
from stormtail.margins import scales
from stormtail.margins.moment import fit_moment
from stormtail.margins.transform import EmpiricalMargins, GpdMargins, KnownMargins
from tests.data import newlyn


def test_scales_keep_their_digits_in_both_tails():
    laplace = np.array([-30.0, -1, 0, 2, 30])
    np.testing.assert_allclose(scales.survival_from_laplace(laplace), stats.laplace.sf(laplace))
    frechet = scales.frechet_from_laplace(laplace)
    np.testing.assert_allclose(scales.laplace_from_frechet(frechet), laplace, atol=1e-12)
    assert scales.laplace_from_survival(1e-300) == pytest.approx(stats.laplace.isf(1e-300))


@pytest.mark.parametrize("margins", [EmpiricalMargins(), GpdMargins(0.8)])
def test_the_way_back_returns_the_data(margins):
    values = newlyn().to_numpy(copy=True)
    values[[0, 500, -1], 0] = np.nan
    standard = margins.standardise(as_sample(values))
    for column, laplace, margin in zip(values.T, standard.laplace.T, standard.margins, strict=True):
        survival = scales.survival_from_laplace(laplace)
        np.testing.assert_allclose(margin.level(survival), column, atol=1e-8)
        np.testing.assert_allclose(margin.survival(column), survival, rtol=1e-8)


def test_ranks_do_not_extrapolate():
    margin = EmpiricalMargins().standardise(as_sample(newlyn())).margins[0]
    assert np.isnan([margin.level(1e-6), margin.survival(50.0)]).all()


def test_data_in_their_own_units_are_not_taken_for_laplace():
    with pytest.raises(InputError, match="'wave' is not on the standard laplace scale"):
        KnownMargins("laplace").standardise(as_sample(newlyn()))


def test_moment_estimator_matches_reins_on_newlyn():
    descending = -np.sort(-newlyn()["wave"].to_numpy())
    assert fit_moment(descending, 100) == pytest.approx((6.61, 1.01344807, -0.10201615), rel=1e-7)
