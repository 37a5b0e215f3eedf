"""Profile-likelihood intervals, for every quantity at once.

The profile limits of any function of the parameters are its extremes over the region where the
log-likelihood is within χ²/2 of its maximum. In every family here, fixing one parameter leaves a
cost n·(log r + 1/r − 1) in the ratio r of the other to its best value, and the mean gap between
exceedances, which are Poisson, has the same cost. So the region is known in closed form along a
line, and scale, shape and levels are read off it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats

_LINE_POINTS = 129
_DEGREE = 32

# From points on the line, the cost a value above what is allowed.
Excess = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Outline:
    """`slack` is the cost a value left at each point of the line, for the ratios to spend.

    A bound on the parameters may keep the first ratio from 1, and so leave the rate only `spare`.
    """

    slack: Floats
    spare: Floats
    scale_and_shape: Callable[[Floats], tuple[Floats, Floats]]

    def parameters(self) -> tuple[Floats, Floats]:
        """Scales and shapes around the region."""
        return self.scale_and_shape(_ratios(self.slack))

    def for_levels(self, hazards: Floats) -> tuple[Floats, Floats, Floats]:
        """Scales, shapes and the log of the rate's ratio, by side, level and point of the line.

        A level depends on the product of the first ratio and its hazard above the threshold. Both
        ratios are equally uncertain, so the slack is best shared as that hazard squared to one.
        """
        hazards, sides = hazards[:, None], np.array([-1.0, 1.0])[:, None, None]
        reach = np.sqrt(2 * np.maximum(self.spare, 0))
        moved = np.maximum(hazards + sides * reach / np.hypot(hazards, 1), 0)
        for_rate = self.spare / (1 + moved**2)
        scale, shape = self.scale_and_shape(_ratios(self.slack - for_rate, sides))
        return scale, shape, -np.log(_ratios(for_rate, -sides))


def line_across(excess: Excess, centre: float, least: float, greatest: float) -> Floats:
    """Points across the region, crowded at its ends so that they go evenly round its outline."""
    low, high = _edge(excess, centre, least), _edge(excess, centre, greatest)
    return np.asarray(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, _LINE_POINTS)) ** 2)


def _edge(excess: Excess, centre: float, limit: float) -> float:
    """The outermost point inside the region, between the centre and the limit."""
    points = np.append(centre + (limit - centre) * np.append(0, np.geomspace(1e-4, 0.5, 10)), limit)
    for _ in range(4):
        values = excess(points)
        inside = int(np.flatnonzero(values <= 0).max(initial=0))
        if inside == len(points) - 1:
            return float(points[-1])
        near, far = points[inside : inside + 2]
        points = np.linspace(near, far, 7)
    return float(near + (far - near) * values[inside] / (values[inside] - values[inside + 1]))


def smoothly(function: Callable[[Floats], Floats], line: Floats) -> Floats:
    """A positive analytic function, by interpolation where the points are many and close."""
    if len(line) <= _DEGREE or not 0 < line[-1] - line[0] < 8:
        return function(line)
    domain = line[0], line[-1]
    series = np.polynomial.Chebyshev.interpolate(lambda at: np.log(function(at)), _DEGREE, domain)
    return np.asarray(np.exp(series(line)))


def _ratios(slack: Floats, sides: Floats | None = None) -> Floats:
    """The roots r of log r + 1/r − 1 = slack on those sides of 1; by default both, in two rows."""
    slack = np.maximum(slack, 1e-16)
    log_ratio = np.sqrt(2 * slack) * (np.array([[-1.0], [1.0]]) if sides is None else sides)
    for _ in range(5):
        change = np.expm1(-log_ratio)
        log_ratio += (log_ratio + change - slack) / change
    return np.asarray(np.exp(log_ratio))
