import numpy as np
import pytest
from scipy import signal

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.numerics.resampling import bootstrap, draw_rows, percentile_limits
from stormtail.numerics.serial import serial_dependence

VALUES = np.random.default_rng(0).normal(size=400)


def mean(values, rows, rng):
    return [values[rows].mean()]


def mean_if_first_row_is_even(values, rows, rng):
    if rows[0] % 2:
        raise InputError("odd", "odd")
    return mean(values, rows, rng)


def test_interval_for_a_mean_matches_the_normal_one():
    (estimate,) = bootstrap(mean, VALUES, rows=400, resamples=2000).estimates([VALUES.mean()], 0.95)
    assert estimate.upper - estimate.lower == pytest.approx(3.92 * VALUES.std() / 20, rel=0.06)


def test_threads_and_batches_change_nothing():
    alone = bootstrap(mean, VALUES, rows=400, resamples=30)
    spread = bootstrap(mean, VALUES, rows=400, resamples=30, batch=7, parts=Parts(Threads(3)))
    np.testing.assert_array_equal(alone.values, spread.values)


def test_failed_resamples_are_counted_and_reported():
    replicates = bootstrap(mean_if_first_row_is_even, VALUES, rows=400, resamples=100)
    assert 30 < replicates.failed == 100 - len(replicates.values) < 70
    assert [warning.code for warning in replicates.warnings()] == ["failed_resamples"]


def test_no_resamples_give_no_limits():
    (estimate,) = bootstrap(mean, VALUES, rows=400, resamples=0).estimates([1.0], 0.95)
    assert np.isnan([estimate.lower, estimate.upper]).all()


def test_limits_match_numpy_around_missing_draws():
    draws = np.random.default_rng(1).normal(size=(199, 3))
    draws[::3, 1] = np.nan
    expected = np.nanquantile(draws, [0.05, 0.95], axis=0, method="weibull")
    np.testing.assert_allclose(percentile_limits(draws, 0.9), expected)


def test_blocks_keep_consecutive_rows():
    rows = draw_rows(100, 10, np.random.default_rng(0)).reshape(10, 10)
    assert (np.diff(rows) % 100 == 1).all()


def test_serial_dependence_is_found_only_where_it_is():
    noise = np.random.default_rng(2).normal(size=(20_000, 2))
    assert serial_dependence(noise).block == 1
    dependent = serial_dependence(signal.lfilter([1], [1, -0.9], noise, axis=0))
    assert dependent.inflation == pytest.approx(19, rel=0.25)
    assert dependent.block > 2 * dependent.inflation
