import numpy as np
import pytest

from benchmarks import fields
from stormtail.base.errors import InputError
from stormtail.dependence import direction
from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail.dependence.sce.fit import fit_sce

QUICK = {"stability_quantiles": (), "margins": "empirical"}


def drawn(count, n, effect):
    return fields.directional_storms(count, n, effect, np.random.default_rng(0))


def test_a_known_curve_is_recovered_and_noise_is_seldom_taken_for_one():
    rng = np.random.default_rng(0)

    def fitted(size):
        angles = rng.uniform(0, 360, 400)
        # Each storm gives three events, which must count as one.
        seen = np.repeat(size * np.sin(np.radians(angles)) + rng.normal(size=400), 3)
        return direction.fit_effect(
            np.repeat(angles, 3), np.arange(1200) // 3, lambda g: (seen - g, 1 + 0 * g), 1.0, rng
        )

    effect = fitted(0.8)
    assert effect.test.varies
    assert effect.value == pytest.approx(0.8 * np.sin(np.radians(effect.directions)), abs=0.25)
    assert np.mean([fitted(0).test.varies for _ in range(100)]) <= 0.1


def test_direction_is_taken_out_of_the_margins():
    values, angles = drawn(1, 8000, 1)
    freed = direction.without_direction(values, angles[:, None])[:, 0]
    for side in (angles < 180, angles >= 180):
        assert np.mean(freed[side] > np.log(5)) == pytest.approx(0.1, abs=0.015)


@pytest.mark.parametrize("effect", [1, 3])
def test_the_range_follows_the_storms_orientation(effect):
    values, angles = drawn(6, 4000, effect)
    options = QUICK | {"iterations": 100, "chains": 1, "bootstrap": 10}
    fit = fit_sce(values, fields.line(6), model="distance", direction=angles, **options)
    by = {each.direction_deg: each for each in fit.by_direction}
    assert fit.direction_test.varies == (effect > 1)
    assert by[270].range_ratio.value / by[0].range_ratio.value == pytest.approx(effect, rel=0.35)
    mean = by[270].lags[0].conditional_mean
    assert mean.lower < mean.value < mean.upper


def test_alpha_follows_it_too_and_the_main_fit_is_unmoved():
    values, angles = drawn(3, 6000, 5)
    angles[:5] = np.nan
    options = QUICK | {"given": ["x1"], "bootstrap": 10}
    fit = fit_conditional_extremes(values, direction=angles, **options)
    response = fit.fits[0].responses["x3"]
    by = {each.direction_deg: each for each in response.by_direction}
    assert response.direction_test.varies
    assert by[270].alpha.value > by[0].alpha.value + 0.15
    assert by[270].conditional_mean.lower > by[0].conditional_mean.value
    assert (
        response.alpha == fit_conditional_extremes(values, **options).fits[0].responses["x3"].alpha
    )
    assert "direction_missing" in {warning.code for warning in fit.warnings}


def test_too_few_storms_and_bad_directions_say_so():
    values, angles = drawn(2, 200, 1)
    fit = fit_conditional_extremes(values, direction=angles, bootstrap=0, **QUICK)
    assert "direction_not_fitted" in {warning.code for warning in fit.warnings}
    for wrong in (angles[:50], angles * 10, np.radians(angles)):
        with pytest.raises(InputError, match="direction"):
            fit_conditional_extremes(values, direction=wrong, bootstrap=0)
