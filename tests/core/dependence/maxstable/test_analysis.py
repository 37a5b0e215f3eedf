from dataclasses import dataclass

import numpy as np
import pytest

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.base.sample import as_sample
from stormtail.base.sites import Sites
from stormtail.dependence.maxstable import likelihood
from stormtail.dependence.maxstable.specification import Model
from stormtail.dependence.processes.simulation import simulate
from stormtail.diagnostics.max_stable import fit_max_stable
from stormtail.margins.transform import EmpiricalMargins, KnownMargins, Standardised
from tests.data import reference, shared_frame, shared_sites

GRID = Sites.from_xy(*np.reshape(np.meshgrid(np.arange(5) * 12.0, np.arange(4) * 12.0), (2, -1)))
LINE = Sites.from_xy([0, 10, 25, 45, 70], [0] * 5)
SIGMA = {"cov11": 900.0, "cov12": 400.0, "cov22": 500.0}


def fit(data, sites, **options):
    return fit_max_stable(data, sites, **{"verdict": False, **options})


def storms(n=1500, sites=LINE, **options):
    return simulate("brown_resnick", sites, n=n, range=40, **options).sample.values


def values(found):
    return {name: each.value for name, each in found.parameters.items()}


def codes(found):
    return [warning.code for warning in found.warnings]


@pytest.mark.parametrize("model", ["smith", "schlather", "brown_resnick", "extremal_t"])
def test_swiss_rainfall_as_spatial_extremes_has_it(model):
    name = "swiss_rainfall.csv"
    found = fit(shared_frame(name), shared_sites(name), model=model, anisotropic=model == "smith")
    expected = reference("max_stable")[name][model]
    assert (found.status, found.censoring_quantile, found.transects) == ("converged", None, ())
    assert values(found) == pytest.approx(expected["estimate"], rel=2e-4)
    assert found.standard_errors == pytest.approx(expected["se"], rel=2e-3)
    assert found.deviance == pytest.approx(expected["deviance"], abs=1e-3)
    assert found.clic == pytest.approx(expected["clic"], abs=0.1)
    table = found.madogram
    for pair in reference("f_madogram")[name]:
        (at,) = np.flatnonzero((table.first == pair["i"] - 1) & (table.second == pair["j"] - 1))
        ours = (table.distance_km[at], table.nu[at], table.theta[at])
        assert ours == pytest.approx((pair["dist"], pair["nu"], pair["theta"]), rel=1e-10)


@pytest.mark.parametrize("name", ["knmi_summer_gusts.csv", "natl_transect_hs.csv"])
def test_real_peaks_fit_with_the_defaults(name):
    found = fit(shared_frame(name), shared_sites(name))
    assert (found.status, found.censoring_quantile) == ("converged", 0.9)


@pytest.mark.parametrize(
    ("model", "inverted", "shape"),
    [
        ("smith", False, {}),
        ("smith", True, {}),
        ("schlather", False, {"smooth": 1.4}),
        ("brown_resnick", True, {"smooth": 1.5}),
        ("extremal_t", False, {"smooth": 1.2, "dof": 3}),
    ],
)
def test_censored_fits_recover_sigma(model, inverted, shape):
    data = simulate(model, GRID, n=6000, inverted=inverted, **SIGMA, **shape).sample
    found = fit(data, GRID, model=model, inverted=inverted, anisotropic=True, transects={})
    for name, truth in (SIGMA | shape).items():
        error = found.standard_errors_with_margins[name]
        assert found.parameters[name].value == pytest.approx(truth, abs=3 * error)
        assert error < 0.3 * truth
    axis = np.linalg.eigh([[900, 400], [400, 500]])[1][:, 1]
    assert found.ellipse.bearing_deg.value == pytest.approx(
        np.degrees(np.arctan2(*axis)) % 180, abs=2
    )


def test_a_grids_transects_agree_with_the_plane():
    data = simulate("smith", GRID, n=4000, **SIGMA).sample
    found = fit(data, GRID, model="smith", anisotropic=True)
    bearings = [round(transect.bearing_deg) for transect in found.transects]
    assert [bearings.count(each) for each in (0, 45, 90, 135)] == [5, 4, 4, 4]
    plane = {each.bearing_deg: each.sigma_km.value for each in found.orientations}
    assert plane[90] == pytest.approx((900 - 400**2 / 500) ** 0.5, rel=0.1)
    for transect, bearing in zip(found.transects, bearings, strict=True):
        assert transect.sigma_km.value == pytest.approx(plane[bearing], rel=0.15)


def test_order_units_and_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(likelihood, "_TERMS_A_PART", 1000)
    data = storms()
    data[np.random.default_rng(0).random(data.shape) < 0.2] = np.nan
    first = fit(data, LINE)
    assert fit(data, LINE, parts=Parts(Threads(2))).parameters == first.parameters
    shuffled = np.log(np.random.default_rng(1).permutation(data))[:, ::-1]
    second = fit(shuffled, Sites(LINE.coordinates[::-1], geographic=False))
    assert values(second) == pytest.approx(values(first), rel=1e-6)
    assert second.standard_errors_with_margins == pytest.approx(
        first.standard_errors_with_margins, rel=1e-3
    )


@pytest.mark.parametrize("held", [["cov11"], ["cov12"], ["cov12", "cov22"], ["smooth"], None])
def test_fixing_parameters_at_their_estimates_leaves_the_rest(held):
    data = simulate("brown_resnick", GRID, n=400, **SIGMA).sample
    free = fit(data, GRID, anisotropic=True, transects={})
    fixed = {name: values(free)[name] for name in held or free.parameters}
    found = fit(data, GRID, anisotropic=True, fixed=fixed, transects={})
    assert found.status == "converged"
    assert values(found) == pytest.approx(values(free), rel=1e-3)
    assert [name for name, each in found.parameters.items() if np.isnan(each.lower)] == list(fixed)


def test_an_isotropic_smith_is_brown_resnick_at_smooth_two():
    smith, other = fit(storms(), LINE, model="smith"), fit(storms(), LINE, fixed={"smooth": 2})
    variance = pytest.approx(values(other)["range"] ** 2 / 2, rel=1e-3)
    assert values(smith) == {"cov11": variance, "cov12": 0, "cov22": variance}


def test_resampling_agrees_with_the_sandwich_that_allows_for_ranks():
    plain, resampled = fit(storms(4000), LINE), fit(storms(4000), LINE, bootstrap=300)
    errors = plain.standard_errors_with_margins
    assert errors == pytest.approx(resampled.standard_errors_with_margins, rel=0.15)
    assert errors["range"] > 1.3 * plain.standard_errors["range"]


def test_known_margins_add_nothing_unless_they_are_ranks_in_disguise():
    known = fit(storms(), LINE, margins=KnownMargins("frechet"))
    assert known.standard_errors == known.standard_errors_with_margins
    ranked = as_sample(storms())
    laplace = EmpiricalMargins().standardise(ranked).laplace
    assert fit(laplace, LINE, margins=KnownMargins()).parameters == fit(ranked, LINE).parameters


def test_repeated_rows_do_not_narrow_the_errors():
    once, thrice = fit(storms(), LINE), fit(np.repeat(storms(), 3, axis=0), LINE)
    assert "serial_dependence" in codes(thrice)
    assert thrice.standard_errors == pytest.approx(once.standard_errors, rel=0.2)


def test_the_posterior_agrees_with_the_sandwich():
    wald, bayes = fit(storms(), LINE), fit(storms(), LINE, method="bayes", iterations=1500)
    assert bayes.convergence.converged
    for name, expected in wald.parameters.items():
        found, width = bayes.parameters[name], expected.upper - expected.lower
        limits = pytest.approx((expected.lower, expected.upper), abs=0.08 * width)
        assert (found.lower, found.upper) == limits


@dataclass(frozen=True)
class WobblyMargins:
    def standardise(self, sample, rows=None, rng=None):
        ranked = EmpiricalMargins().standardise(sample, rows)
        return Standardised(ranked.laplace + (rng.normal(0, 0.5) if rng else 0), ranked.margins)


@pytest.mark.parametrize(
    ("method", "bootstrap"), [("likelihood", 0), ("likelihood", 40), ("bayes", 0)]
)
def test_the_margins_posterior_widens_the_intervals(method, bootstrap):
    options = {"method": method, "bootstrap": bootstrap, "iterations": 500, "chains": 2}
    plain = fit(storms(), LINE, **options).parameters["range"]
    wobbly = fit(storms(), LINE, margins=WobblyMargins(), **options).parameters["range"]
    assert np.log(wobbly.upper / wobbly.lower) > 1.25 * np.log(plain.upper / plain.lower)


def test_clic_finds_the_true_model():
    others = ["smith", "brown_resnick", "schlather", Model("brown_resnick", inverted=True)]
    found = fit(storms(4000), LINE, model="schlather", compare=others)
    assert len(found.comparison) == 4
    assert (found.comparison[0].title, found.comparison[0].delta_clic) == ("Brown-Resnick", 0)


def test_pairs_are_limited_by_distance():
    found = fit(storms(), LINE, max_distance_km=25)
    assert sorted(found.madogram.distance_km) == [10, 15, 20, 25, 25]


def test_a_bound_is_flagged():
    found = fit(simulate("logistic", LINE, n=3000, dependence=0.5).sample, LINE)
    assert (found.status, found.on_bound) == ("on_bound", ("smooth",))
    assert "on_bound" in codes(found)
    assert "bound" in found.summary
    assert np.isnan(found.parameters["smooth"].lower)


@pytest.mark.parametrize("model", ["smith", "schlather", "brown_resnick", "extremal_t"])
@pytest.mark.parametrize("method", ["likelihood", "bayes"])
def test_copies_of_one_series_are_no_success(model, method):
    data = np.repeat(storms(300)[:, :1], 5, axis=1)
    assert fit(data, LINE, model=model, method=method, iterations=100).status != "converged"


def test_a_contradicting_verdict_is_a_warning():
    data, cache = storms(inverted=True), {}
    assert "verdict_contradicts_model" in codes(fit(data, LINE, verdict=True, cache=cache))
    assert codes(fit(data, LINE, inverted=True, verdict=True, cache=cache)) == []


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"anisotropic": True}, "sites_on_a_line"),
        ({"max_distance_km": 5}, "no_pairs"),
        ({"max_distance_km": 12}, "one_distance"),
        ({"censoring_quantile": 0.999}, "too_few_exceedances"),
        ({"censoring_quantile": 1.0}, "bad_option"),
        ({"bootstrap": 5}, "bad_option"),
        ({"fixed": {"dof": 3}}, "bad_parameter"),
        ({"fixed": {"smooth": 2.5}}, "bad_parameter"),
        ({"model": "smith", "fixed": {"cov12": 3}}, "bad_parameter"),
        ({"model": "logistic"}, "unknown_model"),
        ({"transects": {"a": ["x1", "x1"]}}, "bad_transect"),
        ({"transects": {"a": ["x1", "y"]}}, "unknown_column"),
    ],
)
def test_bad_input(options, code):
    with pytest.raises(InputError) as refusal:
        fit(storms(300), LINE, **options)
    assert refusal.value.code == code
