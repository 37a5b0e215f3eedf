"""A joint distribution as a bundle of rays, along each of which storms grow more extreme.

The probability of any region is then a sum of one-dimensional integrals, with no simulation noise.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel
from stormtail.design.loads.regions import Region
from stormtail.margins.margin import Tail

_MOST_ENTRIES = 1000
_BISECTIONS = 40


@dataclass(frozen=True, eq=False)
class Levels:
    """From rarities to the user's units, a variable along the first axis.

    Below the thresholds it follows the sorted values if given, and else the tails' formulas.
    """

    tails: Sequence[Tail]
    ascending: Floats | None = None

    def __call__(self, rarities: Floats) -> Floats:
        flat = np.ascontiguousarray(rarities).reshape(len(rarities), -1)
        levels = np.empty(flat.shape)
        for j, tail in enumerate(self.tails):
            levels[j] = tail.level_at(flat[j])
            if self.ascending is not None:
                _follow_record(flat[j], tail.start, tail.threshold, self.ascending[j], levels[j])
        return levels.reshape(rarities.shape)


@dataclass(frozen=True, eq=False)
class Entries:
    """Points on the region's boundary, each with the share of failures that cross it there."""

    points: Floats
    shares: Floats

    @classmethod
    def between(
        cls, region: Region, limit: float, safe: Floats, failing: Floats, masses: Floats
    ) -> "Entries":
        for _ in range(_BISECTIONS):
            middle = (safe + failing) / 2
            fails = region.load(middle) > limit
            safe, failing = np.where(fails, safe, middle), np.where(fails, middle, failing)
        return cls(failing, masses / masses.sum())

    def likeliest(self, spreads: Floats) -> Floats:
        """The point around which most failures gather, by a Gaussian kernel."""
        scaled = np.clip(self.points / spreads[:, None], -1e100, 1e100)
        squares = sum(np.subtract.outer(row, row) ** 2 for row in scaled)
        variance = self.shares @ squares @ self.shares / 2
        bandwidth = variance * float(self.shares @ self.shares) ** 0.4 + 1e-300
        density = np.exp(-np.minimum(squares, 100 * bandwidth) / (2 * bandwidth)) @ self.shares
        return self.points[:, np.argmax(density)]


@dataclass(frozen=True, eq=False)
class Rays:
    """`points` is indexed by variable, ray and node.

    A storm lies on ray r beyond node g with probability weights[r]·exp(−rarities[g]). Only the
    stretches where `leads` is positive count.
    """

    region: Region
    points: Floats
    loads: Floats
    leads: Floats
    rarities: Floats
    weights: Floats

    @classmethod
    def through(
        cls,
        region: Region,
        points: Floats,
        rarities: Floats,
        weights: Floats,
        leads: Floats | None = None,
    ) -> "Rays":
        loads = region.load(points)
        leads = np.ones(loads.shape) if leads is None else leads
        return cls(region, points, loads, leads, rarities, weights)

    def probabilities(self, limits: Floats) -> Floats:
        return failing_masses(self.loads, self.leads, self.rarities, limits) @ self.weights

    def entries(self, limit: float) -> Entries | None:
        masses = failing_masses(self.loads, self.leads, self.rarities, np.array([limit]))[0]
        masses *= self.weights
        if not len(rays := weighty(masses)):
            return None
        first = np.argmax(self.loads[rays] > limit, axis=1)
        safe, failing = self.points[:, rays, np.maximum(first - 1, 0)], self.points[:, rays, first]
        return Entries.between(self.region, limit, safe, failing, masses[rays])


def weighty(masses: Floats) -> Ints:
    """The places of the masses that matter, thinned evenly if they are many."""
    places = np.flatnonzero(masses > 1e-6 * masses.max(initial=0.0))
    return places[:: -(-len(places) // _MOST_ENTRIES) or 1]


@functools.cache
def ray_steps(fineness: int) -> Floats:
    """Rarities from 0 out to a probability of about 1e-20, closest where they matter most."""
    steps = np.linspace(0, 1, 48 * fineness + 1)
    return np.asarray(steps * (18 + 26 * steps**3))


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
def _follow_record(
    rarities: Floats, start: float, threshold: float, ascending: Floats, levels: Floats
) -> None:
    """Replace the levels below the threshold by the sorted values' quantiles."""
    count = len(ascending)
    for i in range(len(rarities)):
        if rarities[i] < start:
            place = (1.0 - math.exp(-rarities[i])) * (count + 1) - 1.0
            place = min(max(place, 0.0), count - 1.000001)
            below = ascending[int(place)]
            level = below + (place - int(place)) * (ascending[int(place) + 1] - below)
            levels[i] = min(level, threshold)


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
