"""The standard normal distribution in plain arithmetic, so that loops over it vectorise.

Each function is a polynomial, interpolated from SciPy's at import and good to about 1e-14.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.jit import inline_kernel
from stormtail.numerics.elementary import log
from stormtail.numerics.polynomial import polynomial

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)

_KNEE = 5.0
# The range of log(−log p) for p from ½ down to the least float.
_LEAST, _GREATEST = math.log(math.log(2)), math.log(745.0)


def _interpolate(function: Callable[..., Any], terms: int) -> tuple[float, ...]:
    """The coefficients of a polynomial on [−1, 1]."""
    return tuple(chebyshev.cheb2poly(chebyshev.chebinterpolate(function, terms - 1)).tolist())


def _scaled_mills(position: Floats) -> Floats:
    x = _KNEE * (1 + position) / (1 - position)
    return np.asarray((x + _KNEE) * math.sqrt(math.pi / 2) * special.erfcx(x / math.sqrt(2)))


def _scaled_quantile(position: Floats) -> Floats:
    depth = np.exp(_LEAST + (position + 1) / 2 * (_GREATEST - _LEAST))
    return np.asarray(special.ndtri_exp(-depth) / np.sqrt(depth))


_MILLS = _interpolate(_scaled_mills, 22)
_QUANTILE = _interpolate(_scaled_quantile, 30)


@inline_kernel
def mills_ratio(x: float) -> float:
    """(1 − Φ(x))/φ(x), for x ≥ 0."""
    inverse = 1.0 / (x + _KNEE)
    position = 1.0 - 2.0 * _KNEE * inverse
    return polynomial(_MILLS, position) * inverse


@inline_kernel
def normal_quantile_of_log(log_p: float) -> float:
    """Φ⁻¹(p) from log p, for p between 1e-323 and ½."""
    position = (log(-log_p) - _LEAST) * (2.0 / (_GREATEST - _LEAST)) - 1.0
    return polynomial(_QUANTILE, position) * math.sqrt(-log_p)
