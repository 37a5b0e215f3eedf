import numpy as np
import pytest
from scipy import stats

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.base.sample import as_sample
from stormtail.design.contours.contours import environmental_contours
from stormtail.design.contours.curves import upper_quantiles
from stormtail.margins.climate import At
from stormtail.margins.tail import TailChoice
from stormtail.margins.transform import EmpiricalMargins, GpdMargins, KnownMargins
from tests.core.design.oracle import GaussianModel
from tests.data import newlyn

ONCE_IN_1000 = {"events_per_year": 100, "return_periods": [10], "bootstrap": 0}


@pytest.fixture(scope="module")
def gaussian():
    a, b = np.random.default_rng(0).normal(size=(2, 100_000))
    return {"x": a, "y": 0.6 * a + 0.8 * b}


def test_direct_sampling_of_a_gaussian_is_its_ellipse(gaussian):
    found = environmental_contours(gaussian, load="x + y", **ONCE_IN_1000)
    contour = found.contours[0]
    x, y = contour.points.T
    assert np.hypot(x, (y - 0.6 * x) / 0.8) == pytest.approx(stats.norm.isf(1e-3), rel=0.04)
    assert np.array_equal(contour.points[0], contour.points[-1])
    exact = np.sqrt(3.2) * stats.norm.isf(1e-3)
    assert contour.design_point.load.value == pytest.approx(exact, rel=0.02)
    assert contour.load_return_level.value == pytest.approx(
        contour.design_point.load.value, rel=0.003
    )
    assert "contour_understates_load" not in {warning.code for warning in found.warnings}


def test_both_exceed_each_point_of_a_joint_contour_as_often_as_asked(gaussian):
    found = environmental_contours(
        gaussian, method="joint_exceedance", load="x + y", **ONCE_IN_1000
    )
    points = found.contours[0].points
    exact = [GaussianModel(0.6).exact_joint(stats.norm.sf(point), 2) for point in points]
    assert exact == pytest.approx([1e-3] * len(points), rel=0.2)
    assert "contour_understates_load" in {warning.code for warning in found.warnings}


@pytest.mark.parametrize("method", ["direct_sampling", "joint_exceedance"])
def test_contours_reach_the_marginal_return_levels_within_their_limits(method):
    found = environmental_contours(newlyn(), events_per_year=100, method=method, bootstrap=20)
    margins = GpdMargins(0.9).standardise(as_sample(newlyn())).margins
    assert [contour.period for contour in found.contours] == [10, 100]
    for contour in found.contours:
        expected = [float(margin.level(0.01 / contour.period)) for margin in margins]
        reach = contour.points.max(axis=0)
        assert reach == pytest.approx(expected, rel=1e-3)
        assert (contour.lower.max(axis=0) < reach).all()
        assert (reach < contour.upper.max(axis=0)).all()
        assert contour.points[:, 0].min() > -1e-9


def test_row_order_units_gaps_and_threads():
    def load(data, expression, **options):
        found = environmental_contours(data, load=expression, **ONCE_IN_1000 | options)
        return found.contours[0].design_point.load

    plain = load(newlyn(), "0.3*wave + surge", bootstrap=12)
    assert load(newlyn(), "0.3*wave + surge", bootstrap=12, parts=Parts(Threads(2))) == plain
    moved = newlyn().sample(frac=1, random_state=0) * [1, 1000]
    assert load(moved, "0.3*wave + surge/1000").value == pytest.approx(plain.value, rel=1e-5)
    moved.iloc[[0, 500, -1], 1] = np.nan
    assert load(moved, "0.3*wave + surge/1000").value == pytest.approx(plain.value, rel=0.01)


@pytest.mark.parametrize("method", ["direct_sampling", "joint_exceedance"])
def test_tails_that_miss_the_data_warn(gaussian, method):
    def codes(x):
        data = {"x": x, "y": gaussian["y"][:20_000]}
        options = {"margins": KnownMargins(), "method": method}
        return {w.code for w in environmental_contours(data, **ONCE_IN_1000 | options).warnings}

    x = stats.laplace.ppf(stats.norm.cdf(gaussian["x"][:20_000]))
    gaussian = {"y": stats.laplace.ppf(stats.norm.cdf(gaussian["y"][:20_000]))}
    assert "data_beyond_contour" not in codes(x)
    assert "data_beyond_contour" in codes(np.where(x > 4, 1.5 * x, x))


def test_calms_end_the_contour_at_zero(gaussian):
    calms = {"x": np.maximum(gaussian["x"][:5000], 0), "y": gaussian["y"][:5000]}
    points = environmental_contours(calms, **ONCE_IN_1000).contours[0].points
    assert points[:, 0].min() == pytest.approx(0, abs=0.01)
    assert points[:, 1].min() == pytest.approx(-3.09, abs=0.25)


@pytest.mark.parametrize("joint", [False, True])
def test_quantiles_by_histogram_agree_with_sorting(joint):
    rng = np.random.default_rng(0)
    x, y, weights = rng.exponential(size=(3, 5000))
    weights /= weights.sum()
    directions = np.array([[1.0, 2.0, 0.0, 12.0], [0.5, 0.7, 0.0, 6.0]])
    survivals = np.array([0.01, 0.2])
    found = upper_quantiles(x, y, weights, directions, survivals, joint)
    for (a, b, _, high), levels in zip(directions, found, strict=True):
        values = np.minimum(a * x, b * y) if joint else a * x + b * y
        expected = np.quantile(values, 1 - survivals, weights=weights, method="inverted_cdf")
        assert levels == pytest.approx(expected, abs=high / 4096)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"return_periods": [0.02]}, "bad_return_period"),
        ({"return_periods": []}, "bad_return_period"),
        ({"margins": EmpiricalMargins()}, "margins_without_tail"),
        ({"load": "wave + tide"}, "unknown_column"),
        ({"load": "3"}, "bad_expression"),
        ({"load": "sqrt(surge)"}, "load_undefined"),
        ({"load": "exp(exp(wave))"}, "load_undefined"),
        ({"method": "iform"}, "bad_method"),
        ({"events_per_year": -1}, "bad_event_rate"),
    ],
)
def test_bad_options_are_refused(options, code):
    with pytest.raises(InputError) as refusal:
        environmental_contours(newlyn(), **ONCE_IN_1000 | options)
    assert refusal.value.code == code


def test_the_summary_of_a_contour_on_a_bounded_margin_says_so_first():
    data = {"x": np.linspace(0, 1, 500), "y": np.random.default_rng(0).normal(size=500)}
    assert environmental_contours(data, **ONCE_IN_1000).summary.startswith("Do not design on this")


def test_a_rise_lifts_the_whole_contour(gaussian):
    data = {name: values[:3000] for name, values in gaussian.items()}

    def points(at):
        margins = {"x": TailChoice(quantile=0.9), "y": TailChoice(quantile=0.9, at=at)}
        return environmental_contours(data, margins=margins, **ONCE_IN_1000).contours[0].points

    today, later = points(None), points(At(rise=0.8))
    assert later.max(axis=0) - today.max(axis=0) == pytest.approx([0, 0.8], abs=0.03)
    assert later.min(axis=0) - today.min(axis=0) == pytest.approx([0, 0.8], abs=0.03)
