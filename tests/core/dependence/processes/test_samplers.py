"""A wrong sampler looks plausible, so each is held to its closed-form distribution function."""

import itertools

import numpy as np
import pytest
from scipy import stats

from stormtail.dependence.processes import closed_forms, variates
from stormtail.dependence.processes.pairs import draw_pair
from stormtail.dependence.processes.process import define_process
from stormtail.dependence.processes.sampler import new_sampler

N = 100_000
LEVELS = [(0.2, 0.2), (0.5, 0.5), (0.3, 0.8), (0.9, 0.6), (0.95, 0.95), (0.999, 0.5), (0.5, 0.999)]
PLANE = np.array([[0.0, 0], [30, 5], [4, 3], [-10, 25], [12, -20]])
SIGMA = {"cov11": 500, "cov12": 200, "cov22": 300}


def assert_copula(process, parameter, first, second, dof):
    for u, v in LEVELS:
        if process == "gaussian":
            normal = stats.multivariate_normal(cov=[[1, parameter], [parameter, 1]])
            expected = normal.cdf(stats.norm.ppf([u, v]))
        else:
            x, y = -1 / np.log([u, v])
            expected = np.exp(-closed_forms.exponent_measure(process, parameter, x, y, dof))
        error = np.sqrt(expected * (1 - expected) / len(first))
        assert np.mean((first <= u) & (second <= v)) == pytest.approx(expected, abs=4.2 * error)


@pytest.mark.parametrize("process", ["smith", "schlather", "extremal_t", "logistic", "gaussian"])
@pytest.mark.parametrize("rho", [0.55, 0.9])
def test_pairs(process, rho):
    parameter = float(closed_forms.parameter_for_spearman(process, rho))
    scores = draw_pair(process, parameter, N, np.random.default_rng(1))
    uniform = stats.norm.cdf(scores) if process == "gaussian" else np.exp(scores)
    assert_copula(process, parameter, *uniform, 5.0)
    assert np.corrcoef(uniform)[0, 1] == pytest.approx(rho, abs=0.008)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("smith", SIGMA),
        ("brown_resnick", {"range": 20, "smooth": 0.7}),
        ("brown_resnick", {**SIGMA, "smooth": 1.9}),
        ("schlather", {"range": 30, "smooth": 1.5}),
        ("extremal_t", {**SIGMA, "dof": 3.5}),
        ("extremal_t", {"range": 30, "smooth": 2, "dof": 0.5}),
        ("logistic", {"dependence": 0.4}),
        ("gaussian", {"range": 30}),
    ],
)
def test_every_pair_of_a_field(name, parameters):
    process = define_process(name, parameters)
    uniform = np.exp(-new_sampler(process, PLANE).draw(N, np.random.default_rng(2)))
    for i, j in itertools.combinations(range(len(PLANE)), 2):
        parameter = float(process.pair_parameter(*(PLANE[i] - PLANE[j])))
        assert_copula(name, parameter, uniform[i], uniform[j], process.dof)


def test_a_whole_smith_field_against_its_storm_integral():
    process = define_process("smith", SIGMA)
    rates = new_sampler(process, PLANE).draw(N, np.random.default_rng(3))
    grid = np.stack(np.meshgrid(*[np.arange(-150.0, 150)] * 2), axis=-1)
    storms = [stats.multivariate_normal(site, [[500, 200], [200, 300]]).pdf(grid) for site in PLANE]
    assert 1 / rates.min(axis=0).mean() == pytest.approx(np.max(storms, axis=0).sum(), rel=0.01)


def test_an_inverted_process_has_its_eta():
    process = define_process("brown_resnick", {"range": 20}, inverted=True)
    uniform = np.exp(-new_sampler(process, PLANE).draw(N, np.random.default_rng(4)))
    parameter = process.pair_parameter(*PLANE[1])
    _, eta = closed_forms.chi_and_eta("brown_resnick", parameter, inverted=True)
    assert -np.log1p(-uniform[:2].min(axis=0)).mean() == pytest.approx(eta, rel=0.01)


@pytest.mark.parametrize("name", ["brown_resnick", "schlather"])
@pytest.mark.parametrize("others", [0, 2])
def test_coincident_sites_agree(name, others):
    plane = PLANE[[*range(others), 4, 4]]
    sampler = new_sampler(define_process(name, {"range": 20}), plane)
    rates = sampler.draw(2000, np.random.default_rng(5))
    np.testing.assert_allclose(rates[-1], rates[-2], rtol=1e-6)


def test_schlather_closed_form_and_reach():
    x, y, r = 0.7, 3.0, 0.4
    expected = (1 / x + 1 / y) / 2 * (1 + np.sqrt(1 - 2 * (r + 1) * x * y / (x + y) ** 2))
    assert closed_forms.exponent_measure("schlather", r, x, y) == pytest.approx(expected, rel=1e-12)
    assert np.isnan(closed_forms.parameter_for_spearman("schlather", 0.2))


@pytest.mark.parametrize(
    ("draw", "distribution"),
    [
        (variates.uniforms, stats.uniform),
        (variates.exponentials, stats.expon),
        (variates.normals, stats.norm),
        (lambda count, rng: variates.students(2.5, count, rng), stats.t(2.5, scale=2.5**-0.5)),
    ],
)
def test_variates_are_independent_draws(draw, distribution):
    rng = np.random.default_rng(6)
    uniform = distribution.cdf(np.r_[draw(N, rng), draw(N, rng)])
    assert stats.kstest(uniform, "uniform").pvalue > 0.001
    for lag in (1, 2, 8, N):
        cells = np.histogram2d(uniform[:-lag], uniform[lag:], 20, [[0, 1], [0, 1]])[0]
        assert stats.chi2_contingency(cells).pvalue > 0.001
