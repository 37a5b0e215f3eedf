"""Synthetic storms of two or three variables, and the exact hazard curve of a load on them."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import special

from benchmarks import petten
from stormtail.dependence.processes.pairs import draw_logistic

_DRAWS = 500_000


@dataclass(frozen=True)
class JointClimate:
    """`strength` is the logistic parameter or the correlation; a margin is 2.5 + GPD(1, shape)."""

    copula: str
    strength: float
    shapes: tuple[float, ...]
    freedom: float = 3

    @property
    def names(self):
        return "abc"[: len(self.shapes)]

    def storms(self, rng, count=petten.STORMS):
        width = len(self.shapes)
        if self.copula == "logistic":
            survivals = -np.expm1(-draw_logistic(self.strength, count, width, rng))
        else:
            divisor = np.sqrt(rng.chisquare(self.freedom, count) / self.freedom)
            survivals = self._elliptical(rng.standard_normal((width + 1, count)), divisor)
        return dict(zip(self.names, self._levels(survivals), strict=True))

    def load(self, kind, probability):
        """A `sum` or `all large` load as text, its limit at that probability, and its hazard."""
        survivals, weights = self._importance_sample
        levels = self._levels(survivals)
        if kind == "sum":
            text, loads = " + ".join(self.names), levels.sum(axis=0)
        else:
            order = np.argsort(survivals.max(axis=0))
            common = np.interp(probability, np.cumsum(weights[order]), survivals.max(axis=0)[order])
            corner = self._levels(np.full((len(levels), 1), common))
            pairs = zip(self.names, corner[:, 0], strict=True)
            text = f"min({', '.join(f'{name}/{level}' for name, level in pairs)})"
            loads = (levels / corner).min(axis=0)
        order = np.argsort(-loads)
        loads, passed = loads[order], np.cumsum(weights[order])
        limit = np.interp(probability, passed, loads)
        return text, limit, lambda other: np.interp(-np.asarray(other), -loads, passed, left=0)

    def _levels(self, survivals):
        return 2.5 + special.boxcox(1 / survivals, np.array(self.shapes)[:, None])

    def _elliptical(self, normals, divisor):
        scores = np.sqrt(self.strength) * normals[0] + np.sqrt(1 - self.strength) * normals[1:]
        if self.copula == "Gaussian":
            return special.ndtr(-scores)
        return special.stdtr(self.freedom, -scores / divisor)

    @functools.cached_property
    def _importance_sample(self):
        rng, width = np.random.default_rng(1), len(self.shapes)
        if self.copula == "logistic":
            exponents, weights = petten.rare_logistic(self.strength, width, _DRAWS, rng)
            return -np.expm1(-exponents), weights / _DRAWS
        normals = rng.standard_normal((width + 1, _DRAWS))
        if self.copula == "Gaussian":
            normals[0] += 3.6
            return self._elliptical(normals, 1), np.exp(3.6**2 / 2 - 3.6 * normals[0]) / _DRAWS
        # The divisor is drawn evenly in the log of its distribution function.
        below = np.exp(rng.uniform(-22, 0, _DRAWS))
        divisor = np.sqrt(2 * special.gammaincinv(self.freedom / 2, below) / self.freedom)
        return self._elliptical(normals, divisor), 22 * below / _DRAWS
