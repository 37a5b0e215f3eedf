import numpy as np
from scipy import stats

from stormtail.numerics.ranks import average_ranks, sample_quantile, uniform_scores


def test_ranks_match_scipy_with_ties_and_gaps():
    values = np.random.default_rng(0).normal(size=200).round(1)
    values[[0, 77, 199]] = np.nan
    np.testing.assert_array_equal(average_ranks(values), stats.rankdata(values, nan_policy="omit"))


def test_scores_count_only_the_values_present():
    np.testing.assert_allclose(
        uniform_scores(np.array([5, np.nan, 1, 5])), [0.625, np.nan, 0.25, 0.625]
    )


def test_sample_quantiles_are_numpys_to_the_last_digit():
    rng = np.random.default_rng(3)
    for size in (1, 2, 11, 101, 1680):
        values = rng.normal(size=size).round(2)
        for probability in (0, 0.5, 0.7, 0.9, 1, *rng.random(20)):
            assert sample_quantile(values, probability) == np.quantile(values, probability)
