"""The two kinds of contour, each found as one number a direction and then turned into points."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Bools, Floats
from stormtail.base.jit import vector_kernel
from stormtail.design.contours.chain import Breaking, physical
from stormtail.design.weighted import Climate, levels_at
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace

_BINS = 4096
_ANGLES = np.linspace(0, 2 * np.pi, 96, endpoint=False)
_NORMALS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(15)
# Rays on the exponential scale, from along X to along Y, each with its larger element 1.
_STEPS = np.linspace(0, 1, 25)
_RAYS = np.r_[np.c_[np.ones(25), _STEPS], np.c_[_STEPS[-2::-1], np.ones(24)]]


@dataclass(frozen=True, eq=False)
class DirectSampling:
    """Each tangent cuts off the given probability. Directions are even in units of `spread`."""

    spread: Floats

    def trace(self, climate: Climate, survivals: Floats) -> Floats:
        """By probability, the distance of each direction's line from the origin."""
        # A projection's quantile lies within the box of the margins' quantiles at half as much.
        reach = float(laplace_from_survival(survivals.min() / 2)) + 0.1
        box = np.array([levels_at(margin, np.array([-reach, reach])) for margin in climate.margins])
        normals = _NORMALS / self.spread
        corners = normals[:, :, None] * box
        low, high = corners.min(axis=2).sum(axis=1), corners.max(axis=2).sum(axis=1)
        directions = np.column_stack([normals, low, high])
        (x, y), weights = climate.values, climate.storms.weights
        return upper_quantiles(x, y, weights, directions, survivals, False).T

    def points(self, trace: Floats) -> Floats:
        """The corners of the half-planes' intersection, anticlockwise, and the first again."""
        along = _NORMALS @ np.array([[0.0, 1.0], [-1.0, 0.0]])
        slope = along @ _NORMALS.T
        room = trace - trace[:, None] * (_NORMALS @ _NORMALS.T)
        with np.errstate(divide="ignore", invalid="ignore"):
            ends = np.where(slope > 1e-9, room / slope, np.inf).min(axis=1)
            starts = np.where(slope < -1e-9, room / slope, -np.inf).max(axis=1)
        corners = (trace[:, None] * _NORMALS + ends[:, None] * along) * self.spread
        length = ends - starts
        corners = corners[length >= min(1e-7, length.max())]
        return np.concatenate([corners, corners[:1]])

    def within(self, points: Floats, limits: Sequence[Breaking]) -> Floats:
        """A convex curve bridges the hollow of the breaking limit, so it is bent back along it."""
        kept = [points[:1]]
        for start, end in itertools.pairwise(points):
            side = np.linspace(start, end, 17)[1:]
            kept.append(side if any(each.passed(side).any() for each in limits) else end[None])
        return physical(np.concatenate(kept), limits)

    def outside(self, points: Floats, values: Floats) -> Bools:
        """Beyond the side that lies in the same direction from the centre."""
        centre = (points[1:] + points[:-1]).mean(axis=0) / 2
        corners, rows = ((each - centre) / self.spread for each in (points[:-1], values))
        corners = corners[np.argsort(np.arctan2(*corners.T[::-1]))]
        side = np.searchsorted(np.arctan2(*corners.T[::-1]), np.arctan2(*rows.T[::-1])) - 1
        along = np.roll(corners, -1, axis=0) - corners
        normals = along[:, ::-1] * [1, -1] / (np.hypot(*along.T)[:, None] + 1e-300)
        # Calms lie on the contour, which is found only to a small part of the range.
        return np.asarray(((rows - corners[side]) * normals[side]).sum(axis=1) > 1e-3)

    def passing(self, points: Floats, values: Floats) -> Iterator[Bools]:
        """For some of the tangents, which rows lie beyond."""
        for normal in _NORMALS[::4] / self.spread:
            yield values @ normal > (points @ normal).max() + 1e-3


@dataclass(frozen=True)
class JointExceedanceCurve:
    """Both variables exceed each point with the given probability."""

    def trace(self, climate: Climate, survivals: Floats) -> Floats:
        """By probability, the point on each ray."""
        x, y = 1e-100 - np.log(survival_from_laplace(climate.storms.laplace))
        limits = np.tile([0.0, 0.1 - np.log(survivals.min())], (len(_RAYS), 1))
        directions = np.column_stack([1 / np.maximum(_RAYS, 1e-200), limits])
        radii = upper_quantiles(x, y, climate.storms.weights, directions, survivals, True).T
        # An end of the curve stands where the other variable is as low as it is rare.
        rarity = np.minimum(np.exp(-radii[..., None] * _RAYS), 1 - survivals[:, None, None] / 100)
        laplace = laplace_from_survival(rarity)
        levels = [levels_at(m, laplace[..., j].ravel()) for j, m in enumerate(climate.margins)]
        return np.stack(levels, axis=-1).reshape(laplace.shape)

    def points(self, trace: Floats) -> Floats:
        """From the largest first variable to the largest second."""
        trace = trace.reshape(-1, 2)
        return np.column_stack(
            [np.minimum.accumulate(trace[:, 0]), np.maximum.accumulate(trace[:, 1])]
        )

    def within(self, points: Floats, limits: Sequence[Breaking]) -> Floats:
        """No sea is steeper than the limit, so a period raised to it is exceeded as often."""
        points, period = physical(points, limits), limits[0].period
        order = slice(None, None, 1 if period else -1)
        points[order, period] = np.maximum.accumulate(points[order, period])
        return points

    def outside(self, points: Floats, values: Floats) -> Bools:
        """Above and to the right of the curve."""
        x, y = points[::-1].T
        return np.asarray(values[:, 1] > np.interp(values[:, 0], x, y, right=-np.inf))

    def passing(self, points: Floats, values: Floats) -> Iterator[Bools]:
        """For some of the points, which rows exceed both values."""
        for x, y in points[::4]:
            yield (values[:, 0] > x) & (values[:, 1] > y)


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
