"""Sampling the posterior: a warm-up that learns the proposals, then chains until they agree."""

import copy
import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.parts import Parts, child_seeds
from stormtail.margins.posterior import FLAT, Prior
from stormtail.margins.spline import chain
from stormtail.margins.spline.basis import basis, penalty
from stormtail.numerics.convergence import Convergence, convergence
from stormtail.numerics.metropolis import Proposals, new_proposals

CHAINS = 4

_WARM_UP = (40, 60, 100, 150, 250, 400)
_FIRST_RUN = 1800
_FIRST_WEIGHT = 100.0
_THIN = 3
_DRAWS_JUDGED = 1000
_STORM_SWEEPS_A_PART = 5_000_000
_TABLE_NODES = 2049
_BLEND = 0.2  # of the GPD's scale


@dataclass(frozen=True, eq=False)
class Posterior:
    """`coefficients` has shape (draws, 4, splines): log ψ, log α, log ν and ξ."""

    coefficients: Floats
    convergence: Convergence
    iterations: int


@dataclass(frozen=True, eq=False)
class _State:
    coefficients: Floats
    weights: Floats
    proposals: Proposals
    rng: np.random.Generator


def sample_posterior(
    values: Floats,
    angles: Floats,
    knots: Sequence[int],
    quantile: float,
    iterations: int,
    seed: np.random.SeedSequence,
    parts: Parts,
    prior: Prior = FLAT,
) -> Posterior:
    """For positive values. Each chain stops after `iterations` sweeps, or once all converge."""
    # Sampling in units of the median makes the draws the same in any units.
    unit = float(np.median(values))
    splines, roughness = basis(angles, knots), penalty(knots)
    start = _first_guess(values / unit, splines, roughness, quantile)
    relative_scale = math.exp(start[chain.TAIL_SCALE, 0] - start[chain.THRESHOLD, 0])
    storms = new_storms(values / unit, splines, quantile, _BLEND * min(relative_scale, 1.0), prior)
    states = [_scatter(start, child) for child in child_seeds(seed, CHAINS)]
    draws = _as_draw(start)
    for stage, sweeps in enumerate(_WARM_UP):
        guide = _learn(storms, roughness, quantile, draws[:, draws.shape[1] // 4 :])
        share = parts.stage(0.25 * stage / len(_WARM_UP), 0.25 * (stage + 1) / len(_WARM_UP))
        states, draws = _advance(storms, guide, states, sweeps, 1, share)
    guide = _learn(storms, roughness, quantile, draws)
    draws, done, progress = draws[:, :0], 0, 0.25
    wanted = min(_FIRST_RUN, iterations)
    while True:
        share = parts.stage(progress, (1 + progress) / 2)
        states, more = _advance(storms, guide, states, wanted - done, _THIN, share)
        draws, done, progress = np.concatenate([draws, more], axis=1), wanted, (1 + progress) / 2
        judged = draws[:, :: math.ceil(draws.shape[1] / _DRAWS_JUDGED)]
        found = convergence(judged.reshape(*judged.shape[:2], -1), parts.stage(progress, progress))
        if found.converged or done >= iterations:
            break
        wanted = min(iterations, round(done * float(np.clip(560 / (found.min_ess + 1), 1.5, 4))))
    coefficients = judged[..., :-1].reshape(-1, *start.shape)
    coefficients[:, [chain.THRESHOLD, chain.TAIL_SCALE]] += math.log(unit)
    parts.report(1.0)
    return Posterior(coefficients, found, done)


def warm_up_chain() -> None:
    """Load the chain's kernels with a single sweep."""
    values, splines = np.linspace(1, 2, 20), basis(np.linspace(0, 340, 20)[None], [4])
    start, storms = (
        _first_guess(values, splines, penalty([4]), 0.5),
        new_storms(values, splines, 0.5, 0.1),
    )
    guide = _learn(storms, penalty([4]), 0.5, _as_draw(start))
    _run((storms, guide, 1, 1), _scatter(start, np.random.SeedSequence(0)))


def _as_draw(coefficients: Floats) -> Floats:
    return np.append(coefficients, np.full((4, 1), _FIRST_WEIGHT), axis=1)[None, None]


def new_storms(
    values: Floats, splines: Floats, quantile: float, blend: float, prior: Prior = FLAT
) -> chain.Storms:
    return chain.Storms(
        values, np.log(values), splines.astype(np.float32), _gamma_table(quantile),
        math.log1p(-quantile), blend, float(prior.mean), float(prior.sd) ** -2,
    )  # fmt: skip


@functools.lru_cache(maxsize=4)
def _gamma_table(quantile: float) -> Floats:
    shape = np.exp(np.linspace(*chain.LOG_GAMMA_SHAPES, _TABLE_NODES))
    point = special.gammaincinv(shape, quantile)
    return np.column_stack([shape, point, shape * np.log(point) - special.gammaln(shape)])


def _first_guess(values: Floats, splines: Floats, roughness: Floats, quantile: float) -> Floats:
    """A smoothed trend in the values' logs, and constant parameters about it, with ξ = 0."""
    logs = np.log(values)
    stiffness = 100 * logs.var() * roughness
    trend = np.linalg.solve(splines @ splines.T + stiffness, splines @ logs)
    relative = values / np.exp(trend @ splines)
    threshold = np.quantile(relative, quantile)
    scale = np.mean(relative[relative >= threshold] - threshold)
    gamma_shape = np.clip(math.log(relative.mean() ** 2 / relative.var()), -2, 8)
    flat = np.zeros_like(trend)
    return np.array(
        [trend + math.log(threshold), flat + gamma_shape, trend + math.log(scale), flat]
    )


def _scatter(start: Floats, seed: np.random.SeedSequence) -> _State:
    """Chains start apart, each with ξ > 0 so that no value is past an end point."""
    rng = np.random.default_rng(seed)
    shift = rng.uniform([-0.03, -0.3, -0.2, 0.01], [0.03, 0.3, 0.2, 0.2])
    proposals = new_proposals([(0.3, 0.3, 1.0)] * 4)
    return _State(start + shift[:, None], np.full(4, _FIRST_WEIGHT), proposals, rng)


def _learn(storms: chain.Storms, roughness: Floats, quantile: float, draws: Floats) -> chain.Guide:
    """Fisher's information at the draws' mean, and the pull that reproduces that mean."""
    draws = draws.reshape(-1, *draws.shape[2:])
    mean, weights = draws[..., :-1].mean(axis=0), draws[..., -1]
    curves = mean @ storms.basis
    log_threshold, log_gamma_shape, log_nu, shape = curves
    shape = np.maximum(shape, -0.35)
    tail = (1 - quantile) / (1 + 2 * shape)
    steepness = (1 + shape) ** 2 * np.exp(log_threshold - log_nu)
    observed = _body_information(storms, curves, chain.GAMMA_SHAPE)
    a_storm = (
        0.8 * quantile * np.exp(log_gamma_shape) + tail * steepness**2,
        np.full(len(shape), np.clip(observed / len(shape), 0.3 * quantile, 3 * quantile)),
        tail,
        (1 - quantile) * (1 - 2 * np.minimum(shape, 0)) / (1 + shape) ** 2,
    )
    blocks = []
    for block, fisher in enumerate(a_storm):
        typical = float(np.median(weights[:, block]))
        known = (storms.basis * fisher) @ storms.basis.T
        if block == chain.TAIL_SHAPE:
            average = storms.basis.mean(axis=1, dtype=np.float64)
            known += storms.shape_precision * np.outer(average, average)
        root = np.linalg.cholesky(known + typical * roughness)
        whiten = np.linalg.inv(root)
        rough, rotation = np.linalg.eigh(whiten @ roughness @ whiten.T)
        rough = np.maximum(rough, 0)
        information = np.maximum(1 - typical * rough, 0)
        spread = np.mean(1 / (information + weights[:, block, None] * rough), axis=0)
        # Where the data say next to nothing, the draws' mean is only noise.
        trust = information / (information + 0.02 * typical * rough)
        pull = trust * (rotation.T @ root.T @ mean[block]) / spread
        blocks.append((whiten.T @ rotation, information, rough, pull))
    axes, information, rough, pull = map(np.array, zip(*blocks, strict=True))
    shares = np.sqrt(a_storm[0] * a_storm[1])
    cross = (
        (storms.basis * shares)
        @ storms.basis.T
        * _body_information(storms, curves, chain.THRESHOLD)
    )
    cross = axes[0].T @ cross @ axes[1] / shares.sum()
    coupling = np.array([cross, cross.T])
    for block in 0, 1:
        pull[block] += coupling[block] @ np.linalg.solve(axes[1 - block], mean[1 - block])
    return chain.Guide(axes, information, rough, pull, coupling)


def _body_information(storms: chain.Storms, curves: Floats, block: int) -> float:
    """Observed, between that block and log α. Fisher's is off where the gamma law fits badly."""
    step, total = 0.01, 0.0
    for along, across in itertools.product((-1, 1), repeat=2):
        moved = curves.copy()
        moved[block] += step * along
        moved[chain.GAMMA_SHAPE] += step * across
        moved[1] = np.clip(moved[1], chain.LOG_GAMMA_SHAPES[0], chain.LOG_GAMMA_SHAPES[1] - step)
        total -= along * across * chain.body_log_likelihood(storms, moved)
    return total / (4 * step**2)


def _advance(
    storms: chain.Storms,
    guide: chain.Guide,
    states: list[_State],
    sweeps: int,
    thin: int,
    parts: Parts,
) -> tuple[list[_State], Floats]:
    """Draws of shape (chains, draws, 4, splines + 1), λ last. Unthinned runs tune the proposals."""
    rounds = math.ceil(sweeps * len(storms.values) / _STORM_SWEEPS_A_PART)
    work = (storms, guide, math.ceil(sweeps / (rounds * thin)), thin)
    pieces = []
    for i in range(rounds):
        done = parts.stage(i / rounds, (i + 1) / rounds).map(_run, work, states)
        states = [state for state, _ in done]
        pieces.append([draws for _, draws in done])
    return states, np.concatenate(pieces, axis=1)


def _run(work: tuple[chain.Storms, chain.Guide, int, int], state: _State) -> tuple[_State, Floats]:
    storms, guide, count, thin = work
    weights, proposals, rng = copy.deepcopy((state.weights, state.proposals, state.rng))
    position = np.array(np.linalg.solve(guide.axes, state.coefficients[..., None])[..., 0], float)
    draws = np.empty((count, 4, position.shape[1] + 1))
    chain.run_chain(storms, guide, proposals, position, weights, draws, thin, thin == 1, rng)
    draws[..., :-1] = np.einsum("bkj,dbj->dbk", guide.axes, draws[..., :-1])
    return _State(draws[-1, :, :-1].copy(), weights, proposals, rng), draws
