"""Random variates in loops that vectorise: several times faster than a Generator's own.

The bits are SplitMix64's (Steele, Lea and Flood 2014), whose i-th output needs no earlier one.
Each call takes a fresh key from the caller's Generator, so seeds work as they do elsewhere.
"""

import math

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import vector_kernel
from stormtail.numerics.elementary import exp, log
from stormtail.numerics.normal import normal_quantile_of_log
from stormtail.numerics.polynomial import polynomial

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MIX = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MIX = np.uint64(0x94D049BB133111EB)
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(11))


def new_key(rng: np.random.Generator) -> int:
    return int(rng.bit_generator.random_raw()) >> 1


def uniforms(count: int, rng: np.random.Generator) -> Floats:
    """Strictly between 0 and 1."""
    out = np.empty(count)
    fill_uniforms(out, new_key(rng))
    return out


def exponentials(count: int, rng: np.random.Generator) -> Floats:
    out = uniforms(count, rng)
    return np.negative(np.log(out, out=out), out=out)


def normals(count: int, rng: np.random.Generator) -> Floats:
    out = np.empty(count)
    fill_normals(out, new_key(rng))
    return out


def students(dof: float, count: int, rng: np.random.Generator) -> Floats:
    """Student's t over √dof, by the polar method of Bailey (1994)."""
    out = uniforms(count, rng)
    _to_students(out, uniforms(count, rng), float(dof))
    return out


@vector_kernel
def fill_uniforms(out: Floats, key: int) -> None:
    for i in range(len(out)):
        bits = np.uint64(key) + np.uint64(i) * _STRIDE
        bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MIX
        bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MIX
        bits ^= bits >> np.uint64(31)
        out[i] = np.int64(bits >> np.uint64(11) | np.uint64(1)) * 2.0**-53


@vector_kernel
def fill_normals(out: Floats, key: int) -> None:
    # Short loops overlap better in the processor than one long chain of dependent steps.
    fill_uniforms(out, key)
    for i in range(len(out)):
        out[i] = math.copysign(log(min(out[i], 1.0 - out[i])), out[i] - 0.5)
    for i in range(len(out)):
        out[i] = math.copysign(normal_quantile_of_log(-abs(out[i])), out[i])


@vector_kernel
def _to_students(out: Floats, angles: Floats, dof: float) -> None:
    for i in range(len(out)):
        out[i] = -2.0 / dof * log(out[i])
    for i in range(len(out)):
        angle = math.pi * (angles[i] - 0.5)
        out[i] = math.sqrt(exp(out[i]) - 1.0) * angle * polynomial(_SINE_SERIES, angle * angle)
