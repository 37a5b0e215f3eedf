import numpy as np
import pytest

from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Threads
from stormtail.dependence.conditional.fit import fit_conditional_extremes
from stormtail.design.storms import draw_storms
from stormtail.margins.transform import EmpiricalMargins
from tests.core.design.oracle import GaussianModel
from tests.data import newlyn


def test_storms_are_a_fair_sample_of_those_with_any_column_extreme():
    model = GaussianModel(0.7)
    storms = draw_storms(model, 40_000, return_period=10, events_per_year=100)
    exceeding = (storms.values > -np.log(2e-3)).sum(axis=1)
    any_exceeds, two_exceed = (model.exact_joint([1e-3] * 3, m) for m in (1, 2))
    assert exceeding.min() == 1
    assert storms.events_per_year == pytest.approx(100 * any_exceeds, rel=0.01)
    assert np.mean(exceeding >= 2) == pytest.approx(two_exceed / any_exceeds, abs=0.01)


def test_one_given_column_is_extreme_in_every_storm_on_any_threads():
    fit = fit_conditional_extremes(newlyn(), bootstrap=0)
    storms = draw_storms(fit, 3000, given=["surge"], quantile=0.99)
    assert storms.values[:, 1].min() == pytest.approx(newlyn()["surge"].quantile(0.99), abs=0.02)
    assert storms.probability == pytest.approx(0.01)
    again = draw_storms(fit, 3000, given=["surge"], quantile=0.99, parts=Parts(Threads(2)))
    assert np.array_equal(storms.values, again.values)


def test_empirical_margins_are_given_a_tail_and_say_so():
    fit = fit_conditional_extremes(newlyn(), margins=EmpiricalMargins(), bootstrap=0)
    storms = draw_storms(fit, 20_000)
    assert storms.values[:, 1].max() > newlyn()["surge"].max()
    assert [warning.code for warning in storms.warnings] == [
        "margins_extended",
        "serial_dependence",
    ]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"given": ["a"]}, "not_given"),
        ({"quantile": 0.6}, "below_threshold"),
        ({"return_period": 10}, "no_event_rate"),
        ({"quantile": 0.99, "return_period": 10}, "bad_condition"),
    ],
)
def test_what_the_fit_does_not_cover_is_refused(options, code):
    with pytest.raises(InputError) as refusal:
        draw_storms(GaussianModel(0.5, given=(1,)), 10, **options)
    assert refusal.value.code == code
