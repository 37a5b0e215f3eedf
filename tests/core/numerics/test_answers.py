import numpy as np
import pytest

from stormtail.numerics.fitted import Answers


def answers(draws):
    column = np.array(draws, dtype=float)[:, None]
    return Answers(np.array([50.0]), column, np.ones(len(column)), np.ones(len(column), bool))


@pytest.mark.parametrize(("shift", "limits"), [(30, [10, 120]), (-30, [-20, 90])])
def test_another_model_widens_the_limits_and_moves_no_value(shift, limits):
    both = answers(np.arange(1, 100)).widened_by(answers(np.arange(1, 100) + shift))
    assert both[0].table(0.8, mean=True) == pytest.approx([50, *limits])
    assert both.quantiles(0.5)[0] == pytest.approx([50])
