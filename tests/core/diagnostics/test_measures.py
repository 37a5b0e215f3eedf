import numpy as np
import pytest
from scipy import stats

from stormtail.dependence.conditional.model import fit_pair
from stormtail.diagnostics.conditional_chi import conditional_chi
from stormtail.diagnostics.depths import depth_table, ordered_depths, resampled, tie_pattern
from stormtail.diagnostics.kendall import kendall
from stormtail.diagnostics.measures import Settings, measure
from stormtail.diagnostics.verdict import variance_inflation

PAIR = np.array([[0, 1]])


def awkward(seed, rows, step):
    """Dependent columns with ties, and gaps at both ends and in the middle."""
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(rows, 2)) + 1.2 * rng.normal(size=(rows, 1))
    if seed % 2:
        values[[0, 1, rows // 2], 0] = values[[-1, rows // 3], 1] = np.nan
        values[rng.random(rows) < 0.2, 1] = np.nan
    return np.rint(values / step) * step


def complete(values):
    return values[~np.isnan(values).any(axis=1)]


def pareto(values):
    kept = complete(values)
    return (len(kept) + 1) / stats.rankdata(-kept, axis=0)


CASES = [
    (seed, rows, step)
    for seed, rows in enumerate((256, 999, 4099, 301, 70_001))
    for step in (1e-9, 0.3)
]


@pytest.mark.parametrize(("seed", "rows", "step"), CASES)
def test_measures_match_a_naive_twin(seed, rows, step):
    values = awkward(seed, rows, step)
    scores, levels, quantiles = pareto(values), (10, 33.3), (0.8, 0.5, 0.75)
    found = measure(depth_table(values), PAIR, Settings(quantiles, levels, "hill"))
    least = scores.min(axis=1)
    assert found.n[0] == len(scores)
    assert found.spearman[0] == pytest.approx(stats.spearmanr(scores).statistic, abs=1e-12)
    for j, quantile in enumerate(quantiles):
        u = np.quantile(least, quantile)
        assert found.threshold[0, j] == pytest.approx(u, rel=1e-12)
        assert found.exceedances[0, j] == np.count_nonzero(least > u)
        assert found.unbounded_eta[0, j] == pytest.approx(np.log(least[least > u] / u).mean())
    for j, level in enumerate(levels):
        assert found.chi[0, j] == (least > level).sum() / ((scores > level).sum() / 2)


@pytest.mark.parametrize(("seed", "rows", "step"), CASES)
def test_kendall_matches_scipy(seed, rows, step):
    values = awkward(seed, rows, step)
    expected = stats.kendalltau(*complete(values).T).statistic
    assert kendall(depth_table(values), PAIR)[0] == pytest.approx(expected, abs=1e-12)


def test_pairs_measured_together_match_those_measured_alone():
    values = np.hstack([awkward(0, 5000, 1e-9), awkward(1, 5000, 0.3), awkward(2, 5000, 0.3)])
    table, pairs = depth_table(values), np.column_stack(np.triu_indices(6, 1))
    settings, levels = Settings((0.9, 0.7), (5, 100)), np.array([10.0])
    for of in (
        kendall,
        lambda table, pairs: measure(table, pairs, settings).chi,
        lambda table, pairs: conditional_chi(table, pairs, 0.9, levels),
    ):
        np.testing.assert_array_equal(of(table, pairs), [of(table, p[None])[0] for p in pairs])


def test_a_joint_tail_that_the_rows_tried_misjudge_is_still_found():
    values = awkward(0, 6000, 1e-9)
    values[::4] += 10
    least = pareto(values).min(axis=1)
    found = measure(depth_table(values), PAIR, Settings((0.9,), (100,), "hill"))
    assert found.threshold[0, 0] == pytest.approx(np.quantile(least, 0.9), rel=1e-12)


def test_a_score_equal_to_the_level_is_no_exceedance():
    table = depth_table(np.tile(np.arange(999.0), (2, 1)).T)
    assert measure(table, PAIR, Settings((0.9,), (10,))).joint[0, 0] == 99


@pytest.mark.parametrize("second", [[np.nan] * 30 + [1.0] * 30, [5.0] * 30 + list(range(30))])
def test_no_overlap_or_no_variation_gives_nothing(second):
    table = depth_table(np.column_stack([list(range(30)) + [np.nan] * 30, second]))
    found = measure(table, PAIR, Settings((0.5,), (2,)))
    conditional = conditional_chi(table, PAIR, 0.5, np.array([2.0]))
    assert np.isnan([found.spearman[0], found.eta[0, 0], kendall(table, PAIR)[0]]).all()
    assert np.isnan(conditional).all()
    assert variance_inflation(table, PAIR, 3)[0] == 1


def test_a_resample_is_ranked_afresh():
    values = awkward(1, 500, 0.3)
    rows = np.random.default_rng(0).integers(500, size=500)
    np.testing.assert_array_equal(resampled(depth_table(values), rows), depth_table(values[rows]))


@pytest.mark.parametrize(("seed", "step"), [(0, 1e-9), (1, 0.1)])
def test_conditional_chi_matches_the_papers_simulation(seed, step):
    values = awkward(seed, 3000, step)
    x, y = stats.laplace.isf(1 / pareto(values)).T
    above = x > np.quantile(x, 0.9)
    fit = fit_pair(x[above], y[above], constrain=False)
    residuals = (y[above] - fit.alpha * x[above]) / x[above] ** fit.beta
    found = conditional_chi(depth_table(values), PAIR, 0.9, np.array([5.0, 10, 100, 1e4]))[0]
    assert np.isnan(found[0])
    for level, chi in zip((10, 100, 1e4), found[1:], strict=True):
        v = np.log(level / 2)
        drawn = v + stats.expon.ppf((np.arange(4000)[:, None] + 0.5) / 4000)
        expected = np.mean(fit.alpha * drawn + drawn**fit.beta * residuals > v)
        assert chi == pytest.approx(expected, rel=0.004)


def test_rows_repeated_eight_times_are_worth_one():
    values = awkward(0, 20_000, 1e-9)
    assert variance_inflation(depth_table(values), PAIR, 20)[0] == pytest.approx(1, abs=0.1)
    repeated = depth_table(np.repeat(values, 8, axis=0))
    assert variance_inflation(repeated, PAIR, 200)[0] == pytest.approx(8.4, rel=0.1)


def test_a_tie_pattern_carries_over_to_another_size():
    depths = depth_table(awkward(1, 400, 0.3))[1]
    present = np.sort(depths[depths > 0])
    np.testing.assert_array_equal(ordered_depths(tie_pattern(depths), len(present)), present)
    halves = tie_pattern(depth_table(np.array([[1.0, 1, 2, 3]]).T)[0])
    np.testing.assert_array_equal(ordered_depths(halves, 8), [2, 4, 6, 8, 13, 13, 13, 13])
