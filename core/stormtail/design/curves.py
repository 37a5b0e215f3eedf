"""The two kinds of contour, each found as one number a direction and then turned into points."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Bools, Floats
from stormtail.design.cloud import Cloud, TwoTails
from stormtail.design.projections import upper_quantiles
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace

_ANGLES = np.linspace(0, 2 * np.pi, 96, endpoint=False)
_NORMALS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(15)
# Rays on the exponential scale, from along X to along Y, each with its larger element 1.
_STEPS = np.linspace(0, 1, 25)
_RAYS = np.r_[np.c_[np.ones(25), _STEPS], np.c_[_STEPS[-2::-1], np.ones(24)]]

Tails = tuple[TwoTails, TwoTails]


@dataclass(frozen=True, eq=False)
class DirectSampling:
    """Each tangent cuts off the given probability. Directions are even in units of `spread`."""

    spread: Floats

    def trace(self, cloud: Cloud, values: Floats, tails: Tails, survivals: Floats) -> Floats:
        """By probability, the distance of each direction's line from the origin."""
        # A projection's quantile lies within the box of the margins' quantiles at half as much.
        reach = float(laplace_from_survival(survivals.min() / 2)) + 0.1
        box = np.array([tail.values(np.array([-reach, reach])) for tail in tails])
        normals = _NORMALS / self.spread
        corners = normals[:, :, None] * box
        low, high = corners.min(axis=2).sum(axis=1), corners.max(axis=2).sum(axis=1)
        directions = np.column_stack([normals, low, high])
        return upper_quantiles(values[0], values[1], cloud.weights, directions, survivals, False).T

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

    def passing(self, points: Floats, values: Floats) -> Iterator[Bools]:
        """For some of the tangents, which rows lie beyond."""
        for normal in _NORMALS[::4] / self.spread:
            yield values @ normal > (points @ normal).max() + 1e-3


@dataclass(frozen=True)
class JointExceedanceCurve:
    """Both variables exceed each point with the given probability."""

    def trace(self, cloud: Cloud, values: Floats, tails: Tails, survivals: Floats) -> Floats:
        """By probability, the point on each ray."""
        x, y = 1e-100 - np.log(survival_from_laplace(cloud.laplace))
        limits = np.tile([0.0, 0.1 - np.log(survivals.min())], (len(_RAYS), 1))
        directions = np.column_stack([1 / np.maximum(_RAYS, 1e-200), limits])
        radii = upper_quantiles(x, y, cloud.weights, directions, survivals, True).T
        # An end of the curve stands where the other variable is as low as it is rare.
        rarity = np.minimum(np.exp(-radii[..., None] * _RAYS), 1 - survivals[:, None, None] / 100)
        laplace = laplace_from_survival(rarity)
        levels = [tail.values(laplace[..., j].ravel()) for j, tail in enumerate(tails)]
        return np.stack(levels, axis=-1).reshape(laplace.shape)

    def points(self, trace: Floats) -> Floats:
        """From the largest first variable to the largest second."""
        return np.column_stack(
            [np.minimum.accumulate(trace[:, 0]), np.maximum.accumulate(trace[:, 1])]
        )

    def passing(self, points: Floats, values: Floats) -> Iterator[Bools]:
        """For some of the points, which rows exceed both values."""
        for x, y in points[::4]:
            yield (values[:, 0] > x) & (values[:, 1] > y)
