import numpy as np

from stormtail.numerics import metropolis
from stormtail.numerics.convergence import convergence

COVARIANCE = np.array([[4.0, 0.019], [0.019, 1e-4]])


def chain(seed, warm_up=2000, kept=6000):
    rng = np.random.default_rng(seed)
    precision = np.linalg.inv(COVARIANCE)
    proposals = metropolis.new_proposals([[0.1, 0.1]])
    current, proposed, draws = np.zeros(2), np.zeros(2), []
    for sweep in range(warm_up + kept):
        metropolis.propose_block(proposals, 0, current, proposed, rng)
        log_ratio = (current @ precision @ current - proposed @ precision @ proposed) / 2
        accepted = metropolis.accept(log_ratio, rng)
        if accepted:
            current[:] = proposed
        if sweep < warm_up:
            metropolis.learn(proposals, 0, current, accepted)
        draws.append(current.copy())
    return draws[warm_up:]


def test_learns_a_narrow_ridge():
    draws = np.array([chain(0), chain(1)])
    np.testing.assert_allclose(np.cov(draws.reshape(-1, 2).T), COVARIANCE, rtol=0.12)
    assert convergence(draws).converged


def test_stuck_or_separate_chains_have_not_converged():
    noise = np.random.default_rng(0).normal(size=(2, 1000, 1))
    for draws in (np.ones_like(noise), noise + np.array([0, 2])[:, None, None]):
        assert [warning.code for warning in convergence(draws).warnings()] == ["not_converged"]
