import numpy as np
import pytest

from benchmarks import fields
from stormtail.base.errors import InputError
from stormtail.margins.fit import fit_margins
from stormtail.margins.posterior import Prior

ASKED = {"return_periods": [100], "events_per_year": 30, "scans": False, "bootstrap": 0}
SURVIVALS = 1 - np.random.default_rng(0).random((828, 6))


def levels(values, **options):
    fit = fit_margins(values, **{"prior": "standard"} | ASKED | options)
    found = [column.return_levels[0].level for column in fit.columns.values()]
    return fit, *np.array([(each.lower, each.upper) for each in found]).T


def test_independent_sites_narrow_each_other_s_intervals():
    values, truth = fields.heights(SURVIVALS), fields.heights(1 / 3000)
    (fit, lower, upper), (_, *alone) = levels(values, pool_shape=True), levels(values)
    assert ((lower < truth) & (truth < upper)).all()
    assert (upper - lower < 0.9 * (alone[1] - alone[0])).all()
    assert fit.pooling.effective_sites > 5
    assert fit.pooling.shape == pytest.approx(-0.1, abs=0.06)


def test_copies_of_one_record_are_worth_one():
    values = fields.heights(SURVIVALS[:, :1]) * [1, 2, 3]
    (fit, lower, upper), (_, *alone) = levels(values, pool_shape=True), levels(values)
    assert fit.pooling.effective_sites == pytest.approx(1, abs=0.02)
    assert upper - lower == pytest.approx(alone[1] - alone[0], rel=0.05)


def test_sites_that_disagree_keep_their_own_shapes():
    shapes = np.array([-0.3, -0.3, 0.2])
    values = fields.heights(1 - np.random.default_rng(1).random((8000, 3)), shapes)
    fit = levels(values, pool_shape=True)[0]
    assert [column.shape.value for column in fit.columns.values()] == pytest.approx(
        shapes, abs=0.07
    )


@pytest.mark.parametrize(
    ("width", "options"), [(1, {}), (2, {"model": "weibull"}), (2, {"prior": Prior(0, 0)})]
)
def test_what_cannot_be_pooled_is_refused(width, options):
    with pytest.raises(InputError, match="pool"):
        levels(fields.heights(SURVIVALS[:, :width]), pool_shape=True, **options)
