"""The moment estimator of a tail (Dekkers, Einmahl and de Haan 1989)."""

import math

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel


@kernel
def fit_moment(descending: Floats, k: int) -> tuple[float, float, float]:
    """Threshold b, scale a and shape γ from the k largest of values sorted in descending order.

    Scale and shape are NaN unless b, the (k+1)-th largest, is positive and the k values differ.
    """
    threshold = descending[k]
    if not (threshold > 0.0 and descending[0] > descending[k - 1]):
        return threshold, math.nan, math.nan
    first = second = 0.0
    for i in range(k):
        spacing = math.log(descending[i] / threshold)
        first += spacing / k
        second += spacing * spacing / k
    shape = first + 1.0 - 0.5 / (1.0 - first * first / second)
    bounded = min(shape, 0.0)
    rho1 = 1.0 / (1.0 - bounded)
    rho2 = 2.0 * rho1 / (1.0 - 2.0 * bounded)
    radicand = (3.0 * first * first - second) / (3.0 * rho1 * rho1 - rho2)
    relative_scale = math.sqrt(radicand) if radicand > 0.0 else first * (1.0 - shape + first)
    return threshold, threshold * relative_scale, shape
