"""Each pair's extremal coefficient without a model, and starting values from them."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.jit import vector_kernel
from stormtail.dependence.maxstable.layout import Pairs
from stormtail.dependence.maxstable.parameters import Model
from stormtail.numerics.ranks import uniform_scores

_STARTING_DOF = 3.0


@dataclass(frozen=True, eq=False)
class Madogram:
    """For each pair: the rows they share, ν = ½·mean|U − V|, and the θ that follows."""

    rows: Ints
    nu: Floats
    theta: Floats


def f_madogram(
    values: Floats, pairs: Pairs, *, quantile: float | None = None, inverted: bool = False
) -> Madogram:
    """θ = (1 + 2ν)/(1 − 2ν) from ranks (Cooley, Naveau and Poncet 2006); NaN with no rows.

    With a `quantile`, scores below it are raised to it, so that only the tail counts, and θ
    solves the same relation for that censored ν. If `inverted`, θ is that of 1 − U, and is 1/η.
    """
    columns = np.ascontiguousarray(values.T)
    uniform = np.array([uniform_scores(column) for column in columns])
    floor = quantile or 0.0
    rows, nu = _mean_gaps(np.maximum(uniform, floor), pairs.first, pairs.second)
    present = np.count_nonzero(uniform == uniform, axis=1)
    uneven = np.flatnonzero((rows < present[pairs.first]) | (rows < present[pairs.second]))
    if len(uneven):
        # Twice an average rank is a whole number; 0 marks a missing value.
        doubled = np.rint(np.nan_to_num(uniform) * (2 * present[:, None] + 2)).astype(np.int64)
        nu[uneven] = _reranked_gaps(doubled, pairs.first[uneven], pairs.second[uneven], floor)
    if quantile is None:
        return Madogram(rows.astype(np.int64), nu, (1 + 2 * nu) / (1 - 2 * nu))
    theta = 1 + np.linspace(0, 3, 2001) ** 2
    if inverted:
        expected = (1 - floor) ** 2 / 2 - (1 - floor) ** (theta + 1) / (theta + 1)
    else:
        expected = (1 - floor**2) / 2 - (1 - floor ** (theta + 1)) / (theta + 1)
    return Madogram(rows.astype(np.int64), nu, np.interp(nu, expected, theta))


def starting_point(model: Model, pairs: Pairs, theta: Floats) -> Floats:
    """Turn each θ into a semivariogram, and regress its logarithm on distance and direction."""
    held = model.held
    dof = 1.0 if model.model == "schlather" else held.get("dof", _STARTING_DOF)
    half = np.clip(theta, 1.005, 1.95) / 2
    if model.model in ("smith", "brown_resnick"):
        gamma = 2 * special.ndtri(half) ** 2
    else:
        grid = np.geomspace(1e-5, 3.0, 100)
        reached = special.stdtr(dof + 1, np.sqrt((dof + 1) * np.tanh(grid / 2)))
        gamma = np.interp(half, reached, grid)
    log_gamma = np.log(2 * gamma if model.model == "smith" else gamma)
    log_distance = np.log(pairs.distance)
    centred = log_distance - log_distance.mean()
    slope = centred @ log_gamma / (centred @ centred) if centred.std() > 0.01 else 1.0
    smooth = 2.0 if model.model == "smith" else held.get("smooth", np.clip(slope, 0.3, 1.8))
    log_reach = log_distance - log_gamma / smooth
    start = dict.fromkeys(("range", "cov11", "cov22"), log_reach.mean())
    start |= {"cov12": 0.0, "smooth": smooth, "dof": np.log(dof)}
    if model.anisotropic:
        angle = np.radians(2 * pairs.bearing)
        design = np.column_stack([np.ones(len(pairs)), np.cos(angle), np.sin(angle)])
        mean, northward, diagonal = np.linalg.lstsq(design, log_reach, rcond=0.05)[0]
        start |= {"cov11": mean - northward, "cov12": 2 * diagonal, "cov22": mean + northward}
    point = np.array([start[name] for name in model.free])
    return np.asarray(np.clip(point, *model.bounds(pairs)))


@vector_kernel
def _mean_gaps(uniform: Floats, first: Ints, second: Ints) -> tuple[Floats, Floats]:
    rows, nu = np.empty(len(first)), np.empty(len(first))
    for pair in range(len(first)):
        one, other = np.uint64(first[pair]), np.uint64(second[pair])
        count, total = 0, 0.0
        for event in range(uniform.shape[1]):
            gap = uniform[one, event] - uniform[other, event]
            count += gap == gap
            total += np.float64(gap == gap) * abs(gap if gap == gap else 1.0)
        rows[pair], nu[pair] = count, 0.5 * total / count
    return rows, nu


@vector_kernel
def _reranked_gaps(doubled: Ints, first: Ints, second: Ints, floor: float) -> Floats:
    """Each pair is ranked within the rows that it shares, by counting and with no sort."""
    nu, events = np.empty(len(first)), doubled.shape[1]
    ranks = np.empty((2, 2 * events + 1))
    for pair in range(len(first)):
        one, other = doubled[first[pair]], doubled[second[pair]]
        ranks.fill(0.0)
        for event in range(events):
            shared = (one[event] > 0) & (other[event] > 0)
            ranks[0, one[event]] += shared
            ranks[1, other[event]] += shared
        count = total = 0.0
        for side in range(2):
            count = 0.0
            for place in range(2 * events + 1):
                tied = ranks[side, place]
                ranks[side, place] = count + 0.5 * (tied + 1.0)
                count += tied
        least = floor * (count + 1.0)
        for event in range(events):
            gap = max(ranks[0, one[event]], least) - max(ranks[1, other[event]], least)
            total += abs(gap) * ((one[event] > 0) & (other[event] > 0))
        nu[pair] = 0.5 * total / (count * (count + 1.0))
    return nu
