"""Values that were rounded: each stands for an interval."""

import math

import numpy as np

from stormtail.base.arrays import Floats

# A threshold that is off by this share of the mean excess moves a far probability by about 15%.
_NOTICEABLE = 0.04


def resolution(ordered: Floats) -> float:
    """The usual gap between the tied groups of sorted values; 0 if ties are rare."""
    steps = np.abs(np.diff(ordered))
    tied = np.count_nonzero(steps == 0)
    return float(np.median(steps[steps > 0])) if 0.2 * len(steps) < tied < len(steps) else 0.0


def rounding_step(ordered: Floats) -> float:
    """As `resolution`, but a few values on a grid lie many steps apart: the least gap is the
    step."""
    if not (usual := resolution(ordered)):
        return 0.0
    gaps = np.diff(np.unique(ordered))
    multiples = gaps / gaps.min()
    on_grid = multiples.max() < 1e4 and np.abs(multiples - np.round(multiples)).max() < 0.01
    return float(gaps.min()) if on_grid else usual


def coarse_step(above: Floats, threshold: float) -> float:
    """The step of sorted exceedances, if it is large enough to move a fit; else 0."""
    step = rounding_step(above)
    return step if step and step / 2 > _NOTICEABLE * (above.mean() - threshold) else 0.0


def where_rounding_cuts(threshold: float, least_above: float, step: float) -> float:
    """The true level below which lie just the values recorded at or below the threshold."""
    return least_above - step * (max(math.ceil((least_above - threshold) / step - 1e-6), 1) - 0.5)


def spread_ties(ascending: Floats, step: float) -> Floats:
    """Space each group of equal values evenly across the step that it was rounded to."""
    _, starts, counts = np.unique(ascending, return_index=True, return_counts=True)
    place = np.arange(len(ascending)) - np.repeat(starts, counts) + 0.5
    return np.asarray(ascending + step * (place / np.repeat(counts, counts) - 0.5))


def unround(values: Floats, step: float, rng: np.random.Generator) -> Floats:
    """The same for values in any order; chance decides the order within a group."""
    order = np.lexsort((rng.random(len(values)), values))
    spread = np.empty(len(values))
    spread[order] = spread_ties(values[order], step)
    return spread
