"""Contours in the space of independent normals, where each is a radius in every direction."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from stormtail.base.arrays import Bools, Floats
from stormtail.design.contours.chain import Chain

_ANGLES = 360
_RINGS, _ON_A_RING = 36, 36
# Beyond the ISORM radius by this much lies under a millionth of what is outside it.
_REACH = 2.5
_GOLDEN = (math.sqrt(5) - 1) / 2


def directions(width: int) -> tuple[Floats, Floats]:
    """Unit vectors from along the first axis, and their shares of the circle or sphere.

    A circle ends on its first point. A sphere is rings about the first axis, between its poles.
    """
    if width == 2:
        angles = 2 * np.pi * (np.arange(_ANGLES + 1) % _ANGLES) / _ANGLES
        shares = np.append(np.ones(_ANGLES), 0) / _ANGLES
        return np.column_stack([np.cos(angles), np.sin(angles)]).round(15), shares
    tilts = np.pi * np.repeat(np.arange(1, _RINGS), _ON_A_RING) / _RINGS
    turns = 2 * np.pi * np.tile(np.arange(_ON_A_RING), _RINGS - 1) / _ON_A_RING
    rings = np.c_[np.cos(tilts), np.sin(tilts) * np.cos(turns), np.sin(tilts) * np.sin(turns)]
    cap = (1 - math.cos(np.pi / _RINGS / 2)) / 2
    shares = np.sin(tilts) / np.sin(tilts).sum() * (1 - 2 * cap)
    return np.vstack([[1, 0, 0], rings.round(15), [-1, 0, 0]]), np.r_[cap, shares, cap]


def rings_of(points: Floats) -> Floats:
    """A surface's points without its poles, a row a ring."""
    return points[1:-1].reshape(_RINGS - 1, _ON_A_RING, -1)


def isorm_radius(survival: float, width: int) -> float:
    return math.sqrt(special.chdtri(width, survival))


@dataclass(frozen=True, eq=False)
class Ball:
    """A quadrature of the normals: `radii` and `masses` have a row a direction."""

    units: Floats
    radii: Floats
    masses: Floats

    @staticmethod
    def holding(survival: float, width: int, stride: int, shells: int) -> "Ball":
        units, shares = (each[::stride] for each in directions(width))
        # Staggered, so that no sum moves by a whole shell at once.
        steps = np.arange(shells + 1) - (np.arange(len(units)) * _GOLDEN % 1)[:, None]
        edges = np.maximum(steps, 0) * (isorm_radius(survival, width) + _REACH) / (shells - 1)
        masses = -np.diff(special.chdtrc(width, edges**2)) * shares[:, None] / shares.sum()
        return Ball(units, (edges[:, 1:] + edges[:, :-1]) / 2, masses)

    @cached_property
    def normals(self) -> Floats:
        return self.radii[..., None] * self.units[:, None]

    def ranked(self, values: Floats) -> tuple[Floats, Floats]:
        """Those of a quantity at the nodes, descending, and the log probability of passing each."""
        order = np.argsort(-values, axis=None)
        masses = self.masses.ravel()[order]
        return values.ravel()[order], np.log(np.cumsum(masses) - masses / 2 + 1e-300)


@dataclass(frozen=True, eq=False)
class Outline:
    """A contour of `chain`: a sphere of `radius`, or where the density falls to `least_density`."""

    chain: Chain
    normals: Floats
    share_outside: float
    radius: float = math.nan
    least_density: float = math.nan

    def outside(self, normals: Floats) -> Bools:
        squares = np.einsum("ij,ij->i", normals, normals)
        if not math.isnan(self.radius):
            return np.asarray(squares > self.radius**2)
        outside = squares > np.square(self.normals).sum(axis=1).min()
        near = outside & (squares < 2 * np.square(self.normals).sum(axis=1).max())
        outside[near] = self.chain.log_density(normals[near]) < self.least_density
        return np.asarray(outside)


def outlines(chain: Chain, method: str, survivals: Floats) -> list[Outline]:
    width = len(chain.links)
    if method == "highest_density":
        return _highest_density(chain, survivals)
    radii = [
        -float(special.ndtri(p)) if method == "iform" else isorm_radius(p, width) for p in survivals
    ]
    units = directions(width)[0]
    return [Outline(chain, r * units, float(special.chdtrc(width, r * r)), r) for r in radii]


def _highest_density(chain: Chain, survivals: Floats) -> list[Outline]:
    ball = Ball.holding(float(survivals.min()), len(chain.links), 1, 100)
    density = chain.log_density(ball.normals)
    thinnest, logs = ball.ranked(-density)
    rows, last, found = np.arange(len(density)), density.shape[1] - 1, []
    for survival in survivals.tolist():
        least = -float(np.interp(math.log(survival), logs, thinnest))
        inside = np.minimum(last - np.argmax(density[:, ::-1] >= least, axis=1), last - 1)
        near, far = (ball.radii[rows, inside + k] for k in (0, 1))
        fall = np.maximum(density[rows, inside] - density[rows, inside + 1], 1e-12)
        radii = near + (far - near) * np.clip((density[rows, inside] - least) / fall, 0, 1)
        radii = np.where((density >= least).any(axis=1), radii, 0)
        if len(chain.links) == 2:
            radii[-1] = radii[0]
        found.append(Outline(chain, radii[:, None] * ball.units, survival, least_density=least))
    return found
