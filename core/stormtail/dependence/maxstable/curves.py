"""What follows from the parameters: θ against distance and bearing, σ(φ) and the ellipse."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.results import Estimate
from stormtail.dependence.maxstable.parameters import Model
from stormtail.dependence.maxstable.results import (
    Bin,
    Curve,
    CurvePoint,
    Ellipse,
    Orientation,
    PairTable,
)
from stormtail.dependence.processes.closed_forms import extremal_coefficient
from stormtail.dependence.processes.process import COVARIANCE, pair_parameter, squared_distance
from stormtail.numerics.resampling import percentile_limits

_DISTANCES = 24
_BEARINGS = np.arange(0.0, 180.0, 7.5)
_BANDS = 10
_SECTOR_DEG = 45.0


@dataclass(frozen=True, eq=False)
class Uncertain:
    """`points` holds the estimate in its first row, and draws around it in the others."""

    model: Model
    points: Floats
    confidence: float

    def estimates(self, values: Floats) -> list[Estimate]:
        """From a row for each point and a column for each quantity."""
        limits = percentile_limits(values[1:], self.confidence)
        return [Estimate(*row) for row in np.column_stack([values[0], *limits]).tolist()]

    def theta(self, distance: Floats, bearing: Floats) -> list[Estimate]:
        return self.estimates(model_theta(self.model, self.points, *_offsets(distance, bearing)))

    def sigma(self, bearing: Floats) -> list[Estimate]:
        parameters = self.model.parameters(self.points[:, None])
        return self.estimates(squared_distance(parameters, *_offsets(np.ones(1), bearing)) ** -0.5)

    def ellipse(self) -> Ellipse | None:
        if not self.model.anisotropic:
            return None
        cov11, cov12, cov22 = (self.model.parameters(self.points)[name] for name in COVARIANCE)
        major = (cov11 + cov22) / 2 + np.hypot((cov11 - cov22) / 2, cov12)
        minor = (cov11 * cov22 - cov12**2) / major
        bearing = np.degrees(np.arctan2(2 * cov12, cov22 - cov11)) / 2 % 180
        # The limits may pass 0° or 180°, so that the interval is always read upwards.
        bearing = bearing[0] + (bearing - bearing[0] + 90) % 180 - 90
        axes = np.sqrt([major, minor, major / minor])
        return Ellipse(*self.estimates(np.column_stack([*axes, bearing])))

    def curves(self, farthest: float) -> tuple[Curve, ...]:
        """Along and across the major axis, if there is one."""
        distance = farthest * np.linspace(0, 1, _DISTANCES + 1)[1:] ** 1.5
        ellipse = self.ellipse()
        major = ellipse.bearing_deg.value if ellipse else None
        curves = []
        for bearing in [None] if major is None else [major, (major + 90) % 180]:
            theta = self.theta(distance, np.array([bearing or 0.0]))
            curves.append(Curve(bearing, tuple(map(CurvePoint, distance.tolist(), theta))))
        return tuple(curves)

    def orientations(self, distance: float) -> tuple[Orientation, ...]:
        distinct = _BEARINGS if self.model.anisotropic else _BEARINGS[:1]
        repeats = len(_BEARINGS) // len(distinct)
        sigma, theta = self.sigma(distinct), self.theta(np.array([distance]), distinct)
        return tuple(map(Orientation, _BEARINGS.tolist(), sigma * repeats, theta * repeats))


def model_theta(model: Model, points: Floats, east: Floats, north: Floats) -> Floats:
    parameter = pair_parameter(model.model, model.semivariogram(points, east, north))
    dof = model.parameters(points[..., None, :]).get("dof", 1.0)
    return extremal_coefficient(model.model, parameter, dof)


def bin_pairs(table: PairTable, *, by_sector: bool) -> tuple[Bin, ...]:
    """Bands of equal width, over all bearings and then within sectors centred on N, NE, E, SE."""
    band = np.ceil(table.distance_km / table.distance_km.max() * _BANDS - 1e-9).astype(np.int64)
    sector = np.round(table.bearing_deg / _SECTOR_DEG) * _SECTOR_DEG % 180
    bins = []
    for bearing in [None, *(np.unique(sector).tolist() if by_sector else [])]:
        chosen = np.full(len(band), True) if bearing is None else sector == bearing
        counts = np.bincount(band[chosen])
        distance, empirical, fitted = (
            (np.bincount(band[chosen], column[chosen]) / np.maximum(counts, 1)).tolist()
            for column in (table.distance_km, table.theta_empirical, table.theta_model)
        )
        bins += [
            Bin(distance[i], bearing, int(counts[i]), empirical[i], fitted[i])
            for i in np.flatnonzero(counts)
        ]
    return tuple(bins)


def _offsets(distance: Floats, bearing: Floats) -> tuple[Floats, Floats]:
    return distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing))
