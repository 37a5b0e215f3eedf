import numpy as np
import pytest
from scipy import stats

from benchmarks import fields
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail.dependence.maxstable.fitted import FittedProcess
from stormtail.dependence.maxstable.joint import JointProcess
from stormtail.dependence.sce.fit import fit_sce
from stormtail.design.loads.inputs import RandomInput
from stormtail.design.spatial import climate, storms
from stormtail.design.spatial.losses import OverSites
from stormtail.design.spatial.risk import spatial_risk
from stormtail.diagnostics.max_stable import fit_max_stable
from stormtail.margins.climate import At
from tests.core.design.oracle import GaussianModel

SITES, RATE = fields.line(4), 20
QUICK = {"stability_quantiles": (), "iterations": 100, "chains": 1}
LEVEL = float(fields.heights(0.01))


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr(climate, "_MOST_DRAWS", 48)


@pytest.fixture(scope="module")
def record():
    return fields.heights(fields.survivals("Gaussian", SITES, 6000, np.random.default_rng(0)))


@pytest.fixture(scope="module")
def fit(record):
    return fit_sce(record, SITES, model="distance", residuals="skewed", bootstrap=12, **QUICK)


def chance(found):
    return found.estimates["predictive"].per_event


def at_least(found, count, survival):
    return found.weights @ ((found.laplace > -np.log(2 * survival)).sum(axis=0) >= count)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_weighted_storms_give_a_known_model_s_joint_tail(count):
    model, rng = GaussianModel(0.7), np.random.default_rng(0)
    found = storms.field_storms(model.fitted.point.dependence, np.arange(3), 100_000, rng)
    assert found.weights.sum() == pytest.approx(1)
    assert at_least(found, count, 1e-3) == pytest.approx(
        model.exact_joint([1e-3] * 3, count), rel=0.1
    )


def test_the_limiting_cases_are_binomial_and_all_or_none():
    unrelated = storms.independent(20, 30_000, np.random.default_rng(0))
    for count in (1, 3, 8):
        expected = stats.binom.sf(count - 1, 20, 0.01)
        assert at_least(unrelated, count, 0.01) == pytest.approx(expected, rel=0.3)
    assert at_least(storms.perfectly_dependent(5, 9000), 5, 1e-6) == pytest.approx(1e-6, rel=0.01)


@pytest.mark.parametrize("model", ["distance", "free"])
def test_drawing_for_all_given_sites_at_once_is_drawing_for_each(record, fit, model):
    if model == "free":
        fit = fit_sce(record[:1000], SITES, model=model, bootstrap=0, **QUICK)
    dependence, rng, x = fit.fitted.point.dependence, np.random.default_rng(0), np.full(30_000, 4.0)
    together = dependence.simulate_each(np.full(len(x), 1), x, np.array([3, 1, 0, 2]), rng)
    alone = dependence.simulate(1, x, np.array([3, 0, 2]), rng).T
    for statistic in (np.cov, lambda rows: np.quantile(rows, [0.05, 0.95], axis=1)):
        assert statistic(together[[0, 2, 3]]) == pytest.approx(statistic(alone), abs=0.1)


def test_a_count_matches_the_record_and_its_parts_add_up(fit, record):
    region = OverSites("count", 2, levels=LEVEL)
    found = spatial_risk(fit, region, events_per_year=RATE, data=record, sites=SITES)
    risk, share = found.spatial, np.mean(record > LEVEL)
    assert chance(found).value == pytest.approx(found.observed_failures / found.n, rel=0.2)
    assert chance(found).lower < found.observed_failures / found.n < chance(found).upper
    assert risk.perfect_dependence == pytest.approx(share, rel=0.2)
    assert risk.independence == pytest.approx(stats.binom.sf(2, 4, share), rel=0.4)
    assert risk.expected_per_year == pytest.approx(4 * share * RATE, rel=0.2)
    assert [point.limit for point in risk.loss_curve] == [0, 1, 2, 3]
    assert risk.loss_curve[2].per_event == chance(found)
    shares = [site.share for site in risk.sites.values()]
    assert sum(shares) == pytest.approx(1)
    assert min(shares[1:3]) > max(shares[0], shares[3])
    assert found.observed_failures == np.count_nonzero((record > LEVEL).sum(axis=1) > 2)
    assert {warning.code for warning in found.warnings} <= {"not_converged"}


def test_a_loss_with_fragilities_matches_the_record_on_any_threads(fit, record):
    values, rng = {"x1": 1.0, "x2": 2.0, "x3": 3.0, "x4": 10.0}, np.random.default_rng(1)
    region = OverSites("loss", 12.5, levels=LEVEL, values=values, log_sd=0.1)
    found = spatial_risk(fit, region, events_per_year=RATE)
    sea = np.tile(record, (50, 1))
    losses = (sea > LEVEL * np.exp(0.1 * rng.normal(size=sea.shape))) @ list(values.values())
    assert chance(found).value == pytest.approx(np.mean(losses > 12.5), rel=0.2)
    assert found.spatial.sites["x4"].exceeded_in_failure == pytest.approx(1)
    again = spatial_risk(fit, region, events_per_year=RATE, parts=Parts(Threads(2)))
    assert chance(again) == chance(found)


def test_a_sum_is_the_same_however_it_is_written_and_takes_inputs_and_a_rise(fit):
    asked = {"events_per_year": RATE, "target_per_year": 0.01}
    found = spatial_risk(fit, OverSites("sum", 42), **asked)
    assert chance(spatial_risk(fit, "x1 + x2 + x3 + x4 > 42")) == chance(found)
    century = found.spatial.return_levels[1]
    assert century.level.value == pytest.approx(found.target_limit.value, rel=0.005)
    assert century.independence < century.level.value < century.perfect_dependence
    risen = spatial_risk(fit, OverSites("sum", 43), at=At(rise={"x1": 1.0}))
    assert chance(risen).value == pytest.approx(chance(found).value, rel=0.05)
    scatter = {"e": RandomInput("normal", 0, 3, "storm")}
    wider = spatial_risk(fit, "x1 + x2 + x3 + x4 + e > 42", inputs=scatter)
    assert chance(wider).value > 1.1 * chance(found).value


def test_a_max_stable_fit_holds_for_common_events_too():
    rng = np.random.default_rng(0)
    record = fields.heights(fields.survivals("Brown-Resnick", SITES, 400, rng))
    fit = fit_max_stable(record, SITES, censoring_quantile=None, verdict=False)
    dependence = fit.fitted.point.dependence
    assert isinstance(dependence, FittedProcess)
    found = storms.field_storms(dependence, np.arange(4), 12_000, rng)
    for survival in (0.4, 1e-4):
        levels = np.full(4, -np.log(2 * survival))
        exact = JointProcess(dependence.process, SITES.plane()).joint_exceedance(
            np.arange(4), levels, 3, 20_000, rng
        )
        assert at_least(found, 3, survival) == pytest.approx(exact, rel=0.08)
    assert chance(spatial_risk(fit, OverSites("max", 4))).value > 0.5


def test_what_a_fit_does_not_model_is_refused(fit, record):
    given_one = fit_conditional_extremes(record[:800], given=["x1"], bootstrap=0)
    for source, region, code in (
        (fit, OverSites("sum", 16), "below_threshold"),
        (fit, "x1 < 3.1", "below_threshold"),
        (fit, "x1 + x9 > 30", "unknown_column"),
        (given_one, "x1 + x2 > 20", "not_given"),
        (fit, OverSites("count", 4, levels=9), "bad_region"),
        (fit, OverSites("count", 1), "bad_region"),
        (fit, OverSites("loss", 1, levels={"x1": 9, "x2": 9}, values={"x1": 2}), "bad_region"),
        (fit, OverSites("loss", 1, levels=9, values=-1), "bad_region"),
        (fit, OverSites("count", 1, return_period=100), "no_event_rate"),
    ):
        with pytest.raises(InputError) as refusal:
            spatial_risk(source, region)
        assert refusal.value.code == code
    found = spatial_risk(given_one, "x1 > 9 and x2 > 9", cache={})
    assert "dependence_taken_as_known" in {warning.code for warning in found.warnings}
