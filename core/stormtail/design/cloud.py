"""A weighted sample of two variables that reaches far into every tail.

The body is the data. Beyond it the plane is split by which of X, −X, Y and −Y is largest on the
Laplace scale, and each part is drawn from its own conditional extremes fit.
"""

import math
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.dependence.conditional.likelihood import FEWEST_ROWS
from stormtail.dependence.conditional.model import fit_given
from stormtail.design.levels import laplace_level
from stormtail.design.refusals import margins_without_tail
from stormtail.design.tail_bias import lift_tail
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace
from stormtail.margins.transform import KnownMargins, Margin, RankMargin, gpd_margin

# How far past the rarest level to draw, on the Laplace scale: e^−8 of its probability is left out.
_REACH = 8.0


@dataclass(frozen=True, eq=False)
class TwoTails:
    """A margin with a lower tail too: `mirrored` is the margin of −X, and holds below −`edge`."""

    margin: Margin
    mirrored: Margin | None
    edge: float
    floor: float

    def lifted(self, share: float) -> "TwoTails":
        """The same for a resample, with the bias of both shapes corrected."""
        mirrored = self.mirrored and lift_tail(self.mirrored, share)
        return TwoTails(lift_tail(self.margin, share), mirrored, self.edge, self.floor)

    def values(self, laplace: Floats) -> Floats:
        low = laplace < -self.edge
        values = np.empty(len(laplace))
        values[~low] = self.margin.level(survival_from_laplace(laplace[~low]))
        if self.mirrored is None:
            values[low] = self.margin.level(survival_from_laplace(np.maximum(laplace[low], -35)))
        else:
            lower = -self.mirrored.level(survival_from_laplace(-laplace[low]))
            values[low] = np.minimum(lower, self.margin.level(survival_from_laplace(-self.edge)))
        return np.maximum(values, self.floor)


@dataclass(frozen=True, eq=False)
class Cloud:
    """`laplace` has a row a variable, with exactly Laplace margins under the `weights`."""

    laplace: Floats
    weights: Floats
    constraint_cost: float
    exceedances: int


def two_tails(name: str, values: Floats, margin: Margin, quantile: float) -> TwoTails:
    """A column that is never negative stays so. With a tied minimum the data end there."""
    edge = laplace_level(1 - quantile)
    if isinstance(margin, KnownMargins):
        return TwoTails(margin, None, edge, -math.inf)
    if isinstance(margin, RankMargin):
        raise margins_without_tail()
    negated = -values[~np.isnan(values)]
    try:
        mirrored = gpd_margin(name, negated, float(np.quantile(negated, quantile)))
    except InputError:
        mirrored = None
    return TwoTails(margin, mirrored, edge, 0.0 if negated.max() <= 0 else -math.inf)


def draw_cloud(
    laplace: Floats,
    quantile: float,
    constrain: bool,
    rarest: float,
    draws: int,
    rng: np.random.Generator,
) -> Cloud:
    """From complete rows on the Laplace scale; `rarest` is the least probability to be asked."""
    edge = max(laplace_level(1 - quantile), 0.1)
    step = (max(laplace_level(rarest), edge) + _REACH - edge) / (draws // 4)
    x = edge + step * (np.arange(draws // 4) + 0.5)
    density = 0.5 * np.exp(-x) * step
    points, weights, costs, counts = [], [], [], []
    for column, sign in ((0, 1.0), (1, 1.0), (0, -1.0), (1, -1.0)):
        fit = fit_given(sign * laplace, column, quantile, constrain=constrain)
        if sign > 0:
            costs.append(float(fit.constraint_cost[1 - column]))
            counts.append(len(fit.rows))
        if not np.isnan(fit.alpha).any():
            y = fit.simulate(x, np.array([1 - column]), rng)[:, 0]
        elif sign < 0:
            # The lowest values are tied, as calms are: their partners are drawn as observed.
            lowest = laplace[:, column] <= np.quantile(laplace[:, column], 1 - quantile)
            y = -rng.choice(np.sort(laplace[lowest, 1 - column]), len(x))
        else:
            raise InputError(
                "too_few_exceedances",
                f"Only {len(fit.rows)} rows with both values exceed the {quantile:g} quantile, and "
                f"the fit needs {FEWEST_ROWS} that are not all tied. Lower the quantile.",
            )
        # Where the two tie for largest they share the point.
        share = np.where(np.abs(np.abs(y) - x) < 1e-9, 0.5, np.abs(y) < x)
        kept = share > 0
        points.append(sign * np.array([y[kept], x[kept]] if column else [x[kept], y[kept]]))
        weights.append((density * share)[kept])
    body = _body(laplace, edge, draws // 4)
    left = max(1 - sum(float(each.sum()) for each in weights), 1e-6)
    weight = np.concatenate([*weights, np.full(len(body), left / max(len(body), 1))])
    weight /= weight.sum()
    drawn = np.concatenate([*points, body.T], axis=1)
    return Cloud(
        np.array([_restandardise(row, weight) for row in drawn]), weight, max(costs), min(counts)
    )


def _body(laplace: Floats, edge: float, most: int) -> Floats:
    body = laplace[(np.abs(laplace[:, 0]) <= edge) & (np.abs(laplace[:, 1]) <= edge)]
    body = body[np.argsort(body[:, 0] + 1e-9 * body[:, 1])]
    return np.asarray(body[:: -(-len(body) // most) or 1])


def _restandardise(values: Floats, weights: Floats) -> Floats:
    """The parts' fits do not quite add up to Laplace margins; ranks under the weights do."""
    order = np.argsort(values)
    ordered = weights[order]
    below = np.cumsum(ordered) - ordered / 2
    above = np.cumsum(ordered[::-1])[::-1] - ordered / 2
    distance = laplace_from_survival(np.minimum(above, below))
    laplace = np.empty(len(values))
    laplace[order] = np.where(above < below, distance, -distance)
    return laplace
