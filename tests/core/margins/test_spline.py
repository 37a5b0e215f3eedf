from functools import cache

import numpy as np
import pytest
from scipy import interpolate, stats

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.base.sample import as_sample
from stormtail.events.covariates import Sector, equal_sectors
from stormtail.events.threshold import Threshold
from stormtail.margins.fit import fit_margins
from stormtail.margins.gpd import fit_gpd
from stormtail.margins.posterior import Prior
from stormtail.margins.scales import survival_from_laplace
from stormtail.margins.spline import chain, posterior, subsets
from stormtail.margins.spline.basis import basis, penalty
from stormtail.margins.spline.covariates import Covariates
from stormtail.margins.spline.law import MixtureMargin, law_survival
from stormtail.margins.spline.location import location_coefficients
from stormtail.margins.spline.mixture import mixture_levels
from stormtail.numerics.metropolis import new_proposals
from tests.core.margins import directional_storms as truth


def fit(data, **options):
    defaults = {"covariates": Covariates("direction"), "events_per_year": truth.RATE}
    return fit_margins(data, model="gamma_gpd", **(defaults | options))


@cache
def fitted():
    storms = truth.draw_storms(1680, 0)
    return storms, fit(storms)


def test_the_basis_is_scipys_cubic_b_spline_wrapped_round():
    angles = np.linspace(0, 360, 97)
    element = interpolate.BSpline.basis_element(np.arange(-2, 3), extrapolate=False)
    expected = sum(np.nan_to_num(element(angles / 60 - 5 + turn)) for turn in (-6, 0, 6))
    np.testing.assert_allclose(basis(angles[None], [6])[5], expected, atol=1e-14)
    np.testing.assert_allclose(basis(np.array([angles, angles[::-1]]), [6, 4]).sum(axis=0), 1)


def test_one_covariates_effect_is_penalised_alike_with_or_without_the_other():
    effect = np.random.default_rng(0).normal(size=8)
    both = np.repeat(effect, 6)
    assert both @ penalty([8, 6]) @ both == pytest.approx(effect @ penalty([8]) @ effect)
    assert np.linalg.matrix_rank(penalty([8, 6])) == 47


def test_the_likelihood_matches_scipy():
    storms = truth.draw_storms(200, 1)
    values, p = storms["hs"], truth.true_parameters(storms["direction"])
    logs = np.log([p["threshold"], p["gamma_shape"], p["scale"] * (1 + p["shape"])])
    curves = np.vstack([logs, p["shape"]])
    data = posterior.new_storms(values, np.ones((1, 200)), 0.7, 1e-12)
    body = stats.gamma.logpdf(values, p["gamma_shape"], scale=p["gamma_scale"])
    tail = np.log(0.3) + stats.genpareto.logpdf(values, p["shape"], p["threshold"], p["scale"])
    expected = np.where(values > p["threshold"], tail, body) + np.log(values)
    total = chain.body_log_likelihood(data, curves) + chain.tail_log_likelihood(data, curves)
    assert total == pytest.approx(expected.sum(), abs=1e-3)
    curves[2:] = [[-3.0], [-0.5]]
    assert chain.tail_log_likelihood(data, curves) == -np.inf


def test_without_data_the_chain_samples_the_prior():
    """A wrong Jacobian or proposal ratio in any move would shift λ from its exponential prior."""
    roughness, axes = np.linalg.eigh(penalty([6]))
    roughness = np.maximum(roughness, 0)
    nothing = posterior.new_storms(np.empty(0), np.empty((6, 0)), 0.7, 0.1)
    parts = axes, np.full(6, 10.0), roughness, np.linspace(-3, 3, 6)
    coupling = np.array([2.0 * np.diag(roughness > 1e-9)] * 2)
    guide = chain.Guide(*(np.array([part] * 4) for part in parts), coupling)
    proposals, draws = new_proposals([(0.7, 0.7, 1.5)] * 4), np.empty((300_000, 4, 7))
    start = np.zeros((4, 6)), np.full(4, 100.0)
    chain.run_chain(nothing, guide, proposals, *start, draws, 1, False, np.random.default_rng(0))
    scaled = draws[:, chain.THRESHOLD, -1] * chain.WEIGHT_RATES[chain.THRESHOLD]
    levels = [0.1, 0.5, 0.9]
    assert stats.expon.cdf(np.quantile(scaled, levels)) == pytest.approx(levels, abs=0.015)


def test_mixture_levels_and_margin_invert_the_mixture():
    p = truth.true_parameters(np.arange(0, 360, 30))
    order = "threshold", "gamma_shape", "gamma_scale", "scale", "shape"
    cells = np.array([*(p[name] for name in order), np.zeros(12)])
    shares = np.random.default_rng(0).dirichlet(np.ones(12))
    wanted = np.array([0.999, 0.6, 0.3, 0.1, 1e-4, 1e-12, 1e-16])
    levels = mixture_levels(cells[None], shares[None], 0.7, wanted)[0]
    reached = truth.true_survival(levels[:, None], np.arange(0, 360, 30)) @ shares
    np.testing.assert_allclose(reached, wanted, rtol=1e-6)
    np.testing.assert_allclose(law_survival(cells, 0.7, levels[:, None]) @ shares, reached)
    margin = MixtureMargin(0.7, cells, shares)
    np.testing.assert_allclose(margin.level(wanted), levels, rtol=5e-4)
    np.testing.assert_allclose(margin.survival(margin.level(wanted)), wanted, rtol=1e-6)
    np.testing.assert_array_equal(margin.survival([-1, np.nan, 99]), [1, np.nan, 0])
    assert np.isnan(margin.level(np.nan))


def test_known_directional_parameters_are_recovered():
    column = fitted()[1].columns["hs"]
    assert column.covariates.convergence.converged
    assert column.covariates.location == 0
    curves = column.covariates.by_direction
    for name in "threshold", "gamma_shape", "gamma_scale":
        band, expected = getattr(curves, name), truth.true_parameters(curves.angle)[name]
        assert np.mean((band.lower < expected) & (expected < band.upper)) > 0.8, name
    np.testing.assert_allclose(
        curves.threshold.value, truth.true_parameters(curves.angle)["threshold"], rtol=0.08
    )
    # The tail is judged against a fit that is told the true threshold and the scale's pattern.
    storms = fitted()[0]
    true = truth.true_parameters(storms["direction"])
    excesses = (storms["hs"] - true["threshold"]) / true["scale"]
    factor, shape, _ = fit_gpd(excesses[excesses > 0])
    assert column.shape.value == pytest.approx(shape, abs=0.04)
    expected = factor * truth.true_parameters(curves.angle)["scale"]
    assert np.mean((curves.scale.lower < expected) & (expected < curves.scale.upper)) > 0.8
    assert np.corrcoef(curves.scale.value, expected)[0, 1] > 0.9
    assert not fitted()[1].warnings


def test_transformed_values_are_uniform_in_every_sector():
    storms, found = fitted()
    laplace = found.margins.standardise(as_sample({"hs": storms["hs"]})).laplace[:, 0]
    for sector, reported in zip(equal_sectors(8), found.columns["hs"].sectors, strict=True):
        test = stats.kstest(
            survival_from_laplace(laplace[sector.holds(storms["direction"])]), "uniform"
        )
        assert test.pvalue > 0.05
        assert reported.uniformity_p_value == pytest.approx(test.pvalue, abs=0.02)


def test_the_sectors_rates_add_up():
    column = fitted()[1].columns["hs"]
    assert sum(sector.events_per_year for sector in column.sectors) == pytest.approx(truth.RATE)
    for i, row in enumerate(column.return_levels):
        own = [sector.return_levels[i] for sector in column.sectors]
        assert sum(level.share for level in own) == pytest.approx(1)
        assert max(level.level.value for level in own) < row.level.value


def test_a_generator_takes_a_posterior_draw():
    storms, found = fitted()
    sample, level = as_sample({"hs": storms["hs"]}), found.columns["hs"].return_levels[1].level
    draws = [found.margins.standardise(sample, None, np.random.default_rng(i)) for i in range(25)]
    levels = [draw.margins[0].level(1 / (100 * truth.RATE)) for draw in draws]
    spread = (level.upper - level.lower) / 4
    assert np.median(levels) == pytest.approx(level.value, abs=0.75 * spread)
    assert np.std(levels) == pytest.approx(spread, rel=0.4)
    rows = np.array([5, 5, 0])
    again = found.margins.standardise(sample, rows, np.random.default_rng(0))
    np.testing.assert_allclose(again.laplace, draws[0].laplace[rows])


def test_empty_sparse_and_north_crossing_sectors():
    storms = truth.draw_storms(700, 2)
    direction = storms["direction"]
    kept = ~Sector(60, 120).holds(direction)
    kept[np.flatnonzero(Sector(120, 150).holds(direction))[3:]] = False
    direction[:7] = np.nan
    sectors = [Sector(330, 30), Sector(70, 110), Sector(120, 150)]
    found = fit({k: v[kept] for k, v in storms.items()}, sectors=sectors, iterations=300)
    north, empty, sparse = found.columns["hs"].sectors
    assert north.storms == np.sum((direction >= 330) | (direction < 30))
    assert np.isnan(empty.return_levels[1].level.value)
    assert "No storm" in empty.reason
    assert sparse.storms <= 3
    assert 3 < sparse.return_levels[1].level.value < north.return_levels[1].level.value
    expected = {"empty_sector", "sparse_sector", "missing_direction", "not_converged"}
    assert {warning.code for warning in found.warnings} == expected


def test_units_row_order_and_threads_change_nothing():
    storms = truth.draw_storms(200, 3)
    storms["hs"] = np.round(storms["hs"] * 4) / 4
    other = {"hs": 1024 * storms["hs"][::-1], "direction": storms["direction"][::-1]}
    one = fit(storms, iterations=100, bootstrap=0).columns["hs"]
    two = fit(other, iterations=100, bootstrap=0, parts=Parts(Threads(2))).columns["hs"]
    assert two.shape.value == pytest.approx(one.shape.value)
    assert two.return_levels[1].level.upper == pytest.approx(
        1024 * one.return_levels[1].level.upper
    )


def test_each_column_has_its_own_direction_and_a_season():
    a, b = truth.draw_storms(400, 4), truth.draw_storms(400, 5)
    days = np.sort(np.random.default_rng(0).integers(0, 7305, 400))
    winter = np.exp(0.3 * np.cos(2 * np.pi * days / 365.25))
    data = {
        "a": a["hs"] * winter,
        "b": b["hs"],
        "da": a["direction"],
        "db": (b["direction"] + 180) % 360,
    }
    covariates = Covariates({"a": "da", "b": "db"}, season=True)
    found = fit(
        data,
        covariates=covariates,
        time=days.astype("datetime64[D]"),
        knots={"direction": 5, "season": 4},
        iterations=100,
    )
    assert list(found.columns) == ["a", "b"]
    for name, severest in ("a", 250), ("b", 70):
        curves = found.columns[name].covariates.by_direction
        assert curves.angle[np.argmax(curves.threshold.value)] == pytest.approx(severest, abs=50)
    by_season = found.columns["a"].covariates.by_season.threshold.value
    assert by_season[0] / by_season[36] == pytest.approx(np.exp(0.6), rel=0.15)
    assert sum(month.storms for month in found.columns["a"].months) == 400


@pytest.mark.parametrize(("level", "swing"), [(5.0, 0.0), (5.0, 2.0), (-3.0, 0.0)])
def test_the_gamma_starts_at_the_picking_level(level, swing):
    rng = np.random.default_rng(0)
    angles = rng.uniform(0, 360, (1, 2000))
    picking, splines = level + swing * np.cos(np.radians(angles[0])), basis(angles, [12])
    values = picking + rng.exponential(size=2000)
    location = location_coefficients("x", values, splines, penalty([12]), None) @ splines
    assert (location < values).all()
    np.testing.assert_allclose(location, picking, atol=0.1)


@pytest.mark.parametrize(
    ("change", "options", "code"),
    [
        ({}, {"threshold": "auto"}, "bad_threshold"),
        ({}, {"threshold": Threshold(quantile=0.99)}, "too_few_exceedances"),
        ({}, {"covariates": Covariates(season=True)}, "no_time"),
        ({}, {"covariates": Covariates({"other": "direction"})}, "no_direction"),
        ({}, {"location": 4.0}, "bad_location"),
        ({}, {"knots": {"season": 6}}, "bad_option"),
        ({"direction": np.linspace(0, 999, 200)}, {}, "bad_direction"),
        ({"direction": np.linspace(0, 6.28, 200)}, {}, "bad_direction"),
        ({"hs": np.maximum(np.linspace(-1, 1, 200), 0)}, {}, "tied_exceedances"),
    ],
)
def test_bad_input(change, options, code):
    with pytest.raises(InputError) as error:
        fit(truth.draw_storms(200, 0) | change, **options)
    assert error.value.code == code


def test_a_prior_on_the_mean_shape_acts_as_bayes_rule_says():
    storms, plain = fitted()
    free, found = (
        plain.columns["hs"],
        fit(storms, prior=Prior(0.0, 0.04), bootstrap=0).columns["hs"],
    )
    sd = (free.shape.upper - free.shape.lower) / 3.92
    assert (found.prior.data_mean, found.prior.data_sd) == pytest.approx(
        (free.shape.value, sd), abs=0.015
    )
    # Two normal laws multiplied; the likelihood is only nearly one.
    assert found.shape.value == pytest.approx(free.shape.value / (1 + (sd / 0.04) ** 2), abs=0.02)
    assert found.status == "ok"
    assert found.prior.levels[1].likelihood == pytest.approx(
        free.return_levels[1].level.value, rel=0.02
    )
    for each in (found, *(sector for sector in found.sectors if not sector.reason)):
        row = each.return_levels[1]
        assert 0.99 * row.level.value < row.predictive < row.level.upper
    assert np.isnan(free.sectors[0].return_levels[1].predictive)


def test_the_predictive_level_has_the_stated_mean_rate():
    law = fitted()[1].margins.laws["hs"]
    cells = subsets.Cells(law.cell_angles, law.cell_shares, law.cell_angles < 180)
    (overall,), ((half,),) = subsets.predictive_levels(law, cells, np.array([1e-4]), 1, Parts())
    parameters = law.parameters(law.coefficients, basis(law.cell_angles, law.knots))
    for level, shares in (overall, law.cell_shares), (half, law.cell_shares * cells.in_group[0]):
        mean = (law_survival(parameters, law.quantile, level) @ shares).mean()
        assert mean == pytest.approx(1e-4, rel=1e-4)


def test_the_shape_cannot_be_fixed():
    with pytest.raises(InputError, match="`sd` of 0"):
        fit(fitted()[0], prior=Prior(-0.1, 0))
