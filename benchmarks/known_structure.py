"""A synthetic sea whose margins and dependence are known, as the design questions take it."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.design.weighted import Climate, WeightedStorms
from stormtail.margins.margin import RankMargin, Tail, TailMargin
from stormtail.margins.scales import laplace_from_survival
from stormtail.numerics.fitted import Fitted
from stormtail.numerics.scores import even_scores

NAMES = ("hs", "level")
CORRELATION = 0.7
TAILS = (Tail("gpd", 1.5, 1.0, 0.5, -0.1), Tail("gpd", 1.0, 1.0, 0.3, -0.05))


def sea(scores):
    """Wave height and water level, from two rows of independent normal scores."""
    return [
        tail.threshold + tail.scale * special.boxcox(1 / survival, tail.shape)
        for tail, survival in zip(TAILS, survivals(scores), strict=True)
    ]


def survivals(scores):
    common, apart = np.sqrt((1 + CORRELATION) / 2), np.sqrt((1 - CORRELATION) / 2)
    return special.ndtr(-common * scores[0] + apart * np.outer([-1, 1], scores[1]))


@dataclass(frozen=True)
class KnownDraws:
    """Every draw has the true margins, and its own weighted storms from the true copula."""

    margins: tuple = tuple(TailMargin(RankMargin(np.array([0.0, 9.0])), tail) for tail in TAILS)
    count: int = 3000

    def take(self, numbers):
        for number in numbers:
            rng = np.random.default_rng(number)
            along = np.linspace(-4, 8, self.count) + rng.random() * 12 / self.count
            across = np.roll(even_scores(4096, 1)[0], 7 * number)[: self.count]
            weights = np.exp(-(along**2) / 2)
            laplace = laplace_from_survival(survivals([along, across]))
            yield Climate(WeightedStorms(laplace, weights / weights.sum()), self.margins)


def known_climate(draws=512):
    known = KnownDraws()
    return Fitted(next(known.take([draws])), known, np.ones(draws))
