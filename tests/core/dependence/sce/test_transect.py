import numpy as np
import pytest

from stormtail.base.parts import SERIAL
from stormtail.base.sample import as_sample
from stormtail.dependence.sce.chains import run_chains
from stormtail.dependence.sce.events import find_events, laplace_threshold
from stormtail.dependence.sce.layout import as_transect
from stormtail.dependence.sce.transect import TransectPosterior, allowed, transect_form
from stormtail.dependence.sce.transect_likelihood import beta_index, lag_terms, new_work, set_lag
from stormtail.margins.transform import EmpiricalMargins
from tests.core.dependence.sce import naive
from tests.data import reference, shared_frame, shared_sites

STEPS = np.array([4, 0, 1, 6, 2, 5])
NATL = "natl_transect_hs.csv"


def posterior_of(values, sites, given=None, parametric=False, keef=False, quantile=0.9):
    laplace = EmpiricalMargins().standardise(as_sample(values)).laplace
    events = find_events(laplace, np.array(given or range(len(sites))), quantile)
    form = transect_form(events, as_transect(sites), parametric)
    return TransectPosterior.of(form, events, keef), laplace


def gappy(**options):
    sites = naive.line(STEPS)
    return posterior_of(naive.with_gaps(naive.gaussian_field(sites, 400)), sites, **options)


@pytest.mark.parametrize("parametric", [False, True])
@pytest.mark.parametrize(("given", "quantile"), [(None, 0.9), ([0, 2], 0.9), (None, 0.6)])
def test_table_matches_the_direct_likelihood(parametric, given, quantile):
    posterior, laplace = gappy(parametric=parametric, given=given, quantile=quantile)
    form = posterior.form
    point = np.random.default_rng(0).uniform(0.05, 0.95, len(form.names))
    by_lag = np.array(form.curves(point, 50.0 * np.arange(1, 7))[:4])
    groups = naive.group_events(laplace, given or range(6), laplace_threshold(quantile) + 1e-12)
    direct = naive.log_likelihood(groups, naive.transect_model(STEPS, by_lag, point[-1]))
    value, gradient = posterior(point)
    assert value == pytest.approx(direct, rel=1e-12 if quantile == 0.9 else 1e-8)
    assert gradient == pytest.approx(naive.slopes(lambda p: posterior(p)[0], point), rel=1e-5)


def test_one_lags_terms_change_as_the_whole_does():
    posterior, _ = gappy()
    table, rng = posterior.table, np.random.default_rng(0)
    point, work = rng.uniform(0.1, 0.9, len(posterior.form.names)), new_work(posterior.table)
    for lag in range(6):
        set_lag(table, point, lag, work)
    for lag in range(6):
        before = posterior(point)[0] - lag_terms(table, point, lag, work)
        point[4 * lag : 4 * lag + 4] = rng.uniform(0.1, 0.9, 4)
        set_lag(table, point, lag, work)
        assert posterior(point)[0] - lag_terms(table, point, lag, work) == pytest.approx(before)


def test_constraints_match_a_check_of_every_point_on_a_grid():
    posterior, laplace = gappy(keef=True)
    groups, rng = naive.group_events(laplace, range(6)), np.random.default_rng(0)
    v, verdicts = posterior.constraints.largest_x, []
    for lag in rng.integers(6, size=150):
        point = rng.uniform(0, 1, 25)
        point[4 * lag + 2] = rng.uniform(-1, 1)
        alpha, beta, mu = point[4 * lag : 4 * lag + 3]
        pairs = [
            np.column_stack([x[:, 0], y[:, j]])
            for site, others, x, y in groups
            for j in np.flatnonzero(np.abs(STEPS[others] - STEPS[site]) == lag + 1)
        ]
        x, y = np.concatenate(pairs).T
        far, near = np.geomspace(v, 1e200, 20_000), np.geomspace(naive.THRESHOLD, 1e6, 50)
        z, z_plus = ((y - alpha * x) / x**beta).max(), (y - x).max()
        keef = (alpha * far + far**beta * z <= far + z_plus).all()
        verdicts.append(keef and (alpha + mu * beta * near ** (beta - 1) >= 0).all())
        assert allowed(posterior.table, posterior.constraints, point, lag, lag + 1) == verdicts[-1]
    assert 20 < sum(verdicts) < 130


@pytest.mark.parametrize("keef", [False, True])
def test_chains_match_importance_sampling_where_bounds_cut_the_posterior(keef):
    sites = naive.line(range(3))
    posterior, _ = posterior_of(naive.gaussian_field(sites, 500, 3), sites, [1], keef=keef)
    top, rng = posterior.maximum(), np.random.default_rng(0)
    draws = run_chains(posterior, top, 4, 8000, 0, SERIAL).points.reshape(-1, 5)
    lower, upper = posterior.form.bounds
    # Any proposal is valid. The posterior is a curved ridge, which needs Student's long tails.
    noise = rng.standard_normal((60_000, 5)) / np.sqrt(rng.chisquare(4, (60_000, 1)) / 4)
    trials = draws.mean(axis=0) + noise @ np.linalg.cholesky(np.cov(draws.T)).T
    inside = ((trials > lower) & (trials < upper)).all(axis=1)
    inside[inside] = [
        allowed(posterior.table, posterior.constraints, p, 0, 1) for p in trials[inside]
    ]
    assert inside.mean() < 0.8
    log_weights = [posterior(p)[0] - top.value for p in trials[inside]]
    weights = np.exp(log_weights + 4.5 * np.log1p((noise[inside] ** 2).sum(axis=1) / 4))
    mean = np.average(trials[inside], axis=0, weights=weights)
    sd = np.sqrt(np.average((trials[inside] - mean) ** 2, axis=0, weights=weights))
    assert (draws.mean(axis=0) - mean) / sd == pytest.approx(0, abs=0.08)
    assert draws.std(axis=0) == pytest.approx(sd, rel=0.06)


def test_atlantic_likelihood_and_maxima_match_the_reference():
    expected, data = reference("sce")[NATL], (shared_frame(NATL), shared_sites(NATL))
    by_lag = np.array([expected[name] for name in ("alpha", "beta", "mu", "sigma")])
    point = np.append(by_lag.T, expected["rho"])
    posterior, _ = posterior_of(*data)
    assert posterior(point)[0] == pytest.approx(expected["log_likelihood"], rel=1e-13)
    assert posterior.maximum().point == pytest.approx(point, abs=1e-3)

    posterior, _ = posterior_of(*data, keef=True)
    holds = [allowed(posterior.table, posterior.constraints, point, k, k + 1) for k in range(13)]
    assert holds == [False] * 4 + [True] * 9
    top, constrained = posterior.maximum(), expected["with_keef_constraint"]
    assert top.value == pytest.approx(constrained["log_likelihood"], abs=0.01)
    assert top.point[beta_index(False, 0) - 1] == pytest.approx(constrained["alpha_1"], abs=1e-3)
