"""A correction to resampled GPD margins, without which intervals for high levels sit too low.

The likelihood estimate of the shape is biased low, by order 1/n for n exceedances. A resample
repeats that bias, and can hold nothing above the largest value seen. Plain 95% limits for a return
level then lie wholly under the truth in up to a quarter of samples, and seldom above it. Raising
each resample's shape by a uniform share of 20/n brings both misses near 2.5%. The constant comes
from simulation, and `benchmarks/calibration/design_values.py` checks it.
"""

import math
from dataclasses import replace

from stormtail.margins.gpd import gpd_excess
from stormtail.margins.transform import GpdMargin, Margin

_LIFT = 20.0
_MOST_LIFT = 0.7
# The estimate of this quantile of the excesses is nearly uncorrelated with that of the shape.
_PIVOT = math.exp(-2)


def lift_tail(margin: Margin, share: float) -> Margin:
    """A resample's margin, corrected; `share` is that resample's one uniform draw.

    Any other kind of margin than a GPD is returned as it is.
    """
    if not isinstance(margin, GpdMargin):
        return margin
    exceedances = margin.fraction * len(margin.body.values)
    scale, shape = lifted(margin.scale, margin.shape, exceedances, share)
    return replace(margin, scale=scale, shape=shape)


def lifted(scale: float, shape: float, exceedances: float, share: float) -> tuple[float, float]:
    raised = shape + share * min(_LIFT / exceedances, _MOST_LIFT)
    return float(gpd_excess(_PIVOT, scale, shape) / gpd_excess(_PIVOT, 1.0, raised)), raised
