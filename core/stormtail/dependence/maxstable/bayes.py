"""Adaptive Metropolis on the curvature-adjusted composite likelihood (Ribatet et al. 2012).

The adjusted likelihood is ℓ(θ̂ + C(θ − θ̂)), with C such that its curvature is the inverse of the
sandwich covariance. The prior is uniform on the model's box of coordinates. C shrinks, so the
chain reads ℓ only close to its maximum, where a polynomial follows it to a few hundredths and
costs nothing. The polynomial is checked, and ℓ itself is used if it fails.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.parts import Parts, Seed, batches, child_seeds
from stormtail.dependence.maxstable.estimation import Estimation, root
from stormtail.dependence.maxstable.likelihood import Likelihood
from stormtail.numerics import metropolis

_WARM_UP = 400
_DEGREES = (3, 5)
_POLYNOMIAL_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class Posterior:
    """Over whitened coordinates z, in which it is close to a standard normal."""

    likelihood: Likelihood
    fit: Estimation
    to_point: Floats  # θ − θ̂ = z @ to_point
    to_adjusted: Floats  # C(θ − θ̂) = z @ to_adjusted
    powers: Ints | None = None
    coefficients: Floats | None = None
    reach: float = 0.0

    def exact(self, z: Floats) -> float:
        value = self.likelihood.value(self.fit.point + z @ self.to_adjusted)
        return value - self.fit.optimum.value

    def log_density(self, z: Floats) -> float:
        point, (lower, upper) = self.fit.point + z @ self.to_point, self.fit.bounds
        if ((point < lower) | (point > upper)).any():
            return -math.inf
        if self.powers is None or self.coefficients is None:
            return self.exact(z)
        # Past the design lies under a thousandth of the mass: there it falls as a normal's does.
        beyond = max(1.0, float(z @ z) / self.reach**2)
        return float(beyond * _monomials(z / math.sqrt(beyond), self.powers) @ self.coefficients)


def adjusted_posterior(
    likelihood: Likelihood, fit: Estimation, covariance: Floats, parts: Parts
) -> Posterior:
    """Coordinates that ended on a bound stay there."""
    inside = np.ix_(fit.interior, fit.interior)
    naive = root(fit.inverse_curvature[inside])
    whiten = np.linalg.inv(naive)
    to_adjusted = naive @ np.eye(len(fit.point))[fit.interior]
    to_point = root(whiten @ covariance[inside] @ whiten) @ to_adjusted
    posterior = Posterior(likelihood.detached(), fit, to_point, to_adjusted)
    size = len(naive)
    for degree in _DEGREES:
        every = itertools.product(range(degree + 1), repeat=size)
        powers = np.array([each for each in every if sum(each) <= degree])
        design = np.random.default_rng(0).standard_normal((3 * len(powers) // 2 + 20, size))
        design *= 1.5 + 0.7 / size
        groups = batches(list(design), int(np.clip(2e7 // (likelihood.terms + 1), 1, 50)))
        with np.errstate(all="ignore"):
            values = np.concatenate(parts.map(_exact_values, posterior, groups))
        if not np.isfinite(values).all():
            break
        monomials = _monomials(design, powers)
        coefficients = np.linalg.lstsq(monomials, values)[0]
        residuals = values - monomials @ coefficients
        if residuals @ residuals / (len(design) - len(powers)) < _POLYNOMIAL_TOLERANCE**2:
            reach = float(np.quantile(np.linalg.norm(design, axis=1), 0.95))
            return replace(posterior, powers=powers, coefficients=coefficients, reach=reach)
    return posterior


def run_chains(
    posterior: Posterior, chains: int, iterations: int, rng: Seed, parts: Parts
) -> Floats:
    """Points of shape (chains, iterations, coordinates), after a warm-up that is thrown away."""
    whitened = np.array(parts.map(_run_chain, (posterior, iterations), child_seeds(rng, chains)))
    return np.asarray(posterior.fit.point + whitened @ posterior.to_point)


def _run_chain(shared: tuple[Posterior, int], seed: np.random.SeedSequence) -> Floats:
    posterior, iterations = shared
    rng, size = np.random.default_rng(seed), len(posterior.to_point)
    current = 1.5 * rng.standard_normal(size)
    while not np.isfinite(density := posterior.log_density(current)):
        current = np.where(np.abs(current) > 1e-9, current / 2, 0.0)
    proposals, proposed = metropolis.new_proposals([np.ones(size)]), np.empty(size)
    draws = np.empty((iterations, size))
    for step in range(-_WARM_UP, iterations):
        metropolis.propose_block(proposals, 0, current, proposed, rng)
        candidate = posterior.log_density(proposed)
        accepted = metropolis.accept(candidate - density, rng)
        if accepted:
            current, density = proposed.copy(), candidate
        if step < 0:
            metropolis.learn(proposals, 0, current, accepted)
        else:
            draws[step] = current
    return draws


def _exact_values(posterior: Posterior, design: Sequence[Floats]) -> list[float]:
    return [posterior.exact(z) for z in design]


def _monomials(z: Floats, powers: Ints) -> Floats:
    return np.asarray((z[..., None, :] ** powers).prod(axis=-1))
