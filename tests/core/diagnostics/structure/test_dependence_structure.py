import numpy as np
import pytest
from scipy import stats

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.base.sample import as_sample
from stormtail.dependence.processes.pairs import draw_logistic
from stormtail.diagnostics.structure import dependence_structure as module
from stormtail.diagnostics.structure.dependence_structure import dependence_structure
from stormtail.diagnostics.structure.estimators import large_events
from tests.data import newlyn


def logistic(width, rows=800, dependence=0.5, seed=0):
    """Gumbel margins, well above zero."""
    return 5 - np.log(draw_logistic(dependence, rows, width, np.random.default_rng(seed)).T)


def values_of(estimates):
    return np.array([estimate.value for estimate in estimates])


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("step", [1e-9, 0.05])
def test_estimators_follow_the_papers_formulas(width, step):
    data, k = np.rint(logistic(width) / step) * step, 32
    gappy = np.vstack([[np.nan] + [99] * (width - 1), data, [99] * (width - 1) + [np.nan]])
    found = dependence_structure(gappy, k=[k], bootstrap=0)
    ranks, n = stats.rankdata(data, axis=0), len(data)
    b, a, shape = np.array([(t.threshold, t.scale, t.shape) for t in found.tails]).T
    standardised = np.maximum(1 + shape * (data - b) / a, 1e-12) ** (1 / shape)
    counts = (
        lambda x: (ranks > n - k * x).any(axis=1).sum(),
        lambda x: (standardised * x > 1).any(axis=1).sum(),
    )
    for count, function, curve, measure in zip(
        counts, found.l_function, found.q_curves, found.spectral_measure, strict=True
    ):
        assert values_of(function.values) == pytest.approx(
            [count(np.array(x)) / k for x in found.at]
        )
        assert measure.mass == function.extremal_coefficient.value == count(np.ones(width)) / k
        for point in np.array(curve.points):
            assert count(point * (1 - 1e-9)) <= k < count(point * (1 + 1e-9))
    scores = 1 / (n + 1 - ranks[(ranks > n - k).any(axis=1)])
    expected = scores / scores.sum(axis=1, keepdims=True)
    points = np.array(found.spectral_measure[0].points)
    assert np.sort(points, axis=0) == pytest.approx(np.sort(expected, axis=0))
    shares = [(points[:, 1:] <= point[1:]).all(axis=1).mean() for point in points]
    assert found.spectral_measure[0].distribution == pytest.approx(shares)
    assert (found.n, "incomplete_rows" in codes(found)) == (n, True)


@pytest.mark.parametrize("width", [2, 3])
def test_the_logistic_l_is_recovered(width):
    found = dependence_structure(logistic(width, 200_000), k=[2000], bootstrap=0)
    for function, curve in zip(found.l_function, found.q_curves, strict=True):
        assert values_of(function.values) == pytest.approx(
            np.linalg.norm(found.at, axis=1), abs=0.04
        )
        assert np.linalg.norm(curve.points, axis=1) == pytest.approx(1, abs=0.05)


def test_full_dependence_and_opposition():
    x = logistic(2)[:, 0]
    same = dependence_structure({"a": x, "b": 3 * x}, k=[20], bootstrap=0)
    assert np.max(same.q_curves[0].points, axis=1) == pytest.approx(1)
    assert same.spectral_measure[1].angles_deg == pytest.approx([45] * 20)
    opposed = dependence_structure({"a": x, "b": 50 - x}, k=[20], bootstrap=0)
    assert opposed.l_function[0].extremal_coefficient.value == 2
    angles = np.array(opposed.spectral_measure[0].angles_deg)
    assert np.minimum(angles, 90 - angles).max() < 2
    assert "no more than chance" in opposed.summary


def test_angle_zero_is_the_first_column():
    x = np.arange(1.0, 101)
    found = dependence_structure({"a": x, "b": np.r_[x[:-1], 0.5]}, k=[5], bootstrap=0)
    assert found.spectral_measure[0].angles_deg[0] == pytest.approx(np.degrees(np.arctan(1 / 100)))


def test_newlyn_tails_are_the_moment_estimates():
    """The shape is that of ReIns 1.0.16."""
    wave = dependence_structure(newlyn(), k=[27], bootstrap=0).tails[0]
    assert (wave.threshold, wave.shape) == pytest.approx((7.96, 0.10652978431580062))


def test_the_shortcut_for_resamples_changes_nothing():
    sample, views = as_sample(logistic(3).round(1)), [(20, "ranks"), (40, "ranks"), (40, "moment")]
    at = module.checked_points(None, 3)
    full, short = (
        module._statistics(large_events(sample, 40, rank_all=choice), views, at)
        for choice in (True, False)
    )
    np.testing.assert_array_equal(full, short)


def test_row_order_and_units_change_nothing():
    data = logistic(2)
    first, second = (dependence_structure(d, bootstrap=0) for d in (data, 100 * data[::-1]))
    assert first.k == (14, 28, 57)
    for one, other in zip(first.q_curves, second.q_curves, strict=True):
        assert np.array(one.points) == pytest.approx(np.array(other.points))


def test_intervals_hold_the_truth_on_any_number_of_threads():
    found = dependence_structure(logistic(2), k=[40], bootstrap=100)
    estimate = found.l_function[0].extremal_coefficient
    assert 1.15 < estimate.lower < np.sqrt(2) < estimate.upper < 1.7
    threaded = dependence_structure(logistic(2), k=[40], bootstrap=100, parts=Parts(Threads(2)))
    assert repr(threaded) == repr(found)


def test_levels_below_datum_leave_the_rank_basis():
    found = dependence_structure(logistic(2) - 100, k=[30], bootstrap=20)
    assert [curve.basis for curve in found.q_curves] == ["ranks"]
    assert codes(found) == {"no_moment_fit"}


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        (logistic(4), {}, "wrong_column_count"),
        (logistic(2)[:9], {}, "too_few_rows"),
        (logistic(2), {"k": [401]}, "bad_k"),
        (logistic(2), {"k": []}, "bad_k"),
        (logistic(2), {"at": [[1, 2]]}, "bad_option"),
        (logistic(2), {"at": [[1, 1], [1]]}, "bad_option"),
        (logistic(2) > 5, {"k": [10]}, "too_many_ties"),
        ({"a": range(50), "b": [1] * 50}, {}, "constant_series"),
    ],
)
def test_bad_input(data, options, code):
    with pytest.raises(InputError) as refusal:
        dependence_structure(data, **options)
    assert refusal.value.code == code
