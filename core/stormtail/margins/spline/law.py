"""A fitted gamma-GPD law: its parameters and probabilities at any direction and season."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.storage import storable
from stormtail.margins.gpd import gpd_survival
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace
from stormtail.margins.spline.basis import basis
from stormtail.margins.spline.mixture import mixture_levels

_LAPLACE_GRID = np.append(np.arange(-240, 320) / 20, np.arange(64, 120) / 4)
_LOG_SHAPES = np.linspace(-3, 9, 2401)


@storable
@dataclass(frozen=True, eq=False)
class SplineLaw:
    """Posterior draws, and the storms' covariates gathered into cells with their shares."""

    location: Floats  # a coefficient a spline
    quantile: float
    knots: tuple[int, ...]
    coefficients: Floats  # (draws, 4, splines)
    cell_angles: Floats
    cell_shares: Floats

    def parameters(self, coefficients: Floats, splines: Floats) -> Floats:
        """ψ, α, the gamma's scale, σ, ξ and the location, on the last axis but one."""
        log_threshold, log_shape, log_nu, shape = np.moveaxis(coefficients @ splines, -2, 0)
        log_scale = log_threshold - np.interp(log_shape, _LOG_SHAPES, self._log_gamma_quantiles)
        location = np.broadcast_to(self.location @ splines, shape.shape)
        gamma = location + np.exp(log_threshold), np.exp(log_shape), np.exp(log_scale)
        return np.stack([*gamma, np.exp(log_nu) / (1 + shape), shape, location], axis=-2)

    def draw(self, rng: np.random.Generator | None) -> Floats:
        """One posterior draw, or without a generator the posterior mean."""
        if rng is None:
            return np.asarray(self.coefficients.mean(axis=0))
        return np.asarray(self.coefficients[rng.integers(len(self.coefficients))])

    def survival(self, coefficients: Floats, values: Floats, angles: Floats) -> Floats:
        """Each storm's exceedance probability given its own covariates."""
        parameters = self.parameters(coefficients, basis(angles, self.knots))
        return law_survival(parameters, self.quantile, values)

    def omnidirectional(self, coefficients: Floats) -> "MixtureMargin":
        cells = self.parameters(coefficients, basis(self.cell_angles, self.knots))
        return MixtureMargin(self.quantile, cells, self.cell_shares)

    @cached_property
    def _log_gamma_quantiles(self) -> Floats:
        return np.asarray(np.log(special.gammaincinv(np.exp(_LOG_SHAPES), self.quantile)))


def law_survival(parameters: Floats, quantile: float, level: ArrayLike) -> Floats:
    values, threshold, gamma_shape, gamma_scale, scale, shape, location = np.broadcast_arrays(
        np.asarray(level, dtype=np.float64), *np.moveaxis(parameters, -2, 0)
    )
    survival = (1 - quantile) * gpd_survival(values - threshold, scale, shape)
    body = values <= threshold
    reduced = np.maximum(values[body] - location[body], 0) / gamma_scale[body]
    survival[body] = special.gammaincc(gamma_shape[body], reduced)
    return survival


@storable
@dataclass(frozen=True, eq=False)
class MixtureMargin:
    """The distribution of a storm whatever its covariates: tabulated, and solved past the table."""

    quantile: float
    cells: Floats
    shares: Floats

    def survival(self, level: ArrayLike) -> Floats:
        levels = np.asarray(level, dtype=np.float64)
        laplace = np.interp(levels, self._table, _LAPLACE_GRID, left=-np.inf)
        survival = np.array(survival_from_laplace(laplace))
        beyond = levels > self._table[-1]
        far, back = np.unique(levels[beyond], return_inverse=True)
        exact = [
            law_survival(self.cells, self.quantile, batch[:, None]) @ self.shares
            for batch in np.array_split(far, 1 + len(far) // 2000)
        ]
        survival[beyond] = np.concatenate(exact)[back]
        return survival

    def level(self, survival: ArrayLike) -> Floats:
        survivals = np.asarray(survival, dtype=np.float64)
        laplace = laplace_from_survival(survivals)
        levels = np.array(np.interp(laplace, _LAPLACE_GRID, self._table))
        beyond = laplace > _LAPLACE_GRID[-1]
        levels[beyond] = self._solve(survivals[beyond])
        return levels

    @cached_property
    def _table(self) -> Floats:
        return np.maximum.accumulate(self._solve(survival_from_laplace(_LAPLACE_GRID)))

    def _solve(self, survivals: Floats) -> Floats:
        return np.asarray(
            mixture_levels(self.cells[None], self.shares[None], self.quantile, survivals)[0]
        )
