import numpy as np
import pytest
from scipy import stats

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.base.sites import Sites
from stormtail.dependence.processes.marginal import Gev
from stormtail.dependence.processes.simulation import simulate

SITES = Sites.from_lat_lon([56.0, 56.2, 56.5], [3.0, 3.1, 2.6])


@pytest.mark.parametrize(
    ("scale", "distribution"),
    [
        ("frechet", stats.invweibull(1)),
        ("gumbel", stats.gumbel_r),
        ("laplace", stats.laplace),
        ("exponential", stats.expon),
        ("pareto", stats.pareto(1)),
        ("normal", stats.norm),
        (Gev(6, 1.5, -0.2), stats.genextreme(0.2, 6, 1.5)),
        (Gev(6, 1.5, 0), stats.gumbel_r(6, 1.5)),
    ],
)
def test_scales(scale, distribution):
    drawn, uniform = (
        simulate("schlather", SITES, n=500, range=50, scale=each).sample.values
        for each in (scale, "uniform")
    )
    np.testing.assert_allclose(distribution.cdf(drawn), uniform, rtol=1e-10)


@pytest.mark.parametrize(
    ("process", "options"),
    [
        ("smith", {"cov11": 900}),
        ("extremal_t", {"range": 100, "dof": 4, "inverted": True}),
        ("logistic", {"dependence": 0.7, "inverted": True}),
        ("logistic", {"dependence": 1}),
        ("gaussian", {"correlation": -0.3}),
        ("gaussian", {"range": 80, "smooth": 2}),
    ],
)
def test_the_stated_truth_is_the_samples(process, options):
    found = simulate(process, SITES, n=100_000, scale="uniform", **options)
    for pair in found.pairs:
        x, y = found.sample.column(pair.x), found.sample.column(pair.y)
        assert np.corrcoef(x, y)[0, 1] == pytest.approx(pair.spearman, abs=0.012)
        assert pair.sample_chi_10 == pytest.approx(pair.chi_10, abs=0.015)


def test_threads_do_not_change_the_draws():
    one, two = (
        simulate("logistic", n=900_000, dependence=0.5, parts=Parts(Threads(count))).sample.values
        for count in (1, 2)
    )
    np.testing.assert_array_equal(one, two)


@pytest.mark.parametrize("process", ["smith", "schlather", "gaussian"])
def test_one_site(process):
    found = simulate(process, Sites.from_xy(0, 0), n=20_000, cov11=1, scale="uniform")
    assert found.pairs == ()
    assert stats.kstest(found.sample.values[:, 0], "uniform").pvalue > 0.001


@pytest.mark.parametrize(
    ("process", "sites", "options", "code"),
    [
        ("smith", None, {"cov11": 1}, "sites_missing"),
        ("smith", SITES, {"range": 1}, "bad_parameter"),
        ("smith", SITES, {"cov11": 1, "cov12": 1}, "bad_parameter"),
        ("smith", SITES, {"cov11": 1e-9}, "bad_parameter"),
        ("extremal_t", SITES, {"range": 1}, "missing_parameter"),
        ("schlather", SITES, {"range": 1, "cov11": 1}, "bad_parameter"),
        ("schlather", SITES, {"range": np.nan}, "bad_parameter"),
        ("gaussian", SITES, {"correlation": -0.6}, "bad_parameter"),
        ("gaussian", None, {"correlation": 0.5, "inverted": True}, "bad_parameter"),
        ("logistic", SITES, {"dependence": 0.5, "columns": 2}, "bad_columns"),
        ("logistic", None, {"dependence": 0.5, "scale": "weibull"}, "bad_scale"),
        ("clayton", None, {}, "unknown_process"),
    ],
)
def test_bad_input(process, sites, options, code):
    with pytest.raises(InputError) as refusal:
        simulate(process, sites, n=10, **options)
    assert refusal.value.code == code
