"""Upper quantiles of a weighted sample along many directions, without sorting."""

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import vector_kernel

_BINS = 4096


@vector_kernel
def upper_quantiles(
    x: Floats, y: Floats, weights: Floats, directions: Floats, survivals: Floats, joint: bool
) -> Floats:
    """By direction, the levels that a·x + b·y, or min(a·x, b·y) if `joint`, exceeds that often.

    A direction is a, b, and a range that holds its levels; they are found to a small part of
    1/4096 of that range. `survivals` rise.
    """
    levels = np.empty((len(directions), len(survivals)))
    bins = np.empty(len(x), dtype=np.int32)
    histogram = np.empty(_BINS + 2)
    for d in range(len(directions)):
        a, b, low, high = directions[d, 0], directions[d, 1], directions[d, 2], directions[d, 3]
        scale = _BINS / (high - low)
        for i in range(len(x)):
            value = min(a * x[i], b * y[i]) if joint else a * x[i] + b * y[i]
            position = (value - low) * scale + 1.0
            position = position if position > 0.0 else 0.0
            bins[i] = np.int32(position if position < _BINS + 1.0 else _BINS + 1.0)
        for k in range(_BINS + 2):
            histogram[k] = 0.0
        for i in range(len(x)):
            if bins[i] > 0:
                histogram[bins[i]] += weights[i]
        k, above = _BINS + 1, 0.0
        for s in range(len(survivals)):
            while k > 0 and above + histogram[k] < survivals[s]:
                above += histogram[k]
                k -= 1
            position = k - (survivals[s] - above) / histogram[k] if k > 0 else 0.0
            levels[d, s] = min(low + position / scale, high)
    return levels
