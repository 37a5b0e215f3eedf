"""Student's t distribution at many points for one number of degrees of freedom, vectorisably.

With c = x/√(m + x²), the tail beyond x ≥ 0 is the density times √(m + x²) times a smooth function
of c, which `student_series` interpolates once for each m.
"""

import functools
import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.jit import inline_kernel
from stormtail.numerics.elementary import log
from stormtail.numerics.polynomial import polynomial

_TERMS = 20
_NODES = chebyshev.chebpts1(_TERMS)
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1))
_TO_POWERS = np.array(
    [np.pad(chebyshev.cheb2poly(row), (0, _TERMS - 1 - k)) for k, row in enumerate(np.eye(_TERMS))]
).T

# A tuple, not an array: its elements stay in registers, and no store in a loop can alias them.
Series = tuple[float, float, float, tuple[float, ...]]


@functools.lru_cache(maxsize=16)
def student_series(dof: float) -> Series:
    """What the kernels below need to know about `dof`, which lies between 1 and 150."""
    knee = 4.0 / math.sqrt(dof)
    share = (_NODES + 1) / (2 * (1 + knee))
    cosine = knee * share / (1 - share)
    x = cosine * np.sqrt(dof / (1 - cosine**2))
    log_peak = -0.5 * math.log(dof) - float(special.betaln(dof / 2, 0.5))
    density = np.exp(log_peak - (dof + 1) / 2 * np.log1p(x**2 / dof))
    scaled: Floats = special.stdtr(dof, -x) / density / np.sqrt(dof + x**2) * (cosine + knee)
    return (float(dof), log_peak, knee, tuple((_TO_POWERS @ (_TO_CHEBYSHEV @ scaled)).tolist()))


@inline_kernel
def student_mills_ratio(x: float, series: Series) -> float:
    """The probability above x ≥ 0 over the density at x."""
    dof, _, knee, coefficients = series
    radius = math.sqrt(dof + x * x)
    inverse = 1.0 / (x + knee * radius)
    position = 2.0 * (1.0 + knee) * x * inverse - 1.0
    return polynomial(coefficients, position) * radius * radius * inverse


@inline_kernel
def student_log_density(x: float, series: Series) -> float:
    dof, log_peak, _, _ = series
    return log_peak - 0.5 * (dof + 1.0) * log(1.0 + x * x / dof)
