"""The constraints of Keef, Papastathopoulos and Tawn (2013).

A residual z, carried to any x ≥ v, may not overtake what perfect dependence gives:
αx + x^β·z ≤ x + z⁺. The lower bound is the same condition on −Y, with −α in place of α.
"""

import math

from stormtail.base.arrays import Floats
from stormtail.base.jit import inline_kernel, kernel
from stormtail.numerics.elementary import sort_key, spare_bits

_ROUNDING = 1e-10


@kernel
def nearest_allowed_alpha(
    alpha: float, beta: float, scaled_x: Floats, scaled_y: Floats, limits: Floats
) -> float:
    """The α nearest to `alpha` that meets all four constraints at this β; NaN if none does.

    `scaled_x` and `scaled_y` are the data over x^β. `limits` holds the maximum and minimum of
    Y − X, the same of −Y − X, and v. Since v is at least the largest x, each side's slack is
    monotone in α, so the allowed values form an interval.
    """
    at_v = limits[4] ** -beta
    lowered = _step_down(alpha, beta, 1.0, scaled_x, scaled_y, limits, at_v)
    if math.isnan(lowered):
        return math.nan
    if lowered != alpha:
        slack = _slack(-lowered, beta, -1.0, scaled_x, scaled_y, limits, at_v)[0]
        return lowered if slack >= -_ROUNDING else math.nan
    raised = -_step_down(-alpha, beta, -1.0, scaled_x, scaled_y, limits, at_v)
    if (
        raised > alpha
        and _slack(raised, beta, 1.0, scaled_x, scaled_y, limits, at_v)[0] < -_ROUNDING
    ):
        return math.nan
    return raised


@kernel
def _step_down(
    alpha: float,
    beta: float,
    side: float,
    scaled_x: Floats,
    scaled_y: Floats,
    limits: Floats,
    at_v: float,
) -> float:
    """The largest α in [−1, `alpha`] that one side allows, by Newton's method within a bracket."""
    low, high = -1.0, alpha
    for step in range(100):
        slack, slope = _slack(alpha, beta, side, scaled_x, scaled_y, limits, at_v)
        if slack >= -_ROUNDING and (step == 0 or slack <= _ROUNDING):
            return alpha
        if slack > 0.0:
            low = alpha
        else:
            high = alpha
        if high - low < 1e-13:
            break
        alpha -= slack / slope
        if not low < alpha < high:
            if low == -1.0 and _slack(low, beta, side, scaled_x, scaled_y, limits, at_v)[0] < 0.0:
                break
            alpha = 0.5 * (low + high)
    return low if low > -1.0 else math.nan


@kernel
def _slack(
    alpha: float,
    beta: float,
    side: float,
    scaled_x: Floats,
    scaled_y: Floats,
    limits: Floats,
    at_v: float,
) -> tuple[float, float]:
    """How far the extreme residuals stay under their ceilings, and the derivative in α."""
    spare = spare_bits(len(scaled_x))
    highest = lowest = sort_key(side * scaled_y[0] - alpha * scaled_x[0], 0, spare)
    for i in range(len(scaled_x)):
        key = sort_key(side * scaled_y[i] - alpha * scaled_x[i], i, spare)
        highest, lowest = max(highest, key), min(lowest, key)
    at_greatest, at_least = highest & spare, lowest & spare
    greatest = side * scaled_y[at_greatest] - alpha * scaled_x[at_greatest]
    least = side * scaled_y[at_least] - alpha * scaled_x[at_least]
    first = 0 if side > 0.0 else 2
    top, top_slope = _ceiling(alpha, beta, limits[first], limits[4], at_v)
    bottom, bottom_slope = _ceiling(alpha, beta, limits[first + 1], limits[4], at_v)
    if top - greatest < bottom - least:
        return top - greatest, top_slope + scaled_x[at_greatest]
    return bottom - least, bottom_slope + scaled_x[at_least]


@kernel
def keef_ceiling(alpha: float, beta: float, z_plus: float, v: float) -> tuple[float, float]:
    """The least of ((1 − α)x + z⁺)/x^β over x ≥ v, and its derivative in α."""
    return _ceiling(alpha, beta, z_plus, v, v**-beta)


@inline_kernel
def _ceiling(
    alpha: float, beta: float, z_plus: float, v: float, at_v: float
) -> tuple[float, float]:
    """`at_v` is v^−β."""
    x = v
    if beta * z_plus > 0.0:
        if alpha >= 1.0:
            return (0.0 if beta > 0.0 else -math.inf), -math.inf
        x = max(v, beta * z_plus / ((1.0 - alpha) * (1.0 - beta)))
    power = at_v if x == v else x**-beta
    return ((1.0 - alpha) * x + z_plus) * power, -x * power
