"""A fit as a whole thing: stored, carrying its warnings, and taking margins in any spelling."""

import dataclasses
import io

import numpy as np
import pytest
from scipy import stats

import stormtail as st
from benchmarks.joint_climates import JointClimate
from stormtail.base.storage import STORABLE
from stormtail.numerics.fitted import Answers, Fitted
from stormtail.numerics.resampling import percentile_limits

STORMS = JointClimate("logistic", 0.5, (-0.1, -0.1, 0.0)).storms(np.random.default_rng(0))
PAIR = {name: STORMS[name] for name in "ab"}
LINE = st.Sites.from_xy([0, 50, 100], [0, 0, 0])
ASKED = {"joint": st.Joint(return_period=100), "events_per_year": 20, "cache": {}}
# Stored fits name these. A class or field may be added, with a default, but none may go.
STORED = {
    "At": "year rise covariates",
    "Caution": "code message",
    "Change": "at trend last_year",
    "ConditionalDraws": "point block entropy keys coefficients shares",
    "ConditionalModel": "laplace given quantile constrain coefficients dependent",
    "Convolution": "surge levels peaks yearly body clustering",
    "DistanceDependence": "form point quantile",
    "DistanceForm": "sites plane step_km knots_km anisotropic delta_laplace",
    "Evidence": "model threshold values counts rate_count events step past_events past_level "
    "past_values",
    "Exact": "point share",
    "FittedModel": "point draws weights warnings names columns",
    "FittedProcess": "model point sites",
    "FittedRanks": "point share",
    "FittedSpline": "law",
    "FittedTail": "point exceedances evidence prior events_per_year fixed_shape doubts",
    "FittedTrend": "location scale slopes covariance centre reference pivot",
    "KnownMargins": "scale",
    "Listed": "items",
    "MarginDraws": "columns parameters",
    "MaximaEvidence": "model threshold values counts rate_count events floors years",
    "MaximaLaw": "evidence threshold gumbel prior",
    "MixtureMargin": "quantile cells shares",
    "Model": "model inverted anisotropic fixed",
    "NodalCycle": "years peaks trend_per_year mean_at",
    "Prior": "mean sd",
    "RankMargin": "values",
    "Realisation": "dependence margins",
    "Realisations": "dependence margins",
    "Rise": "mean sd",
    "SceDependence": "form point quantile",
    "SkewedForm": "sites plane step_km knots_km anisotropic delta_laplace classes_km",
    "Sites": "coordinates geographic",
    "SplineLaw": "location quantile knots coefficients cell_angles cell_shares",
    "StillWaterLaw": "convolution threshold",
    "Tail": "model threshold exceedance_fraction scale shape",
    "TailMargin": "body tail",
    "TransectForm": "parametric steps step_km lags",
}
FITS = {
    "conditional": lambda **more: st.fit_conditional_extremes(STORMS, bootstrap=12, **more),
    "sce": lambda **more: st.fit_sce(
        STORMS, LINE, bootstrap=12, iterations=100, chains=1, stability_quantiles=(), **more
    ),
    "max-stable": lambda **more: st.fit_max_stable(
        STORMS, LINE, model="smith", censoring_quantile=0.8, verdict=False, **more
    ),
}


@pytest.mark.parametrize("kind", FITS)
@pytest.mark.parametrize("margins", ["empirical", st.TailChoice(prior="standard")])
def test_a_fit_comes_back_whole_from_plain_arrays(kind, margins):
    fitted, file = FITS[kind](margins=margins).fitted, io.BytesIO()
    np.savez(file, allow_pickle=False, **fitted.to_arrays())
    again = Fitted.from_arrays(dict(np.load(io.BytesIO(file.getvalue()), allow_pickle=False)))
    before, after = (st.predict(each, bootstrap=12, **ASKED) for each in (fitted, again))
    assert repr(after) == repr(before)
    assert before.joint.per_event.lower < before.joint.per_event.upper


def test_the_stored_names_stay():
    assert st.fit_sce
    assert st.fit_max_stable
    assert st.predict
    assert st.fit_margins
    assert st.still_water_levels
    for name, stored in STORED.items():
        fields = {field.name: field for field in dataclasses.fields(STORABLE[name]) if field.init}
        assert set(stored.split()) <= set(fields), name
        added = [field for key, field in fields.items() if key not in stored.split()]
        assert all(f.default is not f.default_factory for f in added), f"{name} needs defaults"


def test_warnings_travel_from_the_margins_to_whatever_is_made():
    capped = PAIR | {"b": np.random.default_rng(0).uniform(size=828)}
    margins = st.fit_margins(capped, prior="standard", bootstrap=0)
    fit = st.fit_conditional_extremes(capped, margins=margins, bootstrap=0)
    quick = {"margins": margins, "bootstrap": 0, "events_per_year": 20, "cache": ASKED["cache"]}
    for made in (
        fit,
        st.predict(fit, **ASKED),
        st.draw_storms(fit, 10),
        st.environmental_contours(capped, **quick),
        st.failure_probability(capped, "a + b > 12", methods=["predictive"], **quick),
    ):
        assert "prior_conflict" in {warning.code for warning in made.warnings}


def test_every_spelling_of_margins_is_taken_alike():
    choice = st.TailChoice("gpd", quantile=0.9)
    spellings = st.GpdMargins(0.9), choice, dict.fromkeys(PAIR, choice), st.fit_margins(PAIR)
    rate = {"events_per_year": 20, "bootstrap": 0}
    found = []
    for margins in spellings:
        fit = st.fit_conditional_extremes(PAIR, margins=margins, bootstrap=0)
        failure = st.failure_probability(
            PAIR,
            "a + b > 14",
            margins=margins,
            methods=["conditional_extremes"],
            verdict=False,
            **rate,
        )
        found.append(
            [
                st.predict(fit, condition=st.Condition("a", 100), **rate).condition.level.value,
                failure.estimates["conditional_extremes"].per_event.value,
            ]
        )
    assert found == [pytest.approx(found[0], rel=1e-9)] * 4
    with pytest.raises(st.InputError, match="no 'gev' margins"):
        st.fit_conditional_extremes(PAIR, margins="gev")


def test_equal_weights_give_the_bootstrap_s_limits_and_others_those_of_their_law():
    draws = np.random.default_rng(0).normal(size=(40, 3))
    draws[:5, 1], draws[:35, 2] = np.nan, np.nan
    answers = Answers(np.zeros(3), draws, np.ones(40), np.ones(40, bool))
    np.testing.assert_allclose(answers.quantiles(0.05, 0.95), percentile_limits(draws, 0.9))
    even = np.linspace(-6, 6, 2001)
    weighted = Answers(np.zeros(1), even[:, None], stats.norm.pdf(even - 1), np.ones(2001, bool))
    assert weighted.table(0.95, mean=True)[0] == pytest.approx([1, -0.96, 2.96], abs=0.01)


@pytest.mark.parametrize("noise", [0, 0.02])
def test_opposite_variables_have_alpha_minus_one(noise):
    x, other = np.random.default_rng(0).normal(size=(2, 200))
    fit = st.fit_conditional_extremes({"x": x, "y": noise * other - x}, bootstrap=0)
    alphas = [each.alpha.value for given in fit.fits for each in given.responses.values()]
    assert alphas == pytest.approx([-1, -1], abs=0.05)


def test_a_few_calms_lie_inside_every_contour():
    hs = np.maximum(STORMS["a"] - 2.6, 0)
    found = st.environmental_contours(
        {"hs": hs, "b": STORMS["b"]}, events_per_year=50, return_periods=[1, 50], bootstrap=0
    )
    assert 0.05 < np.mean(hs == 0) < 0.1
    assert [c.points[:, 0].min() for c in found.contours] == pytest.approx([0, 0], abs=2e-3)
    assert "data_beyond_contour" not in {warning.code for warning in found.warnings}


def test_the_predictive_contour_reaches_the_predictive_levels():
    options = {"events_per_year": 20, "return_periods": [1000], "bootstrap": 0}
    margins = st.fit_margins(PAIR, prior="standard", **options)
    found = st.environmental_contours(
        PAIR, margins=st.TailChoice(prior="standard"), load="a + b", cache=ASKED["cache"], **options
    )
    expected = [fit.return_levels[0].predictive for fit in margins.columns.values()]
    contour = found.contours[0]
    assert contour.predictive.max(axis=0) == pytest.approx(expected, rel=0.002)
    assert contour.load_return_level.value < contour.predictive_load < sum(expected)
