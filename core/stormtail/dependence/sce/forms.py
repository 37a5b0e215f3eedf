"""The three models' forms: from a point in parameter space to curves against distance.

Where a method takes `points`, the parameters lie along the last axis of any array.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.sites import Sites
from stormtail.dependence.sce import skew

Model = Literal["free", "parametric_alpha", "distance"]
ModelChoice = Literal["free", "parametric_alpha", "distance", "auto"]
Residuals = Literal["normal", "delta_laplace", "skewed"]

# The uniform priors. A decay exp(−(h/range)^power) is held as its log(−log) at a middle distance
# and its power, which unlike range and power are nearly uncorrelated. The correlation takes
# asinh(−log) instead, since an endless range is a regular limit of the conditioned field.
_BOUNDS = {
    "alpha": (0.0, 1.0),
    "beta": (0.0, 1 - 1e-6),
    "mu": (-2.0, 2.0),
    "sigma": (1e-3, 3.0),
    "delta": (1.0, 3.0),
    "rho": (0.0, 1 - 1e-5),
    "alpha_decay": (-7.0, 4.0),
    "kappa2": (0.1, 4.0),
    "correlation_decay": (1e-3, 4.0),
    "smooth": (0.1, 1.99),
    "anisotropy_east": (-10.0, 10.0),
    "anisotropy_diagonal": (-10.0, 10.0),
}


class Curves(NamedTuple):
    """The remote site is αx + x^β·(μ + σZ); Z has unit variance, and is normal where δ = 2."""

    alpha: Floats
    beta: Floats
    mu: Floats
    sigma: Floats
    delta: Floats

    def mean(self, x: Floats | float) -> Floats:
        return self.alpha * x + self.mu * x**self.beta

    def sd(self, x: Floats | float) -> Floats:
        return self.sigma * x**self.beta


@dataclass(frozen=True, eq=False)
class TransectForm:
    """`steps` places each site on the line; `lags` are the separations that the data hold.

    Short of the first, σ falls to 0 as the distance to the `near_power`.
    """

    parametric: bool
    steps: Ints
    step_km: float
    lags: Ints
    near_power: float = field(default=1.0, kw_only=True)

    @property
    def model(self) -> Model:
        return "parametric_alpha" if self.parametric else "free"

    @property
    def reach_km(self) -> tuple[float, float]:
        """The distances between which the fit holds."""
        return float(self.lags[0] * self.step_km), float(self.lags[-1] * self.step_km)

    @cached_property
    def blocks(self) -> list[list[str]]:
        own = ("alpha", "beta", "mu", "sigma")[self.parametric :]
        lags = [[f"{name}[{lag}]" for name in own] for lag in self.lags]
        return [["alpha_decay", "kappa2"]] * self.parametric + lags + [["rho"]]

    @cached_property
    def names(self) -> list[str]:
        return [name for block in self.blocks for name in block]

    @cached_property
    def bounds(self) -> Floats:
        return _bounds(self.names)

    def distances(self, point: Floats) -> Floats:
        return np.asarray(np.abs(self.steps[:, None] - self.steps) * self.step_km)

    def curves(self, points: Floats, distance_km: Floats) -> Curves:
        knots = np.asarray(self.lags * self.step_km, np.float64)
        shape = (*points.shape[:-1], len(knots), 4 - self.parametric)
        own = points[..., 2 * self.parametric : -1].reshape(shape)
        values = np.moveaxis(own, -1, 0) @ _hats(knots, distance_km)
        alpha = (
            decay(points[..., 0], points[..., 1], distance_km / self._middle_km)
            if self.parametric
            else values[0]
        )
        # Short of the first lag, where only a direction's stretch reaches, the sites become one.
        near = np.minimum(distance_km / knots[0], 1)
        alpha = alpha if self.parametric else 1 - near + near * alpha
        mu, sigma = near * values[-2], near**self.near_power * values[-1]
        return Curves(alpha, values[-3], mu, sigma, np.full_like(alpha, 2.0))

    def residual_correlation(self, point: Floats, given: int, columns: Ints) -> Floats:
        correlation: Floats = point[-1] ** np.abs(self.steps[columns, None] - self.steps[columns])
        return correlation

    def scalars(self, points: Floats) -> dict[str, Floats]:
        if not self.parametric:
            return {"rho": points[..., -1]}
        kappa1_km = _range(points[..., 0], points[..., 1], self._middle_km)
        return {
            "rho": points[..., -1],
            "kappa1": kappa1_km / self.step_km,
            "kappa1_km": kappa1_km,
            "kappa2": points[..., 1],
        }

    @property
    def _middle_km(self) -> float:
        return math.sqrt(self.lags[0] * self.lags[-1]) * self.step_km


@dataclass(frozen=True, eq=False)
class DistanceForm:
    """β, μ, σ and δ are linear between knots and level beyond the last.

    Short of the first knot β and δ are level, and μ and σ fall to 0, σ as the distance to the
    `near_power`. `plane` is the sites' x and y.
    """

    sites: Sites
    plane: Floats
    step_km: float
    knots_km: Floats
    anisotropic: bool
    delta_laplace: bool
    near_power: float = field(default=1.0, kw_only=True)

    @property
    def model(self) -> Model:
        return "distance"

    @property
    def reach_km(self) -> tuple[float, float]:
        return 0.0, 1.5 * float(self.knots_km[-1])

    @property
    def middle_km(self) -> float:
        return math.sqrt(self.knots_km[0] * self.knots_km[-1])

    @cached_property
    def names(self) -> list[str]:
        shared = ["alpha_decay", "kappa2", "correlation_decay", "smooth"]
        shared += ["anisotropy_east", "anisotropy_diagonal"] * self.anisotropic
        own = ("beta", "mu", "sigma", "delta")[: 3 + self.delta_laplace]
        return shared + [f"{name}[{k + 1}]" for name in own for k in range(len(self.knots_km))]

    @cached_property
    def bounds(self) -> Floats:
        return _bounds(self.names)

    @cached_property
    def geometry(self) -> Floats:
        """For every two sites: the distance, and cos 2φ and sin 2φ of its angle from east."""
        offset = (self.plane[:, None] - self.plane) @ np.array([1, 1j])
        doubled = 2 * np.angle(offset)
        return np.array([self.sites.distances(), np.cos(doubled), np.sin(doubled)])

    def distances(self, point: Floats) -> Floats:
        """Distances after the stretch that makes the dependence isotropic and keeps areas."""
        distance, cosine, sine = self.geometry
        if not self.anisotropic:
            return np.asarray(distance)
        east, diagonal = point[4:6]
        squared = math.sqrt(1 + east**2 + diagonal**2) + east * cosine + diagonal * sine
        return np.asarray(distance * np.sqrt(squared))

    def knot_values(self, points: Floats) -> Floats:
        """β, μ, σ and perhaps δ along the first axis, and the knots along the last."""
        own = points[..., 4 + 2 * self.anisotropic : len(self.names)]
        shape = (*points.shape[:-1], 3 + self.delta_laplace, len(self.knots_km))
        return np.moveaxis(own.reshape(shape), -2, 0)

    def curves(self, points: Floats, distance_km: Floats) -> Curves:
        values = self.knot_values(points) @ _hats(self.knots_km, distance_km)
        near = np.minimum(distance_km / self.knots_km[0], 1)
        alpha = decay(points[..., 0], points[..., 1], distance_km / self.middle_km)
        delta = values[3] if self.delta_laplace else np.full_like(alpha, 2.0)
        return Curves(alpha, values[0], near * values[1], near**self.near_power * values[2], delta)

    def field_correlation(self, point: Floats) -> Floats:
        """Between every two sites, before the field is conditioned on one."""
        return decay(correlation_level(point), point[3], self.distances(point) / self.middle_km)

    def residual_correlation(self, point: Floats, given: int, columns: Ints) -> Floats:
        r = self.field_correlation(point)
        shared = r[given, columns]
        spread = np.sqrt(np.maximum(1 - shared**2, 1e-300))
        left: Floats = r[np.ix_(columns, columns)] - np.outer(shared, shared)
        # At the given site itself the residual is scaled by σ = 0, and any correlation will do.
        return np.where(np.outer(shared < 1, shared < 1), left / np.outer(spread, spread), 0.0)

    def scalars(self, points: Floats) -> dict[str, Floats]:
        step = np.array([self.step_km / self.middle_km])
        scalars = {
            "rho": decay(correlation_level(points), points[..., 3], step)[..., 0],
            "kappa1_km": _range(points[..., 0], points[..., 1], self.middle_km),
            "kappa2": points[..., 1],
            "range_km": _range(correlation_level(points), points[..., 3], self.middle_km),
            "smooth": points[..., 3],
        }
        if self.anisotropic:
            east, diagonal = points[..., 4], points[..., 5]
            scalars["anisotropy_ratio"] = np.exp(np.arcsinh(np.hypot(east, diagonal)))
            angle = np.degrees(np.arctan2(-diagonal, -east)) / 2
            scalars["anisotropy_bearing_deg"] = (90 - angle) % 180
        return scalars


@dataclass(frozen=True, eq=False)
class SkewedForm(DistanceForm):
    """A point goes on with the quantiles of the normal fit's residuals at each of `classes_km`.

    Their mean and spread are taken into μ and σ, so that Z keeps mean 0 and variance 1.
    """

    classes_km: Floats

    def curves(self, points: Floats, distance_km: Floats) -> Curves:
        normal = super().curves(points, distance_km)
        mean, sd = skew.moments(self._quantiles(points, distance_km))
        return normal._replace(mu=normal.mu + normal.sigma * mean, sigma=normal.sigma * sd)

    def shapes(self, points: Floats, distance_km: Floats) -> Floats:
        """Z's quantiles at each distance, along a new last axis."""
        quantiles = self._quantiles(points, distance_km)
        mean, sd = skew.moments(quantiles)
        return np.asarray((quantiles - mean[..., None]) / sd[..., None])

    def _quantiles(self, points: Floats, distance_km: Floats) -> Floats:
        shape = (*points.shape[:-1], len(self.classes_km), len(skew.SCORES))
        table = points[..., len(self.names) :].reshape(shape)
        return np.asarray(_hats(self.classes_km, distance_km).T @ table)


Form = TransectForm | DistanceForm


def decay(level: Floats, power: Floats, relative_distance: Floats) -> Floats:
    """exp(−(h/range)^power), from its log(−log) where the relative distance is 1."""
    values: Floats = np.exp(-np.exp(level)[..., None] * relative_distance ** power[..., None])
    return values


def correlation_level(points: Floats) -> Floats:
    return np.asarray(np.log(np.sinh(points[..., 2])))


def _range(level: Floats, power: Floats, middle_km: float) -> Floats:
    return middle_km * np.exp(-level / power)


def _hats(knots: Floats, distances: Floats) -> Floats:
    """The weight of each knot (a row) in linear interpolation at each distance."""
    return np.array([np.interp(distances, knots, row) for row in np.eye(len(knots))])


def _bounds(names: list[str]) -> Floats:
    return np.array([_BOUNDS[name.partition("[")[0]] for name in names]).T.copy()
