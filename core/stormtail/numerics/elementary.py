"""exp and log in plain arithmetic, good to a few units in the last place.

A call into libm stops LLVM from vectorising a loop; these do not.
"""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

from stormtail.base.jit import inline_kernel

# log 2 in two pieces, the first short enough that a whole multiple of it is exact.
_LOG2_HEAD = 0.693145751953125
_LOG2_TAIL = 1.4286068203094173e-06
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_LEAST_NORMAL = 2.2250738585072014e-308
_ATANH_SERIES = tuple(2 / (2 * power + 1) for power in range(9, 0, -1))
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13, -1, -1))


def _reinterpret(source: Any, target: Any) -> Any:
    def typer(typing_context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(typer)


to_bits = _reinterpret(types.float64, types.int64)
from_bits = _reinterpret(types.int64, types.float64)


@inline_kernel
def sort_key(x: float, index: int, spare: int) -> int:
    """A whole number that rises with x, and holds `index` in the low bits that `spare` has set.

    Only values that differ in nothing but those bits can be out of order.
    """
    bits = to_bits(x)
    key: int = ((bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF)) & ~spare) | index
    return key


@inline_kernel
def spare_bits(count: int) -> int:
    """The `spare` that holds any index below `count`."""
    spare = 0
    while spare < count - 1:
        spare = 2 * spare + 1
    return spare


@inline_kernel
def log(x: float) -> float:
    subnormal = x < _LEAST_NORMAL
    bits = to_bits(x * 2.0**54 if subnormal else x)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = from_bits(bits - (exponent << 52))
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    square = ratio * ratio
    series = 0.0
    for coefficient in _ATANH_SERIES:
        series = (series + coefficient) * square
    twos = float(exponent) - (54.0 if subnormal else 0.0)
    value: float = twos * _LOG2_HEAD + (2.0 * ratio + (ratio * series + twos * _LOG2_TAIL))
    value = value if x < math.inf else x
    return value if x > 0.0 else (-math.inf if x == 0.0 else math.nan)


@inline_kernel
def log1p(x: float) -> float:
    rounded = 1.0 + x
    correction = (x - (rounded - 1.0)) / rounded
    return log(rounded) + (correction if abs(correction) < 1.0 else 0.0)


@inline_kernel
def exp(x: float) -> float:
    bounded = x if x > -750.0 else -750.0
    bounded = bounded if bounded < 710.0 else 710.0
    twos = math.floor(bounded * 1.4426950408889634 + 0.5)
    rest = (bounded - twos * _LOG2_HEAD) - twos * _LOG2_TAIL
    series = 0.0
    for coefficient in _EXP_SERIES:
        series = series * rest + coefficient
    # Two factors, so that the result may be subnormal or overflow on its own.
    half = twos >> 1
    value: float = series * from_bits((half + 1023) << 52) * from_bits((twos - half + 1023) << 52)
    return value if x == x else x
