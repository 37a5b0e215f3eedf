"""Synthetic storms like those of de Haan and de Ronde (1998), and regions of known probability."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.dependence.processes.pairs import draw_logistic
from stormtail.margins.tail import TailChoice

STORMS = 828
STORMS_A_YEAR = 1090 / 13
FRACTION = 27 / STORMS
# Threshold, scale and shape: their Table 3, and the joint fit of their Table 2.
TABLE_3 = {
    "wave": (5.53, 0.53, -0.0074),
    "level": (1.69, 0.2915, -0.1215),
    "period": (11.57, 1.03615, 0.1183),
}
TABLE_2 = {"wave": (5.53, 0.49, 0.16), "level": (1.69, 0.33, -0.043)}
DEPENDENCE = 0.56
# Their sample is not public. In the synthetic one from this seed, 26 shifted storms fail, as there.
SEED_OF_26 = 5
# The Gaussian correlation with the same Kendall's τ.
CORRELATION = np.sin(np.pi / 2 * (1 - DEPENDENCE))

_WEIGHTS = {"wave": 0.3, "level": 1.0, "period": 0.1}
# Scale and shape. Such tails lengthen with the level, so a GPD fitted to them is too short.
_WEIBULL = {"wave": (2.5, 1.5), "level": (0.9, 2.0), "period": (7.0, 2.5)}


def known(table):
    """The wave's and the level's margins, fixed to those of a table."""
    return {name: TailChoice("gpd", *table[name], FRACTION) for name in ("wave", "level")}


@dataclass(frozen=True)
class Climate:
    """`copula` is logistic or Gaussian; `margins` is GEV, with Table 3's tails, or Weibull."""

    copula: str = "logistic"
    width: int = 2
    margins: str = "GEV"

    def storms(self, rng, count=STORMS):
        if self.copula == "logistic":
            return self._levels(draw_logistic(DEPENDENCE, count, self.width, rng))
        return self._levels(self._gaussian(rng.standard_normal((self.width + 1, count))))

    def region(self, kind, probability, draws=1_000_000):
        """A `sum`, `all large` or `unequal` region with that probability, to about 1%.

        The last has every variable large, but the others 1,000 times less rare than the wave.
        """
        common = np.array([1, *[1000 if kind == "unequal" else 1] * (self.width - 1)])
        exponents, weights = self._importance_sample(draws)
        levels = self._levels(exponents)
        total = sum(_WEIGHTS[name] * level for name, level in levels.items())
        loads = total if kind == "sum" else -(exponents / common[:, None]).max(axis=0)
        order = np.argsort(-loads)
        limit = np.interp(probability, np.cumsum(weights[order]) / draws, loads[order])
        if kind == "sum":
            return " + ".join(f"{_WEIGHTS[name]}*{name}" for name in levels) + f" > {limit}"
        corner = self._levels(-limit * common)
        return " and ".join(f"{name} > {level}" for name, level in corner.items())

    def _levels(self, exponents):
        """From −log U."""
        levels = {}
        for name, exponent in zip(TABLE_3, exponents, strict=False):
            if self.margins == "GEV":
                threshold, scale, shape = TABLE_3[name]
                levels[name] = threshold + scale * special.boxcox(FRACTION / exponent, shape)
            else:
                scale, shape = _WEIBULL[name]
                levels[name] = scale * (-np.log(-np.expm1(-exponent))) ** (1 / shape)
        return levels

    def _gaussian(self, normals):
        scores = np.sqrt(CORRELATION) * normals[0] + np.sqrt(1 - CORRELATION) * normals[1:]
        return -special.log_ndtr(scores)

    def _importance_sample(self, draws):
        rng = np.random.default_rng(1)
        if self.copula == "Gaussian":
            normals = rng.standard_normal((self.width + 1, draws))
            normals[0] += 3.6
            return self._gaussian(normals), np.exp(3.6**2 / 2 - 3.6 * normals[0])
        return rare_logistic(DEPENDENCE, self.width, draws, rng)


def rare_logistic(a, width, draws, rng):
    """−log U of events of every rarity, and their weights, which average 1.

    It is R·W^α, with W uniform on the simplex and R a mixture of gammas (Shi 1995).
    """
    mixture = (1 - a, a) if width == 2 else (1 - a * (3 - a) / 2, 1.5 * a * (1 - a), a * a)
    radii = np.exp(rng.uniform(-20, 2, draws))
    density = np.exp(-radii) * sum(
        share * radii**power / special.factorial(power) for power, share in enumerate(mixture)
    )
    return radii * rng.dirichlet(np.ones(width), draws).T ** a, 22 * radii * density
