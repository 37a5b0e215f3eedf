import numpy as np
import pytest

from stormtail.design.tail_bias import lift_tail
from stormtail.margins.transform import GpdMargin, RankMargin


def test_the_far_tail_rises_about_a_fixed_quantile():
    body = RankMargin(np.linspace(0, 1, 2000))
    margin = GpdMargin(body, threshold=0.9, fraction=0.1, scale=0.2, shape=-0.1)
    lifted = lift_tail(margin, 0.5)
    assert lifted.shape == pytest.approx(-0.1 + 0.5 * 20 / 200)
    assert lifted.level(0.1 * np.exp(-2)) == pytest.approx(margin.level(0.1 * np.exp(-2)))
    assert lifted.level(1e-5) > margin.level(1e-5)
    assert lift_tail(body, 0.5) is body
