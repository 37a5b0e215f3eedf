"""Kernels that place synthetic storms and add up the probability of those that fail."""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel, vector_kernel
from stormtail.numerics.elementary import exp, log

# A rarity this large stands for infinity: the end point of a tail.
GREATEST_RARITY = 700.0
# Loads are kept within this, so that the difference of two is finite.
HUGE_LOAD = 1e150


@kernel
def bounded(loads: Floats, undefined: float) -> Floats:
    kept = np.empty(len(loads))
    for i in range(len(loads)):
        kept[i] = min(max(loads[i], -HUGE_LOAD), HUGE_LOAD) if loads[i] == loads[i] else undefined
    return kept


@kernel
def first_crossings(nodes: Floats, loads: Floats, limits: Floats, sections: int) -> Floats:
    """For each limit, that many equal steps across the first gap of `nodes` in which its row of
    `loads` passes it; or, with no steps, the crossing itself. One row may serve every limit.

    The answer is the first node if the load is already above the limit, and inf if it never is.
    """
    found = np.full((len(limits), sections + 1), np.inf)
    for m in range(len(limits)):
        row = min(m, len(loads) - 1)
        for g in range(loads.shape[1]):
            if loads[row, g] > limits[m] and nodes[row, g] < np.inf:
                before = max(g - 1, 0)
                low, width = nodes[row, before], nodes[row, g] - nodes[row, before]
                share = (limits[m] - loads[row, before]) / (loads[row, g] - loads[row, before])
                found[m, 0] = low + width * share if g and not sections else low
                for step in range(1, sections + 1):
                    found[m, step] = low + width * step / sections
                break
    return found


@kernel
def levels_at(rarities: Floats, tails: Floats, ascending: Floats) -> Floats:
    """The levels passed with probability exp(−rarity), a row a variable.

    A row of `tails` is 1 for a Weibull or 0 for a GPD, then threshold, fraction, scale and shape.
    Below the threshold levels follow `ascending`, or the tail's own formula if that is empty.
    """
    levels = np.empty(rarities.shape)
    for j in range(len(rarities)):
        threshold, start, scale, shape = (
            tails[j, 1],
            -math.log(tails[j, 2]),
            tails[j, 3],
            tails[j, 4],
        )
        if tails[j, 0] > 0.0:
            _weibull_levels(rarities[j], start, threshold, scale, shape, levels[j])
        else:
            _gpd_levels(rarities[j], start, threshold, scale, shape, levels[j])
        count = ascending.shape[1]
        for i in range(rarities.shape[1] if count else 0):
            if rarities[j, i] < start:
                place = (1.0 - math.exp(-rarities[j, i])) * (count + 1) - 1.0
                place = min(max(place, 0.0), count - 1.000001)
                below = ascending[j, int(place)]
                level = below + (place - int(place)) * (ascending[j, int(place) + 1] - below)
                levels[j, i] = min(level, threshold)
    return levels


@vector_kernel
def _gpd_levels(
    rarities: Floats, start: float, threshold: float, scale: float, shape: float, levels: Floats
) -> None:
    for i in range(len(rarities)):
        hazard = rarities[i] - start
        z = shape * hazard
        z = z if z < 300.0 else 300.0
        growth = (exp(z) - 1.0) / shape if abs(z) > 1e-4 else hazard * (1.0 + z * (0.5 + z / 6.0))
        levels[i] = threshold + scale * growth


@vector_kernel
def _weibull_levels(
    rarities: Floats, start: float, threshold: float, scale: float, shape: float, levels: Floats
) -> None:
    rate = (scale / threshold) ** shape
    for i in range(len(rarities)):
        grown = 1.0 + (rarities[i] - start) * rate
        levels[i] = threshold * exp(log(grown if grown > 0.0 else 0.0) / shape)


@kernel
def failing_masses(loads: Floats, leads: Floats, rarities: Floats, limits: Floats) -> Floats:
    """For each limit and ray, the probability of the stretches with load > limit and lead > 0.

    A ray passes its g-th node with probability exp(−rarities[g]). Load, lead and rarity are
    linear between nodes; what lies past the last node is left out.
    """
    rays, nodes = loads.shape
    passing = np.empty(nodes)
    for g in range(nodes):
        passing[g] = math.exp(-rarities[g])
    masses = np.zeros((len(limits), rays))
    for m in range(len(limits)):
        for r in range(rays):
            total = 0.0
            for g in range(nodes - 1):
                near, far = loads[r, g] - limits[m], loads[r, g + 1] - limits[m]
                if near <= 0.0 and far <= 0.0:
                    continue
                lead_near, lead_far = leads[r, g], leads[r, g + 1]
                if near > 0.0 and far > 0.0 and lead_near > 0.0 and lead_far > 0.0:
                    total += passing[g] - passing[g + 1]
                elif lead_near > 0.0 or lead_far > 0.0:
                    start, stop = _positive_stretch(near, far)
                    lead_start, lead_stop = _positive_stretch(lead_near, lead_far)
                    step = rarities[g + 1] - rarities[g]
                    entering = math.exp(-step * max(start, lead_start))
                    leaving = math.exp(-step * min(stop, lead_stop))
                    total += passing[g] * max(entering - leaving, 0.0)
            masses[m, r] = total
    return masses


@kernel
def _positive_stretch(near: float, far: float) -> tuple[float, float]:
    crossing = near / (near - far)
    return 0.0 if near > 0.0 else crossing, 1.0 if far > 0.0 else crossing
