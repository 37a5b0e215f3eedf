import numpy as np
from scipy import stats

from stormtail.numerics.ranks import average_ranks, uniform_scores


def test_ranks_match_scipy_with_ties_and_gaps():
    values = np.random.default_rng(0).normal(size=200).round(1)
    values[[0, 77, 199]] = np.nan
    np.testing.assert_array_equal(average_ranks(values), stats.rankdata(values, nan_policy="omit"))


def test_scores_count_only_the_values_present():
    np.testing.assert_allclose(
        uniform_scores(np.array([5, np.nan, 1, 5])), [0.625, np.nan, 0.25, 0.625]
    )
