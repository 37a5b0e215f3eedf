"""Running several chains side by side, a short stretch at a time, and what they give."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.parts import Parts, Seed, child_seeds
from stormtail.dependence.sce.forms import Form
from stormtail.numerics.metropolis import Proposals
from stormtail.numerics.newton import Maximum

# The stages of a chain.
ONE_AT_A_TIME, LEARNING, SAMPLING = range(3)
MOST_DRAWS_KEPT = 1000
# Each window's stage, and its length as a share of the iterations.
_WARM_UP = ((ONE_AT_A_TIME, 0.04), (LEARNING, 0.06), (LEARNING, 0.1), (LEARNING, 0.05))


@dataclass(frozen=True, eq=False)
class Chain:
    """Where a chain stands and what it has learnt; `root` is a factor of the covariance."""

    point: Floats
    root: Floats
    step: float
    proposals: Proposals


class Posterior(Protocol):
    @property
    def form(self) -> Form: ...

    @property
    def sweeps_a_part(self) -> int: ...

    def __call__(self, point: Floats, /) -> tuple[float, Floats]:
        """The log-likelihood and its gradient."""

    def new_chain(self, top: Maximum, root: Floats, rng: np.random.Generator) -> Chain:
        """Start at a random point near the maximum."""

    def advance(
        self, chain: Chain, stage: int, count: int, thin: int, rng: np.random.Generator
    ) -> tuple[Chain, Floats]:
        """The chain afterwards, and so many points, each followed by its log-likelihood."""


@dataclass(frozen=True, eq=False)
class Run:
    """`points` has shape (chains, draws, parameters), a draw being every `thin`-th sweep."""

    points: Floats
    log_likelihood: Floats
    thin: int
    tuned: Chain

    @property
    def mean(self) -> Floats:
        return np.asarray(self.points.mean(axis=(0, 1)))


def run_chains(
    posterior: Posterior, top: Maximum, chains: int, iterations: int, rng: Seed, parts: Parts
) -> Run:
    """Warm up from the normal approximation at the maximum, then take `iterations` sweeps."""
    start, *seeds = child_seeds(rng, 2 + len(_WARM_UP))
    covariance = normal_covariance(posterior.form, top)
    generator = np.random.default_rng(start)
    root = root_of(covariance)
    states = [posterior.new_chain(top, root, generator) for _ in range(chains)]
    for window, (stage, share) in enumerate(_WARM_UP):
        progress = parts.stage(0.05 * window, 0.05 * (window + 1))
        sweeps = max(10, round(share * iterations))
        states, draws = _run(posterior, states, stage, sweeps, seeds[window], progress)
        if 0 < window < len(_WARM_UP) - 1:
            covariance = _blended(covariance, draws[..., :-1])
            root = root_of(covariance)
            states = [replace(state, root=root) for state in states]
    step = float(np.median([state.step for state in states]))
    states = [replace(state, step=step) for state in states]
    states, draws = _run(posterior, states, SAMPLING, iterations, seeds[-1], parts.stage(0.2, 1))
    return Run(draws[..., :-1], draws[..., -1], _thinning(iterations), states[0])


def normal_covariance(form: Form, top: Maximum) -> Floats:
    """Against a bound the posterior is exponential, with the gradient as its rate."""
    lower, upper = form.bounds
    rate = np.where((top.point <= lower) | (top.point >= upper), top.gradient, 0)
    return np.linalg.inv(top.curvature + np.diag(rate**2))


def root_of(covariance: Floats) -> Floats:
    return np.asarray(np.linalg.cholesky(covariance), np.float64)


def _thinning(sweeps: int) -> int:
    return -(-sweeps // MOST_DRAWS_KEPT)


def _blended(covariance: Floats, points: Floats) -> Floats:
    """Trust the draws' own covariance as far as they outnumber the parameters."""
    flat = points.reshape(-1, points.shape[-1])
    weight = len(flat) / (len(flat) + 5 * flat.shape[1])
    return np.asarray(weight * np.cov(flat.T) + (1 - weight) * covariance)


def _run(
    posterior: Posterior, states: list[Chain], stage: int, sweeps: int, rng: Seed, parts: Parts
) -> tuple[list[Chain], Floats]:
    thin = _thinning(sweeps)
    total, most = -(-sweeps // thin), max(1, posterior.sweeps_a_part // thin)
    counts = [min(most, total - done) for done in range(0, total, most)]
    stretches = []
    for i, (count, seed) in enumerate(zip(counts, child_seeds(rng, len(counts)), strict=True)):
        items = list(zip(states, child_seeds(seed, len(states)), strict=True))
        progress = parts.stage(i / len(counts), (i + 1) / len(counts))
        done = progress.map(_advance, (posterior, stage, count, thin), items)
        states = [state for state, _ in done]
        stretches.append([draws for _, draws in done])
    return states, np.concatenate(stretches, axis=1)


def _advance(
    work: tuple[Posterior, int, int, int], item: tuple[Chain, np.random.SeedSequence]
) -> tuple[Chain, Floats]:
    posterior, stage, count, thin = work
    return posterior.advance(item[0], stage, count, thin, np.random.default_rng(item[1]))
