"""One Markov chain over the spline coefficients of log ψ, log α, log ν and ξ, with ν = σ(1 + ξ).

Those four are only weakly correlated, so each is a block. A block moves in coordinates u where both
its approximate information and its penalty are diagonal, so that given the penalty's weight λ it
is roughly normal with precision h = information + λ·roughness and mean pull/h. Proposals that
leave that normal unchanged (Crank-Nicolson) are accepted even when they are long.

The density jumps at ψ, which would make the likelihood jagged in ψ and trap the chains. So a storm
within `blend` of ψ, in logs, counts partly to the gamma and partly to the GPD.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel, vector_kernel
from stormtail.numerics.elementary import exp, log, log1p
from stormtail.numerics.metropolis import Proposals, accept, tune_single

THRESHOLD, GAMMA_SHAPE, TAIL_SCALE, TAIL_SHAPE = range(4)
CRANK_NICOLSON, WALK, REWEIGH = range(3)
LOG_GAMMA_SHAPES = (-3.0, 9.0)
LARGEST_SHAPE = 0.9
# Each λ has an exponential prior with this rate.
WEIGHT_RATES = (2e-3, 2e-3, 2e-3, 2e-4)


class Storms(NamedTuple):
    values: Floats
    logs: Floats
    basis: NDArray[np.float32]  # single precision, since reading it is the chain's top cost
    gamma_table: Floats  # α, its τ quantile q, and α·log q − log Γ(α), evenly spaced in log α
    log_tail_probability: float
    blend: float
    shape_mean: float  # the prior on the mean of ξ over the storms
    shape_precision: float


class Guide(NamedTuple):
    """The normal approximation, a row a block."""

    axes: Floats  # coefficients = axes @ u
    information: Floats
    roughness: Floats
    pull: Floats
    coupling: Floats  # ψ's and α's pulls fall by this matrix times the other's u


@kernel
def run_chain(
    storms: Storms,
    guide: Guide,
    proposals: Proposals,
    position: Floats,
    weights: Floats,
    draws: Floats,
    thin: int,
    tuning: bool,
    rng: np.random.Generator,
) -> None:
    """Advance `position` (u) and `weights` (λ), and fill `draws` with rows of u followed by λ."""
    size = position.shape[1]
    curves = np.empty((4, len(storms.values)))
    trial, kept = np.empty(size), np.empty(len(storms.values))
    for block in range(4):
        _evaluate(storms.basis, guide.axes[block], position[block], block, curves[block])
    body, tail = body_log_likelihood(storms, curves), _tail_term(storms, curves)
    for sweep in range(len(draws) * thin):
        for turn in range(6):
            block, move = turn, CRANK_NICOLSON
            if turn >= 4:
                block, move = (2 * sweep + turn) % 4, WALK if sweep % 3 == 0 else REWEIGH
            weight, log_ratio = _propose(
                guide,
                block,
                move,
                proposals.step[block, move],
                position,
                weights[block],
                trial,
                rng,
            )
            _copy(curves[block], kept)
            accepted = _evaluate(storms.basis, guide.axes[block], trial, block, curves[block])
            if accepted:
                new_body = body_log_likelihood(storms, curves) if block <= GAMMA_SHAPE else body
                new_tail = _tail_term(storms, curves) if block != GAMMA_SHAPE else tail
                accepted = accept(log_ratio + new_body + new_tail - body - tail, rng)
                if accepted:
                    body, tail, weights[block] = new_body, new_tail, weight
                    _copy(trial, position[block])
            if not accepted:
                _copy(kept, curves[block])
            if tuning:
                tune_single(proposals, block, move, accepted, sweep)
                proposals.step[block, move] = min(proposals.step[block, move], 2.0)
            rate = WEIGHT_RATES[block]
            for j in range(size):
                rate += 0.5 * guide.roughness[block, j] * position[block, j] ** 2
            weights[block] = _chi_square(size + 1, rng) / (2.0 * rate)
            _copy(position[block], draws[sweep // thin, block])
            draws[sweep // thin, block, size] = weights[block]


@kernel
def _propose(
    guide: Guide,
    block: int,
    move: int,
    step: float,
    position: Floats,
    weight: float,
    trial: Floats,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """Fill `trial`; return its λ, and the log acceptance ratio apart from the likelihood.

    REWEIGH changes λ and stretches u to match, which Gibbs steps alone would take ages to do.
    """
    current = position[block]
    step *= 0.3 + 1.4 * rng.random()
    keep, noise, new_weight = 1.0, step, weight
    if move == CRANK_NICOLSON:
        noise = min(step, 1.0)
        keep = math.sqrt(1.0 - noise * noise)
    elif move == REWEIGH:
        noise, new_weight = 0.0, weight * math.exp(step * rng.standard_normal())
    log_ratio = 0.5 * (len(current) + 1) * math.log(new_weight / weight)
    log_ratio -= WEIGHT_RATES[block] * (new_weight - weight)
    for j in range(len(current)):
        roughness, pull = guide.roughness[block, j], guide.pull[block, j]
        if block <= GAMMA_SHAPE:
            for k in range(len(current)):
                pull -= guide.coupling[block, j, k] * position[1 - block, k]
        before = guide.information[block, j] + weight * roughness
        after = guide.information[block, j] + new_weight * roughness
        score = (current[j] - pull / before) * math.sqrt(before)
        new_score = keep * score + noise * rng.standard_normal()
        trial[j] = pull / after + new_score / math.sqrt(after)
        log_ratio -= 0.5 * roughness * (new_weight * trial[j] ** 2 - weight * current[j] ** 2)
        if move == CRANK_NICOLSON:
            log_ratio += 0.5 * (new_score**2 - score**2)
        elif move == REWEIGH:
            log_ratio += 0.5 * math.log(before / after)
    return new_weight, log_ratio


@vector_kernel
def _evaluate(
    basis: NDArray[np.float32], axes: Floats, position: Floats, block: int, curve: Floats
) -> bool:
    """Fill in the spline at each storm; False if a coefficient is outside the prior's range."""
    for i in range(len(curve)):
        curve[i] = 0.0
    for k in range(len(axes)):
        coefficient = 0.0
        for j in range(len(position)):
            coefficient += axes[k, j] * position[j]
        if block == GAMMA_SHAPE and not LOG_GAMMA_SHAPES[0] < coefficient < LOG_GAMMA_SHAPES[1]:
            return False
        if block == TAIL_SHAPE and not abs(coefficient) < LARGEST_SHAPE:
            return False
        for i in range(len(curve)):
            curve[i] += coefficient * basis[k, i]
    return True


@vector_kernel
def body_log_likelihood(storms: Storms, curves: Floats) -> float:
    """Of the logs of the values at or below ψ: a gamma law whose τ quantile is ψ."""
    table, logs = storms.gamma_table, storms.logs
    nodes_a_unit = (len(table) - 1) / (LOG_GAMMA_SHAPES[1] - LOG_GAMMA_SHAPES[0])
    # Look-ups stay out of the second loop, which would not vectorise without AVX-512.
    terms = np.empty((3, len(logs)))
    for i in range(len(logs)):
        place = (curves[GAMMA_SHAPE, i] - LOG_GAMMA_SHAPES[0]) * nodes_a_unit
        node = np.uint32(place)
        for term in range(3):
            left = table[node, term]
            terms[term, i] = left + (place - node) * (table[node + np.uint32(1), term] - left)
    total = 0.0
    for i in range(len(logs)):
        gap = logs[i] - curves[THRESHOLD, i]
        density = terms[0, i] * gap - terms[1, i] * exp(gap) + terms[2, i]
        share = min(0.5 - 0.5 * gap / storms.blend, 1.0)
        total += share * density if share > 0.0 else 0.0
    return total


@vector_kernel
def tail_log_likelihood(storms: Storms, curves: Floats) -> float:
    """Of the logs of the values above ψ; −inf if one lies past its end point."""
    # Only about a third count, so they are gathered first.
    rows, count = np.empty(len(storms.logs) + 1, dtype=np.uint32), 0
    for i in range(len(storms.logs)):
        rows[np.uint64(count)] = i
        count += storms.logs[i] - curves[THRESHOLD, i] > -storms.blend
    kept = np.empty((5, count))
    for k in range(count):
        row = rows[k]
        kept[0, k], kept[1, k] = storms.values[row], storms.logs[row]
        kept[2, k], kept[3, k] = curves[THRESHOLD, row], curves[TAIL_SCALE, row]
        kept[4, k] = curves[TAIL_SHAPE, row]
    total = 0.0
    for k in range(count):
        value, log_value, log_threshold = kept[0, k], kept[1, k], kept[2, k]
        shape = kept[4, k] + 1e-100
        inverse_scale = (1.0 + shape) * exp(-kept[3, k])
        reduced = (value - exp(log_threshold)) * inverse_scale
        density = log(value * inverse_scale) - (1.0 + 1.0 / shape) * log1p(shape * reduced)
        share = min(0.5 + 0.5 * (log_value - log_threshold) / storms.blend, 1.0)
        inside = density if shape * reduced > -1.0 else -math.inf
        total += share * (storms.log_tail_probability + inside) if share > 0.0 else 0.0
    return total


@kernel
def _tail_term(storms: Storms, curves: Floats) -> float:
    gap = 0.0
    if storms.shape_precision > 0.0:
        gap = curves[TAIL_SHAPE].mean() - storms.shape_mean
    return tail_log_likelihood(storms, curves) - 0.5 * storms.shape_precision * gap * gap


@kernel
def _chi_square(degrees: int, rng: np.random.Generator) -> float:
    total = 0.0
    for _ in range(degrees):
        total += rng.standard_normal() ** 2
    return total


@kernel
def _copy(source: Floats, target: Floats) -> None:
    for i in range(len(source)):
        target[i] = source[i]
