"""Exact max-stable fields on any sites (Dombry, Engelke and Oesting 2016, algorithm 2).

Site by site, storms are drawn in falling order of their size there, and one counts only if it
stays below the field at every earlier site. Most fail at the nearest earlier site, so that one
value is drawn first, and the rest of the storm, conditioned on it, only if it passes.
"""

import math
from typing import NamedTuple

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import kernel, vector_kernel
from stormtail.dependence.processes.variates import fill_normals, normals

_POOL = 2048


class Storms(NamedTuple):
    """The storms drawn for each site (a row), as a Gaussian field G pinned at that site k.

    The residual at site j is G_j − loading[k, j]·G_k, and is added to centre[k, j].
    """

    dof: float  # 0 for Brown-Resnick, whose storms are log-normal
    factor: Floats  # G is a vector of independent normals times this
    centre: Floats
    loading: Floats
    neighbour: Ints
    spread: Floats  # the residual's standard deviation at the neighbour
    pull: Floats  # the regression of each residual on the neighbour's


def gaussian_factor(covariance: Floats) -> Floats:
    """F with FᵀF = covariance and as few rows as its rank: two for a Smith process."""
    values, vectors = np.linalg.eigh(covariance)
    kept = values > 1e-14 * max(values[-1], 0.0)
    return np.ascontiguousarray((vectors[:, kept] * np.sqrt(values[kept])).T)


def plan_storms(semivariogram: Floats, dof: float) -> Storms:
    """Brown-Resnick for `dof` 0; otherwise extremal-t with correlation exp(−semivariogram)."""
    if dof:
        return _planned(dof, gaussian_factor(np.exp(-semivariogram)), np.exp(-semivariogram))
    covariance = semivariogram[0] + semivariogram[:, :1] - semivariogram
    return _planned(dof, gaussian_factor(covariance), -semivariogram)


def reordered(storms: Storms, order: Ints) -> Storms:
    """The same storms on those sites, without factorising their covariance again."""
    factor = storms.factor[:, order]
    if len(order) < len(factor):
        factor = np.linalg.qr(factor).R
    return _planned(storms.dof, np.ascontiguousarray(factor), storms.centre[np.ix_(order, order)])


def _planned(dof: float, factor: Floats, centre: Floats) -> Storms:
    sites = np.arange(len(centre))
    neighbour = np.argmax(np.where(sites < sites[:, None], centre, -np.inf), axis=1)
    if dof:
        loading, shared = centre, centre[neighbour] - centre * centre[sites, neighbour, None]
    else:
        loading = np.ones_like(centre)
        shared = centre[neighbour] - centre - centre[sites, neighbour, None]
    variance = np.maximum(shared[sites, neighbour], 0.0)
    pull = shared / np.where(variance > 0, variance, np.inf)[:, None]
    return Storms(float(dof), factor, centre, loading, neighbour, np.sqrt(variance), pull)


def draw_field(
    storms: Storms,
    n: int,
    rng: np.random.Generator,
    least_first: float = 0.0,
    first: Floats | None = None,
) -> Floats:
    """−log U of n fields, a row a site. The first row is above `least_first`, or is `first`."""
    heights = np.empty((n, len(storms.centre)))
    starts = np.full(n, float(least_first)) if first is None else np.ascontiguousarray(first)
    _fill_heights(storms, heights, starts, first is not None, rng)
    return heights.T**-storms.dof if storms.dof else np.exp(-heights.T)


def draw_shapes(storms: Storms, sites: Ints, rng: np.random.Generator) -> Floats:
    """One storm for each of `sites`, a row each, relative to its size at that site."""
    count, rank = len(sites), len(storms.factor)
    field = normals(count * rank, rng).reshape(count, rank) @ storms.factor
    residual = field - storms.loading[sites] * field[np.arange(count), sites, None]
    if not storms.dof:
        return np.asarray(np.exp(storms.centre[sites] + residual))
    residual /= np.sqrt(rng.chisquare(storms.dof + 1, (count, 1)))
    return np.asarray(np.maximum(storms.centre[sites] + residual, 0.0) ** storms.dof)


@vector_kernel
def _fill_heights(
    storms: Storms, heights: Floats, starts: Floats, exact: bool, rng: np.random.Generator
) -> None:
    """A height is log Z for Brown-Resnick and Z^(1/ν) for extremal-t, where storms are linear."""
    dof, factor, centre, loading, neighbour, spread, pull = storms
    sites = len(centre)
    field, storm = np.empty(sites), np.empty(sites)
    pool = np.empty(_POOL + len(factor))
    used = _POOL
    for event in range(len(heights)):
        for j in range(sites):
            field[j] = -math.inf
        for k in range(sites):
            near = neighbour[k]
            arrival = 0.0 if k else starts[event]
            while True:
                if k > 0 or not exact:
                    arrival += rng.standard_exponential()
                height = _height(arrival, dof)
                if height <= field[k]:
                    break
                offset, gain, scale = height, 1.0, 1.0
                if dof > 0.0:
                    offset, gain = 0.0, height
                    scale = 1.0 / math.sqrt(2.0 * rng.standard_gamma(0.5 * (dof + 1.0)))
                if used >= _POOL:
                    fill_normals(pool, int(rng.random() * 2.0**63))
                    used = 0
                residual = spread[k] * pool[used]
                used += 1
                if k > 0 and offset + gain * (centre[k, near] + scale * residual) >= field[near]:
                    continue
                for j in range(sites):
                    storm[j] = 0.0
                for row in range(len(factor)):
                    normal = pool[used]
                    used += 1
                    for j in range(sites):
                        storm[j] += normal * factor[row, j]
                pinned = storm[k]
                correction = residual - (storm[near] - loading[k, near] * pinned)
                higher = 0
                for j in range(sites):
                    drawn = storm[j] - loading[k, j] * pinned + pull[k, j] * correction
                    storm[j] = offset + gain * (centre[k, j] + scale * drawn)
                    higher += (j < k) & (storm[j] >= field[j])
                if higher == 0:
                    for j in range(sites):
                        field[j] = max(field[j], storm[j])
                    break
        for j in range(sites):
            heights[event, j] = field[j]


@kernel
def _height(arrival: float, dof: float) -> float:
    if dof == 0.0:
        return -math.log(arrival)
    return 1.0 / arrival if dof == 1.0 else math.exp(-math.log(arrival) / dof)
