import numpy as np
import pytest

from stormtail.base.errors import InputError
from stormtail.dependence.maxstable.joint import ConditionedProcess, JointProcess
from stormtail.dependence.processes.process import define_process
from stormtail.margins.scales import laplace_from_survival

PLANE = np.random.default_rng(0).uniform(0, 40, (10, 2))
PROCESSES = [("brown_resnick", {"range": 25}), ("extremal_t", {"range": 60, "dof": 3})]


@pytest.mark.parametrize(("name", "parameters"), PROCESSES)
@pytest.mark.parametrize("inverted", [False, True])
def test_every_route_agrees_with_plain_simulation(name, parameters, inverted):
    joint = JointProcess(define_process(name, parameters, inverted=inverted), PLANE)
    rng = np.random.default_rng(1)
    events = joint.simulate_events(150_000, rng)
    cases = [(2, 1, 0.1), (2, 2, 0.1), (4, 1, 0.03), (4, 3, 0.1), (4, 4, 0.2), (10, 4, 0.1)]
    for count, at_least, survival in [*cases, (10, 8, 0.4), (10, 10, 0.25)]:
        columns = np.arange(count)[::-1]
        levels = laplace_from_survival(survival * np.linspace(0.7, 1.3, count))
        expected = np.mean(np.sum(events[:, columns] > levels, axis=1) >= at_least)
        found = joint.joint_exceedance(columns, levels, at_least, 40_000, rng)
        assert found == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize(("name", "parameters"), PROCESSES)
@pytest.mark.parametrize("inverted", [False, True])
def test_rare_events_keep_their_digits(name, parameters, inverted):
    """A third site that never exceeds leaves the pair's closed form."""
    joint = JointProcess(define_process(name, parameters, inverted=inverted), PLANE)
    rng, levels = np.random.default_rng(2), laplace_from_survival([1e-9, 3e-9, 1e-40])
    exact = joint.joint_exceedance(np.arange(2), levels[:2], 2, 1, rng)
    found = joint.joint_exceedance(np.arange(3), levels, 2, 200_000, rng)
    assert found / exact == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("inverted", [False, True])
def test_what_the_draws_cannot_find_is_refused(inverted):
    joint = JointProcess(define_process("brown_resnick", {"range": 0.2}, inverted=inverted), PLANE)
    levels = laplace_from_survival(np.full(10, 1e-4))
    with pytest.raises(InputError, match="cannot say how often"):
        joint.joint_exceedance(np.arange(10), levels, 9, 2000, np.random.default_rng(3))


def test_a_missed_single_storm_is_not_passed_over_for_rarer_coincidences():
    """One storm covers all three with probability 5.7e-13; separate ones give only 2.5e-14."""
    smith = define_process("smith", {"cov11": 1, "cov12": 0, "cov22": 1})
    joint = JointProcess(smith, np.array([[0.0, 0], [5, 0], [10, 0]]))
    levels = laplace_from_survival(np.full(3, 1e-6))
    with pytest.raises(InputError, match="cannot say how often"):
        joint.joint_exceedance(np.arange(3), levels, 3, 400_000, np.random.default_rng(0))


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("name", ["brown_resnick", "extremal_t"])
def test_a_field_given_one_site_follows_the_closed_form(name, inverted):
    parameters = {"range": 60, "smooth": 1.2} | ({"dof": 3} if name == "extremal_t" else {})
    process = define_process(name, parameters, inverted=inverted)
    plane = np.array([[0.0, 0], [30, 10], [70, 0], [20, 50]])
    rng, others = np.random.default_rng(0), np.array([3, 0, 1])
    drawn = ConditionedProcess(process, plane).simulate(
        2, 9 + rng.exponential(size=20_000), others, rng
    )
    for column, values in zip(others, drawn.T, strict=True):
        both = JointProcess(process, plane).joint_exceedance(
            np.array([2, column]), np.array([9.0, 3.0]), 2, 0, rng
        )
        assert np.mean(values > 3) == pytest.approx(both / (0.5 * np.exp(-9)), abs=0.012)
