"""The one adaptive Metropolis sampler (Haario et al. 2001; Roberts and Rosenthal 2009).

A kernel that takes another kernel as an argument cannot be cached, so each model writes its own
loop around these steps, in numba or in Python: propose, evaluate, `accept`, and while warming up,
`tune_single` or `learn`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel

_FIXED_SHARE = 0.05
_REFACTOR_EVERY = 20


class Proposals(NamedTuple):
    """What the sampler has learnt, a row a block of parameters."""

    size: Ints
    step: Floats  # standard deviations for moves of one parameter
    draws: Floats
    mean: Floats
    scatter: Floats
    root: Floats  # lower Cholesky factor of the block's covariance
    stretch: Floats  # multiplies 2.38/√d, and is tuned towards a good acceptance rate


def new_proposals(steps: Sequence[ArrayLike]) -> Proposals:
    """Start from a rough standard deviation for each parameter of each block."""
    sizes = np.array([np.size(block) for block in steps], dtype=np.int64)
    step = np.zeros((len(sizes), sizes.max()))
    for row, size, block in zip(step, sizes, steps, strict=True):
        row[:size] = block
    root = step[:, :, None] * np.eye(sizes.max())
    return Proposals(
        sizes,
        step,
        np.zeros(len(sizes)),
        np.zeros_like(step),
        np.zeros_like(root),
        root,
        np.ones(len(sizes)),
    )


@kernel
def accept(log_ratio: float, rng: np.random.Generator) -> bool:
    """The Metropolis test. A NaN ratio is refused."""
    return log_ratio >= 0.0 or -rng.standard_exponential() < log_ratio


@kernel
def propose_single(
    proposals: Proposals, block: int, index: int, current: float, rng: np.random.Generator
) -> float:
    return float(current + proposals.step[block, index] * rng.standard_normal())


@kernel
def tune_single(proposals: Proposals, block: int, index: int, accepted: bool, sweep: int) -> None:
    """Steer a one-parameter step towards 44% acceptance."""
    proposals.step[block, index] *= math.exp((accepted - 0.44) / math.sqrt(1.0 + sweep / 10))
    proposals.root[block, index, index] = proposals.step[block, index] / 2.38


@kernel
def propose_block(
    proposals: Proposals, block: int, current: Floats, proposed: Floats, rng: np.random.Generator
) -> None:
    """Fill `proposed` from the scaled running covariance, or now and then a small fixed normal."""
    size = proposals.size[block]
    if rng.random() < _FIXED_SHARE:
        for i in range(size):
            proposed[i] = current[i] + proposals.step[block, i] / size * rng.standard_normal()
        return
    scale = proposals.stretch[block] * 2.38 / math.sqrt(size)
    for i in range(size):
        proposed[i] = current[i]
    for j in range(size):
        noise = scale * rng.standard_normal()
        for i in range(j, size):
            proposed[i] += proposals.root[block, i, j] * noise


@kernel
def learn(proposals: Proposals, block: int, current: Floats, accepted: bool) -> None:
    """Take in the block's state after a move."""
    size = proposals.size[block]
    proposals.draws[block] += 1.0
    draws = proposals.draws[block]
    target = 0.234 + 0.206 / size
    proposals.stretch[block] *= math.exp((accepted - target) / math.sqrt(10.0 + draws))
    for i in range(size):
        gap = (current[i] - proposals.mean[block, i]) * (draws - 1.0) / draws
        for j in range(i + 1):
            proposals.scatter[block, i, j] += gap * (current[j] - proposals.mean[block, j])
    for i in range(size):
        proposals.mean[block, i] += (current[i] - proposals.mean[block, i]) / draws
    if draws >= 20 * size and int(draws) % _REFACTOR_EVERY == 0:
        _refactor(proposals, block)


@kernel
def _refactor(proposals: Proposals, block: int) -> None:
    root = proposals.root[block]
    for i in range(proposals.size[block]):
        for j in range(i + 1):
            rest = proposals.scatter[block, i, j] / (proposals.draws[block] - 1.0)
            for k in range(j):
                rest -= root[i, k] * root[j, k]
            # The floor keeps a block that has not yet moved from freezing.
            floor = 1e-6 * proposals.step[block, i] ** 2
            root[i, j] = math.sqrt(max(rest, floor)) if i == j else rest / root[j, j]
