import numpy as np
import pytest
from scipy import stats

from stormtail import Condition, fit_conditional_extremes, predict
from stormtail.design.wave_periods import PeriodLaw, is_wave_height, is_wave_period, steepness
from tests.core.design.seas import PERIOD_SPREAD, typical_period

BAND = [0.05, 0.5, 0.95]


@pytest.fixture(scope="module")
def storms():
    """Wind seas of one steepness, among low swells whose periods stop short."""
    rng = np.random.default_rng(0)
    hs = 3 + 1.5 * rng.exponential(size=1500)
    tp = typical_period(hs) * np.exp(PERIOD_SPREAD * rng.normal(size=1500))
    return hs, np.where((hs < 4) & (rng.random(1500) < 0.4), rng.uniform(13, 17, 1500), tp)


@pytest.mark.parametrize("mode", ["at", "above"])
def test_a_predicted_period_keeps_its_band(storms, mode):
    def predicted(name):
        fit = fit_conditional_extremes(
            {"hs": storms[0], name: storms[1]}, given=["hs"], bootstrap=20
        )
        condition = Condition("hs", 10_000, mode=mode)
        found = predict(fit, condition=condition, quantiles=BAND, events_per_year=30)
        return found, [each.level for each in found.responses[name].quantiles]

    (found, periods), (plain, others) = predicted("tp"), predicted("other")
    heights = found.condition.level.value + 1.5 * (mode == "above")
    exact = typical_period(heights) * np.exp(PERIOD_SPREAD * stats.norm.ppf(BAND))
    assert [each.value for each in periods] == pytest.approx(exact, rel=0.08)
    assert periods[1].lower < periods[1].value < periods[1].upper
    assert others[2].value - others[0].value < (exact[2] - exact[0]) / 2
    codes = [{warning.code for warning in each.warnings} for each in (found, plain)]
    assert codes[0] - codes[1] == {"period_from_steepness"}


def test_a_sound_band_is_left_as_it_is(storms):
    hs = storms[0]
    tp = typical_period(hs) * np.exp(PERIOD_SPREAD * np.random.default_rng(1).normal(size=len(hs)))
    fits = (fit_conditional_extremes({"hs": hs, name: tp}, bootstrap=0) for name in ("tp", "other"))
    named, plain = (predict(f, condition=Condition("hs", 10), events_per_year=30) for f in fits)
    assert repr(named.responses["tp"]) == repr(plain.responses["other"])


def test_a_period_is_a_lognormal_that_is_cut_off_at_the_limit():
    periods = PeriodLaw(1.0, 0.3, 0.1, 0.1).quantiles(12, [0.05, 0.5, 0.95])
    centre, least = 1 + 0.3 * np.log(12), np.log(2 * np.pi * 12 / 0.981) / 2
    exact = stats.truncnorm.ppf([0.05, 0.5, 0.95], (least - centre) / 0.1, np.inf, centre, 0.1)
    assert np.log(periods) == pytest.approx(exact)
    assert steepness(12, periods).max() < 0.1
    names = ["Hs", "Tp", "wave period", "Tm02", "VTPK", "tp_dir", "wind", "temp"]
    assert [name for name in names if is_wave_period(name)] == names[1:5]
    assert [name for name in names if is_wave_height(name)] == ["Hs"]
