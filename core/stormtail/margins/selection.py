"""Automatic threshold choice by expected quantile discrepancy (Murphy, Tawn and Varty)."""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.jit import kernel
from stormtail.margins.gpd import fit_gpd
from stormtail.margins.results import ThresholdChoice

RESAMPLES = 100

_PROBABILITIES = 500
_FEWEST = 25
_MOST = 10_000
_SHARES = np.append(np.linspace(1, 0.05, 20), [0.04, 0.03, 0.02, 0.01])


def choose_threshold(name: str, ascending: Floats, rng: np.random.Generator) -> ThresholdChoice:
    """Score each candidate; the choice is the one with the least discrepancy."""
    rows = len(ascending)
    sizes = np.round(_SHARES * min(rows - 1, _MOST)).astype(np.int64)
    # Midway between distinct values, which for rounded data is where the rounding cuts.
    levels = np.unique(ascending)
    below = np.unique(np.searchsorted(levels, ascending[rows - 1 - sizes]))
    below = below[below < len(levels) - 1]
    candidates = (levels[below] + levels[below + 1]) / 2
    starts = np.searchsorted(ascending, candidates)
    usable = rows - starts >= _FEWEST
    scores = np.array(
        [
            expected_discrepancy(ascending[start:] - candidate, rng)
            for start, candidate in zip(starts[usable], candidates[usable], strict=True)
        ]
    )
    if not np.isfinite(scores).any():
        raise InputError(
            "too_few_exceedances",
            f"Column '{name}' has no candidate threshold with the {_FEWEST} exceedances that "
            "`auto` needs. Give the threshold yourself, or send more rows.",
        )
    return ThresholdChoice(candidates[usable], scores)


@kernel
def expected_discrepancy(ascending: Floats, rng: np.random.Generator) -> float:
    """The mean over resamples of the mean absolute gap between fitted and sample quantiles."""
    count = len(ascending)
    resample, copies = np.empty(count), np.empty(count)
    hazards = np.empty(_PROBABILITIES)
    for j in range(_PROBABILITIES):
        hazards[j] = -math.log(1.0 - (j + 1) / (_PROBABILITIES + 1))
    total = fitted = 0.0
    for _ in range(RESAMPLES):
        # Counting the draws of each value gives the resample already sorted.
        for i in range(count):
            copies[i] = 0.0
        for _ in range(count):
            copies[int(rng.random() * count)] += 1.0
        filled = 0
        for i in range(count):
            for _ in range(int(copies[i])):
                resample[filled] = ascending[i]
                filled += 1
        scale, shape, _ = fit_gpd(resample)
        if math.isnan(shape):
            continue
        shape = shape if shape != 0.0 else 1e-100
        fitted += _PROBABILITIES
        for j in range(_PROBABILITIES):
            position = (count - 1) * (j + 1) / (_PROBABILITIES + 1)
            i = int(position)
            observed = resample[i] + (position - i) * (resample[i + 1] - resample[i])
            total += abs(scale * math.expm1(shape * hazards[j]) / shape - observed)
    return total / fitted
