"""The other columns' distributions given that one is at, or above, a level."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.dependence.fitted import ConditionalDependence
from stormtail.design.levels import exponential_strata, laplace_level
from stormtail.margins.scales import survival_from_laplace
from stormtail.margins.transform import Margin

# A mean is taken over this many equally likely quantiles.
_NODES = 1000
# Rank margins cannot place the last few of those; the largest value seen stands in for them.
_NODES_BEYOND = 10


@dataclass(frozen=True, eq=False)
class Question:
    """`columns` are the observed responses, followed by any unobserved sites."""

    given: int
    mode: Literal["at", "above"]
    columns: Ints
    probabilities: Floats


def response_table(
    question: Question,
    survival: float,
    dependence: ConditionalDependence,
    margins: tuple[Margin, ...],
    draws: int,
    rng: np.random.Generator,
) -> Floats:
    """By response: levels under the fit, perfect dependence and independence; then the fit's
    exceedance probabilities. Each row holds the quantiles and then the mean.

    A level beyond what its margin can tell is inf, so that it still sorts as the largest.
    """
    x = np.full(draws, laplace_level(survival))
    above = question.mode == "above"
    if above:
        x += exponential_strata(draws)
    ordered = np.sort(dependence.simulate(question.given, x, question.columns, rng).T, axis=1)
    count = len(question.probabilities)
    probabilities = np.r_[question.probabilities, (np.arange(_NODES) + 0.5) / _NODES]
    positions = probabilities * (draws - 1)
    below = np.minimum(positions.astype(int), draws - 2)
    laplace = ordered[:, below] + (positions - below) * (ordered[:, below + 1] - ordered[:, below])
    fitted = survival_from_laplace(laplace)
    perfect = survival * (1 - probabilities if above else np.ones_like(probabilities))

    table = np.full((len(question.columns), 4, count + 1), np.nan)
    table[:, 3, :count] = fitted[:, :count]
    for rows, column, survivals in zip(table, question.columns, fitted, strict=True):
        if column < len(margins):
            wanted = np.array([survivals, perfect, 1 - probabilities])
            levels = margins[column].level(wanted.ravel()).reshape(wanted.shape)
            levels[np.isnan(levels) & ~np.isnan(wanted)] = np.inf
            rows[:3, :count] = levels[:, :count]
            rows[:3, count] = [_mean(nodes) for nodes in levels[:, count:]]
    return table


def _mean(nodes: Floats) -> float:
    beyond = np.isinf(nodes)
    if 0 < np.count_nonzero(beyond) <= _NODES_BEYOND:
        nodes = np.minimum(nodes, nodes[~beyond].max())
    return float(nodes.mean())
