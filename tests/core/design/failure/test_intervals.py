from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks import petten
from stormtail.design.failure.probability import failure_probability
from stormtail.margins.tail import TailChoice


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
