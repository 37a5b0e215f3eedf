import numpy as np
import pytest
from matplotlib.path import Path
from scipy import optimize, stats

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.design.contours import published
from stormtail.design.contours.contours import environmental_contours
from stormtail.design.contours.sea_states import sea_state_contours
from stormtail.design.wave_periods import steepness
from tests.core.design.seas import lognormal_period, sea_states, weibull_height
from tests.data import reference, shared_frame

YEARLY = {"events_per_year": 2922, "return_periods": [1], "bootstrap": 0}
CORRELATION = np.array([[1, 0.6, 0.3], [0.6, 1, 0.6], [0.3, 0.6, 1]])


@pytest.fixture(scope="module")
def seas():
    return sea_states(20, np.random.default_rng(0))


@pytest.fixture(scope="module")
def gaussian():
    return np.random.default_rng(0).multivariate_normal(np.zeros(3), CORRELATION, 60_000)


def codes(found):
    return {warning.code for warning in found.warnings}


@pytest.mark.parametrize("model", ["dnv", "dnv_ml", "omae2020"])
@pytest.mark.parametrize("method", ["iform", "isorm"])
def test_published_models_give_what_virocon_gives(model, method):
    name = "benchmark_a_1996_2005.csv.gz"
    known = reference("contours", "reference_design.json")[name][model]["contours"]
    found = sea_state_contours(
        shared_frame(name), events_per_year=8766, return_periods=[1, 20], method=method,
        model=model,
        holdout=shared_frame("benchmark_a_retained_2006_2017.csv.gz"), bootstrap=0,
    )  # fmt: skip
    theirs = [each for each in known if each["method"] == method]
    for ours, row in zip(found.contours, theirs, strict=True):
        figures = [ours.radius, *ours.points[0], ours.points[:, 1].max()]
        expected = [row[key] for key in ("beta", "max_hs", "tz_at_max_hs", "max_tz")]
        assert figures == pytest.approx(expected, rel=1e-3)
        assert ours.outside.rows == pytest.approx(row["provided_outside"], rel=0.01)
        assert ours.holdout_outside.rows == pytest.approx(row["retained_outside"], rel=0.01)


@pytest.mark.parametrize("model", ["tail", "dnv", "dnv_ml"])
def test_a_known_sea_has_its_exact_contour(seas, model):
    found = sea_state_contours(seas, model=model, **YEARLY)
    (contour,), angles = found.contours, np.radians(np.arange(0, 121, 30))
    hs = weibull_height(contour.radius * np.cos(angles))
    exact = np.c_[hs, lognormal_period(hs, contour.radius * np.sin(angles))]
    assert contour.radius == pytest.approx(stats.norm.isf(1 / 2922))
    assert contour.points[:121:30] == pytest.approx(exact, rel=0.06, abs=0.05)
    assert contour.outside.rows == pytest.approx(contour.outside.expected_rows, rel=0.35)
    assert codes(found) == set()


@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("method", ["iform", "isorm", "highest_density"])
def test_a_gaussian_has_its_ellipsoid(gaussian, method, width):
    found = sea_state_contours(gaussian[:, :width], method=method, load="x1 + x2", **YEARLY)
    (contour,), beta = found.contours, stats.norm.isf(1 / 2922)
    radius = beta if method == "iform" else np.sqrt(stats.chi2.isf(1 / 2922, width))
    whitened = np.linalg.solve(np.linalg.cholesky(CORRELATION[:width, :width]), contour.points.T)
    gaps = np.abs(np.linalg.norm(whitened, axis=0) / radius - 1)
    assert np.median(gaps) < 0.03
    assert gaps.max() < 0.2
    assert contour.load_return_level.value == pytest.approx(beta * 3.2**0.5, rel=0.03)
    share = stats.chi2.sf(radius**2, width)
    assert contour.outside.expected_rows == pytest.approx(60_000 * share)


def test_the_highest_density_region_agrees_with_a_plain_grid(seas):
    found = sea_state_contours(seas, model="dnv", method="highest_density", **YEARLY)
    p, (hs, tz) = found.parameters, np.mgrid[0.005:16:0.01, 1.01:25:0.02]
    mu, sigma = (
        p["mu_a"] + p["mu_b"] * hs ** p["mu_c"],
        p["sigma_a"] + p["sigma_b"] * np.exp(p["sigma_c"] * hs),
    )
    density = stats.weibull_min.pdf(hs, p["shape"], p["location"], p["scale"])
    density *= np.exp(-((np.log(tz) - mu) ** 2) / (2 * sigma**2)) / (sigma * tz)
    ascending = np.sort(density, axis=None)
    inside = density >= ascending[np.searchsorted(ascending.cumsum(), ascending.sum() / 2922)]
    reach = found.contours[0].points.max(axis=0)
    assert reach == pytest.approx([hs[inside].max(), tz[inside].max()], rel=0.005)


@pytest.mark.parametrize("method", ["iform", "highest_density", "direct_sampling"])
def test_what_is_outside_is_outside_the_curve_drawn(seas, method):
    later = sea_states(3, np.random.default_rng(1))
    later["hs"][[100, 101, 102, 5000]] = 25
    function = environmental_contours if method == "direct_sampling" else sea_state_contours
    found = function(seas, method=method, holdout=later, **YEARLY)
    (contour,) = found.contours
    beyond = np.flatnonzero(~Path(contour.points).contains_points(np.c_[later["hs"], later["tz"]]))
    assert contour.holdout_outside.rows == pytest.approx(len(beyond), abs=2)
    assert contour.holdout_outside.storms == pytest.approx(1 + (np.diff(beyond) >= 8).sum(), abs=2)
    assert "reaches 25 in 'hs'" in found.summary


@pytest.mark.parametrize(
    "options",
    [
        {"method": "isorm"},
        {"method": "isorm", "model": "dnv"},
        {"method": "direct_sampling"},
        {"method": "joint_exceedance"},
    ],
)
def test_no_contour_passes_the_breaking_limit(seas, options):
    steep = {"hs": seas["hs"][:9000], "tz": 0.8 * seas["tz"][:9000]}
    function = sea_state_contours if options["method"] == "isorm" else environmental_contours
    options = YEARLY | options | {"return_periods": [100]}
    kept, free = (function(steep, breaking_limit=each, **options) for each in (True, False))
    limit = kept.steepness_limits["tz"]
    assert 0.1 <= limit <= 1 / 7
    assert steepness(*kept.contours[0].points.T).max() <= limit * (1 + 1e-9)
    assert steepness(*free.contours[0].points.T).max() > limit * 1.01
    assert kept.contours[0].points[:, 0].max() == pytest.approx(free.contours[0].points[:, 0].max())
    assert "short_record" in codes(kept)


def test_limits_column_order_and_threads(seas):
    short, options = (
        {name: each[:15_000] for name, each in seas.items()},
        YEARLY | {"bootstrap": 20},
    )
    (contour,) = sea_state_contours(short, **options).contours
    assert (contour.lower.max(axis=0) < contour.points.max(axis=0)).all()
    assert (contour.points.max(axis=0) < contour.upper.max(axis=0)).all()
    top = contour.design_points[0].values["hs"]
    assert (top.lower, top.upper) == pytest.approx((contour.lower[0, 0], contour.upper[0, 0]))
    turned = dict(reversed(short.items()))
    (again,) = sea_state_contours(turned, parts=Parts(Threads(2)), **options).contours
    assert again.upper[:, ::-1] == pytest.approx(contour.upper)


def test_calms_and_other_units_are_named(seas):
    calm = seas["hs"] < 0.5
    data = {"hs": np.where(calm, 0, seas["hs"]), "tz": np.where(calm, 0, seas["tz"])}
    found = sea_state_contours(data, **YEARLY)
    assert codes(found) == {"period_not_positive"}
    assert found.contours[0].points[:, 0].min() == 0
    in_cm = sea_state_contours({"hs": 100 * seas["hs"], "tz": seas["tz"]}, **YEARLY)
    assert codes(in_cm) == {"no_breaking_limit"}


@pytest.mark.parametrize("model", ["dnv", "omae2020"])
def test_published_models_take_a_wind_too(seas, model):
    wind = (3 + 3 * seas["hs"] ** 0.8) * np.random.default_rng(2).weibull(5, len(seas["hs"]))
    found = sea_state_contours(seas | {"wind": wind}, model=model, **YEARLY)
    yearly = [np.quantile(each, 1 - 1 / 2922) for each in (seas["hs"], seas["tz"], wind)]
    assert found.contours[0].points.max(axis=0) == pytest.approx(yearly, rel=0.15)


def test_a_curve_is_that_of_a_general_optimiser():
    x = np.arange(0.25, 6, 0.5)
    y = 0.05 + 0.3 * np.exp(-0.4 * x) + np.random.default_rng(0).normal(0, 0.005, len(x))
    theirs = optimize.curve_fit(lambda x, a, b, c: a + b * np.exp(c * x), x, y, [0, 1, -1])[0]
    ours = published.fit_curve(published._exponential, x, y)
    assert [ours.a, ours.b, ours.c] == pytest.approx(theirs, rel=1e-3)


@pytest.mark.parametrize(
    ("change", "options", "code"),
    [
        (lambda d: {"hs": d["hs"]}, {}, "two_columns_needed"),
        (lambda d: {name: each[:150] for name, each in d.items()}, {}, "too_few_rows"),
        (lambda d: d | {"hs": d["hs"] / 100}, {"model": "dnv"}, "too_few_rows"),
        (lambda d: {"wind": d["hs"], "tz": d["tz"]}, {"model": "dnv"}, "no_wave_height"),
        (dict, {"model": "other"}, "bad_option"),
        (dict, {"method": "direct_sampling"}, "bad_method"),
        (dict, {"holdout": {"hs": [1.0]}}, "unknown_column"),
        (dict, {"holdout": {"hs": [1.0], "tz": [np.nan]}}, "no_rows"),
    ],
)
def test_refusals(seas, change, options, code):
    with pytest.raises(InputError) as refusal:
        sea_state_contours(change(seas), **YEARLY | options)
    assert refusal.value.code == code
