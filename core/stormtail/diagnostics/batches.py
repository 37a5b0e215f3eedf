"""The kernels over pairs, cut into parts."""

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.parts import Parts
from stormtail.diagnostics.clustering import variance_inflation
from stormtail.diagnostics.depths import Depths
from stormtail.diagnostics.measures import Measures, Settings, measure

_ROWS_A_PART = 6_000_000
_MOST_PAIRS_A_PART = 2000


def pair_batches(pairs: Ints, rows: int) -> list[Ints]:
    size = min(max(_ROWS_A_PART // rows, 1), _MOST_PAIRS_A_PART)
    return [pairs[start : start + size] for start in range(0, len(pairs), size)]


def measure_in_parts(table: Depths, pairs: Ints, settings: Settings, parts: Parts) -> Measures:
    batches = pair_batches(pairs, table.shape[1])
    return Measures.joined(parts.map(_measure, (table, settings), batches))


def inflation_in_parts(table: Depths, pairs: Ints, block: int, parts: Parts) -> Floats:
    if block == 1:
        return np.ones(len(pairs))
    batches = pair_batches(pairs, table.shape[1])
    return np.concatenate(parts.map(_inflation, (table, block), batches))


def _measure(shared: tuple[Depths, Settings], pairs: Ints) -> Measures:
    return measure(shared[0], pairs, shared[1])


def _inflation(shared: tuple[Depths, int], pairs: Ints) -> Floats:
    return variance_inflation(shared[0], pairs, shared[1])
