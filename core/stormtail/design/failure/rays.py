"""A joint distribution as a bundle of rays, along each of which storms grow more extreme.

The probability of any region is then a sum of one-dimensional integrals, with no simulation noise.
"""

import functools
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.design.failure.ray_kernels import failing_masses
from stormtail.design.failure.regions import Region

_MOST_ENTRIES = 1000
_BISECTIONS = 40


@dataclass(frozen=True, eq=False)
class Entries:
    """Points on the region's boundary, each with the share of failures that cross it there."""

    points: Floats
    shares: Floats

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
        rays = np.flatnonzero(masses > 1e-6 * masses.max(initial=0.0))
        if not len(rays):
            return None
        rays = rays[:: -(-len(rays) // _MOST_ENTRIES)]
        first = np.argmax(self.loads[rays] > limit, axis=1)
        safe, failing = self.points[:, rays, np.maximum(first - 1, 0)], self.points[:, rays, first]
        for _ in range(_BISECTIONS):
            middle = (safe + failing) / 2
            fails = self.region.load(middle) > limit
            safe, failing = np.where(fails, safe, middle), np.where(fails, middle, failing)
        return Entries(failing, masses[rays] / masses[rays].sum())


@functools.cache
def ray_steps(fineness: int) -> Floats:
    """Rarities from 0 out to a probability of about 1e-20, closest where they matter most."""
    steps = np.linspace(0, 1, 48 * fineness + 1)
    return np.asarray(steps * (18 + 26 * steps**3))
