"""The transect sampler's sweep: the paper's Metropolis blocks, then one Hamiltonian move.

Neighbouring lags are so strongly correlated that blocks alone take thousands of sweeps to move
them all together; the Hamiltonian move does it in one.
"""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel
from stormtail.dependence.sce.constraints import Constraints, allowed
from stormtail.dependence.sce.likelihood import lag_terms, log_likelihood, set_lag
from stormtail.dependence.sce.table import Table
from stormtail.numerics.hamiltonian import drift, kick, leapfrog_steps, tuned_step
from stormtail.numerics.metropolis import (
    Proposals,
    accept,
    learn,
    propose_block,
    propose_single,
    tune_single,
)

# The stages of a chain.
ONE_AT_A_TIME, LEARNING, SAMPLING = range(3)
SCRATCH_ROWS = 5


@kernel
def run_sweeps(
    table: Table,
    constraints: Constraints,
    bounds: Floats,
    root: Floats,
    proposals: Proposals,
    point: Floats,
    step: float,
    stage: int,
    thin: int,
    draws: Floats,
    work: Floats,
    scratch: Floats,
    rng: np.random.Generator,
) -> float:
    """Fill `draws` with every `thin`-th point and its log-likelihood; return the tuned step."""
    size, lags = len(point), len(table.log_lag)
    trial, gradient, momentum, velocity = scratch[0], scratch[1], scratch[2], scratch[3]
    lower, upper = bounds[0], bounds[1]
    first_lag = lags - lags  # a literal 0 would compile `allowed` a second time
    # Keef's bound refuses long moves however finely they are taken.
    most_steps = 2 if len(constraints.x) else 100
    log_likelihood(table, point, work, gradient)
    for sweep in range(len(draws) * thin):
        block_sweep(table, constraints, bounds, proposals, point, stage, sweep, work, scratch, rng)
        value = log_likelihood(table, point, work, gradient)
        log_ratio, energy, moved_value = -value, 0.0, value
        for i in range(size):
            trial[i], momentum[i] = point[i], rng.standard_normal()
            log_ratio += 0.5 * momentum[i] ** 2
        for _ in range(min(most_steps, leapfrog_steps(step, rng.random()))):
            kick(momentum, gradient, root, step / 2)
            inside = drift(trial, momentum, root, lower, upper, step, velocity)
            moved_value = log_likelihood(table, trial, work, gradient) if inside else math.nan
            if not math.isfinite(moved_value):
                break
            energy = kick(momentum, gradient, root, step / 2)
        log_ratio += moved_value - energy
        if not allowed(table, constraints, trial, first_lag, lags):
            log_ratio = -math.inf
        if accept(log_ratio, rng):
            value = moved_value
            for i in range(size):
                point[i] = trial[i]
        else:
            for lag in range(lags):
                set_lag(table, point, lag, work)
        if stage != SAMPLING:
            step = tuned_step(step, log_ratio, sweep)
        for i in range(size):
            draws[sweep // thin, i] = point[i]
        draws[sweep // thin, size] = value
    return step


@kernel
def block_sweep(
    table: Table,
    constraints: Constraints,
    bounds: Floats,
    proposals: Proposals,
    point: Floats,
    stage: int,
    sweep: int,
    work: Floats,
    scratch: Floats,
    rng: np.random.Generator,
) -> None:
    """Update (κ₁, κ₂) if there are any, each lag, and ρ. `work` is kept set for `point`."""
    lags, gradient, kept = len(table.log_lag), scratch[1], scratch[4]
    start = 0
    for block in range(len(proposals.size)):
        size, lag = proposals.size[block], block - table.parametric
        values, one_lag = point[start : start + size], 0 <= lag < lags
        first, stop = (lag, lag + 1) if one_lag else (0, lags)
        before = after = 0.0
        for move in range(size if stage == ONE_AT_A_TIME else 1):
            if one_lag:
                before = lag_terms(table, point, lag, work)
            else:
                before = log_likelihood(table, point, work, gradient)
            for i in range(size):
                kept[i] = values[i]
            if stage == ONE_AT_A_TIME:
                values[move] = propose_single(proposals, block, move, kept[move], rng)
            else:
                propose_block(proposals, block, kept, values, rng)
            accepted = True
            for i in range(size):
                accepted &= bounds[0, start + i] <= values[i] <= bounds[1, start + i]
            accepted = accepted and allowed(table, constraints, point, first, stop)
            if accepted:
                if one_lag:
                    set_lag(table, point, lag, work)
                    after = lag_terms(table, point, lag, work)
                else:
                    after = log_likelihood(table, point, work, gradient)
                accepted = accept(after - before, rng)
            if not accepted:
                for i in range(size):
                    values[i] = kept[i]
                for changed in range(first, stop):
                    set_lag(table, point, changed, work)
            if stage == ONE_AT_A_TIME:
                tune_single(proposals, block, move, accepted, sweep)
            elif stage == LEARNING:
                learn(proposals, block, values, accepted)
        start += size
