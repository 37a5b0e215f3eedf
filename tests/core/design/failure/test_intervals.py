from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from benchmarks import petten
from stormtail.base.sample import as_sample
from stormtail.design.failure.preparation import complete_storms
from stormtail.design.failure.probability import failure_probability
from stormtail.design.failure.regions import as_region
from stormtail.design.failure.tail_draws import tail_draws
from stormtail.design.failure.tail_posterior import TailPosterior
from stormtail.design.failure.tails import TailChoice
from stormtail.numerics.resampling import draw_rows


@pytest.mark.parametrize("weibull", [False, True])
def test_the_posterior_against_a_plain_grid(weibull):
    above = 2 + stats.genpareto(-0.1).rvs(40, random_state=1)
    shapes = np.geomspace(0.05, 6, 300) if weibull else np.linspace(-0.995, 1.5, 200)
    # The inverse of the hazard at the threshold, in whose log the prior is flat.
    spreads = np.geomspace(0.3, 4, 200)
    c, s = shapes[:, None, None], spreads[:, None]
    if weibull:
        logs = (c - 1) * np.log(above / 2) - np.log(s) - 2 / (s * c) * ((above / 2) ** c - 1)
    else:
        logs = -np.log(s) - (1 + 1 / c) * np.log(np.maximum(1 + c * (above - 2) / s, 1e-300))
        logs[1 + c * (above - 2) / s <= 0] = -np.inf
    weights = special.softmax(logs.sum(axis=2))
    posterior = TailPosterior.of(above, 2.0, weibull)
    scores = special.ndtri((np.arange(50) + 0.5) / 50)
    scale, shape = np.array(
        [posterior.at(first, second) for first in scores for second in scores]
    ).T
    spread = 2 / shape * (scale / 2) ** shape if weibull else scale
    for level in (0.1, 0.5, 0.9):
        below = (
            weights[:, spreads < np.quantile(spread, level)],
            weights[shapes < np.quantile(shape, level)],
        )
        assert [part.sum() for part in below] == pytest.approx([level] * 2, abs=0.025)


def shape_draws(data, needed=0, block=1):
    storms = complete_storms(as_sample(data), as_region("wave + level > 20"), 120, None, None)
    variables, _ = tail_draws(storms, storms.choices, needed, block, 0.95)
    rng = np.random.default_rng(0)
    counts = (
        np.bincount(draw_rows(storms.size, block, rng), minlength=storms.size) for _ in range(600)
    )
    return np.array([[t.shape for t in variables.draw(c, rng).values()] for c in counts])


def test_tails_move_together_and_further_when_all_must_be_large():
    storms = petten.Climate("Gaussian").storms(np.random.default_rng(0))
    shapes = shape_draws(storms)
    assert np.corrcoef(shapes.T)[0, 1] > 0.99
    ordered = np.sort(storms["wave"])
    posterior = TailPosterior.of(ordered[-120:], ordered[-121], False)
    expected = [posterior.at(*z)[1] for z in np.random.default_rng(0).standard_normal((2000, 2))]
    assert shapes[:, 0].std() == pytest.approx(np.std(expected), rel=0.1)
    widened = shape_draws(storms, needed=2).std(axis=0) / shapes.std(axis=0)
    assert widened == pytest.approx(2.241 / 1.960, rel=0.02)


def test_rows_that_repeat_a_storm_widen_the_draws():
    storms = petten.Climate().storms(np.random.default_rng(0), 500)
    repeated = {name: values.repeat(4) for name, values in storms.items()}
    ratio = shape_draws(repeated, block=20).std(axis=0) / shape_draws(repeated).std(axis=0)
    assert ratio == pytest.approx(2, rel=0.2)


@pytest.mark.parametrize(
    "tail", [TailChoice("gpd", 5.53, 0.53, 0.0, 0.03), TailChoice("weibull", 5.53, 2.5, 1.5, 0.03)]
)
def test_a_longer_record_narrows_the_interval(tail):
    storms = petten.Climate().storms(np.random.default_rng(0))

    def width(count):
        margins = {"wave": replace(tail, exceedances=count)}
        found = failure_probability(
            storms, "wave > 8", methods=["shift"], margins=margins, bootstrap=100
        )
        interval = found.estimates["shift"].per_event
        return np.log(interval.upper / interval.lower)

    assert width(50) > 1.5 * width(500) > 2 * width(None) > 0


def test_a_count_of_zero_has_an_upper_limit():
    first = np.random.default_rng(0).uniform(size=500)
    opposed = {"a": 1 - np.log(first), "b": 1 - np.log1p(-first)}
    margins = dict.fromkeys(opposed, TailChoice("gpd", 3, 1, 0.0, np.exp(-2)))
    options = {"methods": ["shift"], "margins": margins, "verdict": False, "bootstrap": 400}
    found = failure_probability(opposed, "a > 9 and b > 9", **options).estimates["shift"]
    assert (found.points, found.per_event.value) == (0, 0)
    assert "No storm is extreme in enough variables" in found.zero_reason
    jeffreys = stats.gamma(0.5).ppf(0.975) / (500 * found.c)
    assert found.per_event.upper == pytest.approx(jeffreys, rel=0.3)
