import numpy as np
import pytest
from scipy import stats

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.base.sites import Sites
from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail.design.predictions.predict import predict
from stormtail.design.predictions.results import Condition, Joint
from stormtail.margins.transform import EmpiricalMargins
from tests.core.design.oracle import GaussianModel
from tests.data import newlyn, shared_frame


@pytest.fixture(scope="module")
def fit():
    return fit_conditional_extremes(newlyn(), quantile=0.7, bootstrap=20, stability_quantiles=[])


def codes(result):
    return {warning.code for warning in result.warnings}


def levels(response, field="level"):
    return [getattr(quantile, field).value for quantile in response.quantiles]


def test_matches_texmex_at_newlyn(fit):
    condition = Condition("wave", value=7.905571, mode="above")
    surge = predict(fit, condition=condition, quantiles=[0.05, 0.5, 0.95]).responses["surge"]
    # texmex 2.4.8, predict with 1e5 draws.
    assert levels(surge) == pytest.approx([-0.069, 0.33172, 0.64129], abs=0.005)
    assert surge.mean.value == pytest.approx(0.31600, abs=0.005)
    assert surge.mean.lower < surge.mean.value < surge.mean.upper
    assert surge.independence_mean.value == pytest.approx(newlyn()["surge"].mean(), abs=1e-3)


def test_the_north_sea_example_of_kereszturi():
    a, b = np.random.default_rng(0).normal(size=(2, 100_000))
    heights = 6.66 + 2.48 / -0.23 * ((stats.norm.sf([a, 0.8 * a + 0.6 * b]) / 0.5) ** 0.23 - 1)
    fit = fit_conditional_extremes(heights.T, given=["x1"], bootstrap=0, stability_quantiles=[])
    found = predict(fit, condition=Condition("x1", 100), quantiles=[0.5], events_per_year=30.11)
    median = found.responses["x2"].quantiles[0]
    assert found.condition.level.value == pytest.approx(15.439, abs=0.15)
    assert median.level.value == pytest.approx(14.061, abs=0.35)
    assert median.perfect_dependence.value == pytest.approx(15.439, abs=0.15)
    assert median.independence.value == pytest.approx(6.66, abs=0.05)


def test_quantiles_at_a_level_are_those_of_the_model_at_observed_and_new_sites():
    found = predict(
        GaussianModel(0.8),
        condition=Condition("b", 100),
        quantiles=[0.1, 0.9],
        sites=Sites.from_xy([1.0], [2.0]),
        site_names=["new"],
        events_per_year=10,
    )
    exact = stats.norm.sf(0.8 * stats.norm.isf(1e-3) + 0.6 * stats.norm.ppf([0.1, 0.9]))
    assert list(found.responses) == ["a", "c"]
    assert levels(found.responses["c"]) == pytest.approx(stats.laplace.isf(exact), abs=0.02)
    assert levels(found.sites["new"], "return_period") == pytest.approx(0.1 / exact, rel=0.02)


def test_above_a_level_perfect_dependence_is_the_given_columns_own_tail():
    condition = Condition("a", value=6.0, mode="above")
    response = predict(GaussianModel(0.5), condition=condition, quantiles=[0.5]).responses["b"]
    assert levels(response, "perfect_dependence") == pytest.approx([6 + np.log(2)])
    assert response.perfect_dependence_mean.value == pytest.approx(7, abs=1e-3)


@pytest.mark.parametrize("at_least", [1, 2, 3])
@pytest.mark.parametrize("values", [(7.0, 7.0, 7.0), (9.0, 2.0, 5.0)])
def test_joint_exceedance_matches_quadrature(values, at_least):
    model, survivals = GaussianModel(0.6), stats.laplace.sf(values)
    joint = Joint(at_least=at_least, levels=dict(zip("abc", values, strict=True)))
    found = predict(model, joint=joint, events_per_year=20).joint
    exact = model.exact_joint(survivals, at_least)
    assert found.per_event.value == pytest.approx(exact, rel=0.03)
    assert found.yearly_probability.value == pytest.approx(1 - np.exp(-20 * found.per_event.value))
    assert found.perfect_dependence.per_event.value == pytest.approx(np.sort(survivals)[-at_least])
    independent = GaussianModel(0.0).exact_joint(survivals, at_least)
    assert found.independence.per_event.value == pytest.approx(independent)


def test_one_given_column_is_enough_only_when_all_must_exceed():
    model = GaussianModel(0.6, given=(1,))
    found = predict(model, joint=Joint(return_period=100), events_per_year=10).joint
    assert found.per_event.value == pytest.approx(model.exact_joint([1e-3] * 3, 3), rel=0.03)
    with pytest.raises(InputError, match="no model given 'a'"):
        predict(model, joint=Joint(return_period=100, at_least=2), events_per_year=10)


def test_joint_exceedances_along_a_real_transect_are_those_counted_in_the_data():
    frame = shared_frame("natl_transect_hs.csv")
    fit = fit_conditional_extremes(frame, bootstrap=0, stability_quantiles=[])
    exceeding = (frame.rank() / (len(frame) + 1) > 0.98).sum(axis=1)
    for at_least in (1, 3, 5):
        found = predict(fit, joint=Joint(None, at_least, 1), events_per_year=50).joint
        assert found.per_event.value == pytest.approx((exceeding >= at_least).mean(), rel=0.08)


def test_copies_always_exceed_together():
    wave = newlyn()["wave"]
    fit = fit_conditional_extremes({"a": wave, "b": wave}, bootstrap=0)
    for at_least in (1, 2):
        found = predict(fit, joint=Joint(None, at_least, 50), events_per_year=100)
        assert found.joint.return_period.value == pytest.approx(50)


def test_row_order_units_and_threads_change_nothing(fit):
    asked = {"condition": Condition("wave", 50), "joint": Joint(return_period=5)}
    plain = predict(fit, **asked, events_per_year=100)
    assert predict(fit, **asked, events_per_year=100, parts=Parts(Threads(2))) == plain
    moved = 100 * newlyn().sample(frac=1, random_state=0)
    other = predict(
        fit_conditional_extremes(moved, quantile=0.7, bootstrap=0), **asked, events_per_year=100
    )
    expected = 100 * np.array(levels(plain.responses["surge"]))
    assert levels(other.responses["surge"]) == pytest.approx(expected, rel=1e-4)
    assert other.joint.per_year.value == pytest.approx(plain.joint.per_year.value, rel=1e-3)


def test_empirical_margins_give_rarity_but_no_level_beyond_the_data():
    fit = fit_conditional_extremes(newlyn(), margins=EmpiricalMargins(), bootstrap=20)
    found = predict(fit, condition=Condition("wave", 100), quantiles=[0.99], events_per_year=100)
    top = found.responses["surge"].quantiles[0]
    assert np.isnan([found.condition.level.value, top.level.value, top.level.upper]).all()
    assert top.return_period.value > 30
    assert "beyond_margin" in codes(found)


def test_a_level_that_the_record_cannot_settle_warns(fit):
    short = fit_conditional_extremes(newlyn()[::10], bootstrap=40, stability_quantiles=[])
    asked = {"quantiles": [0.9], "events_per_year": 100}
    assert "wide_interval" in codes(predict(short, condition=Condition("wave", 1e4), **asked))
    assert "wide_interval" not in codes(predict(fit, condition=Condition("wave", 10), **asked))


def test_a_zero_is_explained(fit):
    found = predict(fit, joint=Joint(levels={"wave": 100, "surge": 0.5}))
    assert found.joint.per_event.value == 0
    assert 0 < found.joint.per_event.upper < 1e-9
    assert {"zero_probability", "beyond_end_point", "no_event_rate"} <= codes(found)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({}, "nothing_to_predict"),
        ({"condition": Condition("wave", 100)}, "no_event_rate"),
        ({"condition": Condition("wave", 1e-3), "events_per_year": 10}, "bad_return_period"),
        ({"condition": Condition("wave")}, "bad_condition"),
        ({"condition": Condition("wav", value=8)}, "unknown_column"),
        ({"condition": Condition("wave", value=1)}, "below_threshold"),
        ({"condition": Condition("wave", value=100)}, "beyond_end_point"),
        ({"condition": Condition("wave", value=8), "quantiles": [1]}, "bad_quantile"),
        (
            {"condition": Condition("wave", value=8), "sites": Sites.from_xy(0, 0)},
            "sites_not_supported",
        ),
        ({"joint": Joint()}, "bad_joint"),
        ({"joint": Joint(levels={"wave": 8})}, "bad_joint"),
        ({"joint": Joint(at_least=3, levels={"wave": 8, "surge": 0.5})}, "bad_joint"),
        ({"joint": Joint(levels={"wave": 1, "surge": 0})}, "below_threshold"),
    ],
)
def test_what_the_fit_cannot_answer_is_refused(fit, options, code):
    with pytest.raises(InputError) as refusal:
        predict(fit, **options)
    assert refusal.value.code == code
