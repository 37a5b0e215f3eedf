"""A correction to resampled GPD margins, without which intervals for high levels sit too low.

The likelihood estimate of the shape is biased low, by order 1/n for n exceedances. A resample
repeats that bias, and can hold nothing above the largest value seen. Plain 95% limits for a return
level then lie wholly under the truth in one sample of four to eight. Adding 12/n to each
resample's shape evens the misses; the constant is set by `benchmarks/calibration/design_values.py`.
"""

import math
from dataclasses import replace

from stormtail.margins.gpd import gpd_excess
from stormtail.margins.transform import GpdMargin, Margin

_LIFT = 12.0
_MOST_LIFT = 0.5
# The estimate of this quantile of the excesses is nearly uncorrelated with that of the shape.
_PIVOT = math.exp(-2)


def lift_tail(margin: Margin) -> Margin:
    """A resample's margin with the correction. Any other kind than a GPD is returned as it is."""
    if not isinstance(margin, GpdMargin):
        return margin
    scale, shape = lifted(margin.scale, margin.shape, margin.fraction * len(margin.body.values))
    return replace(margin, scale=scale, shape=shape)


def lifted(scale: float, shape: float, exceedances: float) -> tuple[float, float]:
    raised = shape + min(_LIFT / exceedances, _MOST_LIFT)
    return float(gpd_excess(_PIVOT, scale, shape) / gpd_excess(_PIVOT, 1.0, raised)), raised
