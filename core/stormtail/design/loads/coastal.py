"""Linear waves, and EurOtop's (2018) mean overtopping and run-up, in metres and seconds.

Each formula of `FORMULAS` may be called in an expression. Its companion, if it has one, takes the
same arguments and says where each of the formula's assumptions is broken.
"""

import math
from collections.abc import Callable

import numpy as np

from stormtail.base.arrays import Bools, Floats
from stormtail.design.wave_periods import GRAVITY

Value = Floats | float
Faults = dict[str, Bools]

# Critical flow over a broad crest.
_WEIR = (2 / 3) ** 1.5
# Beyond this many radians of depth, tanh is 1.
_DEEP = 20.0
# A height of 0 would leave the breaker parameter undefined, where nothing comes over.
_CALM = 1e-9


def wavenumber(period: Value, depth: Value = math.inf) -> Floats:
    """The root of ω² = g·k·tanh(k·depth): Fenton and McKee's formula, then Newton's steps."""
    deep = (2 * np.pi / np.where(np.greater(period, 0), period, np.nan)) ** 2 / GRAVITY
    if np.all(np.equal(depth, math.inf)):
        return np.asarray(deep)
    target = np.minimum(deep * depth, _DEEP)
    x = target / np.tanh(target**0.75) ** (2 / 3)
    for _ in range(2):
        tanh = np.tanh(x)
        x = x - (x * tanh - target) / (tanh + x * (1 - tanh * tanh))
    return np.asarray(deep * x / target)


def wavelength(period: Value, depth: Value = math.inf) -> Floats:
    return 2 * np.pi / wavenumber(period, depth)


def steepness(height: Value, period: Value, depth: Value = math.inf) -> Floats:
    return height / wavelength(period, depth)


def wave_period(height: Value, steepness: Value) -> Floats:
    """The period at which that height has that steepness in deep water."""
    return np.asarray(np.sqrt(2 * np.pi * np.maximum(height, _CALM) / (GRAVITY * steepness)))


def depth_limited(hm0: Value, depth: Value, ratio: Value = 0.6) -> Floats:
    return np.asarray(np.minimum(hm0, ratio * np.maximum(depth, 0)))


def breaker_parameter(hm0: Value, tm10: Value, cot_slope: Value) -> Floats:
    per_second = math.sqrt(GRAVITY / (2 * math.pi)) / np.where(
        np.greater(cot_slope, 0), cot_slope, np.nan
    )
    return np.asarray(per_second * np.maximum(tm10, _CALM) / np.sqrt(np.maximum(hm0, _CALM)))


def overtopping_slope(
    hm0: Value,
    tm10: Value,
    cot_slope: Value,
    freeboard: Value,
    gamma_f: Value = 1.0,
    gamma_beta: Value = 1.0,
    gamma_b: Value = 1.0,
    gamma_v: Value = 1.0,
    scatter: Value = 0.0,
    a: Value = 0.023,
    b: Value = 2.7,
    a_max: Value = 0.09,
    b_max: Value = 1.5,
) -> Floats:
    """m³/s per metre. `scatter` moves every coefficient by that many standard deviations."""
    hm0, xi = np.maximum(hm0, _CALM), gamma_b * breaker_parameter(hm0, tm10, cot_slope)
    relative = np.maximum(freeboard, 0) / (hm0 * (gamma_f * gamma_beta))
    breaking = _decay(a + 0.003 * scatter, (b - 0.2 * scatter) / gamma_v, relative / xi)
    cap = _decay(a_max + 0.0135 * scatter, b_max - 0.15 * scatter, relative)
    return _discharge(np.minimum(breaking * xi * np.sqrt(cot_slope), cap), hm0, freeboard)


def overtopping_wall(
    hm0: Value, freeboard: Value, scatter: Value = 0.0, a: Value = 0.047, b: Value = 2.35
) -> Floats:
    """A vertical wall with no foreshore."""
    hm0 = np.maximum(hm0, _CALM)
    relative = np.maximum(freeboard, 0) / hm0
    return _discharge(_decay(a + 0.007 * scatter, b - 0.23 * scatter, relative), hm0, freeboard)


def runup(
    hm0: Value,
    tm10: Value,
    cot_slope: Value,
    gamma_f: Value = 1.0,
    gamma_beta: Value = 1.0,
    gamma_b: Value = 1.0,
) -> Floats:
    """The height above still water that 2% of the waves reach."""
    xi = gamma_b * breaker_parameter(hm0, tm10, cot_slope)
    # The cap turns negative for tiny ξ, far below where it first binds.
    cap = 4 - 1.5 / np.sqrt(np.maximum(xi, 1))
    return np.asarray(np.maximum(hm0, 0) * gamma_f * gamma_beta * np.minimum(1.65 * xi, cap))


def _decay(a: Value, b: Value, relative_freeboard: Floats) -> Floats:
    return np.asarray(np.maximum(a, 0) * np.exp(-((np.maximum(b, 0) * relative_freeboard) ** 1.3)))


def _discharge(dimensionless: Floats, hm0: Floats, freeboard: Value) -> Floats:
    head = np.maximum(np.negative(freeboard), 0)
    flow = dimensionless * hm0 * np.sqrt(hm0) + _WEIR * head * np.sqrt(head)
    return np.asarray(math.sqrt(GRAVITY) * flow)


def _slope_faults(hm0: Value, tm10: Value, cot_slope: Value, *factors: Value) -> Faults:
    reductions = np.array(np.broadcast_arrays(*factors))
    return {
        "the breaker parameter is above 5, as on a very shallow foreshore": (
            breaker_parameter(hm0, tm10, cot_slope) > 5
        ),
        "the waves are steeper than 0.07, and would have broken": steepness(hm0, tm10) > 0.07,
        "the slope is steeper than 1:2 (`cot_slope` is 4 for 1:4)": np.less(cot_slope, 2),
        "the slope is gentler than 1:8": np.greater(cot_slope, 8),
        "an influence factor is not between 0 and 1": np.asarray(
            ((reductions <= 0) | (reductions > 1)).any(0)
        ),
    }


def _crest_faults(freeboard: Value) -> Faults:
    return {"still water is above the crest, so a weir's flow is added": np.less(freeboard, 0)}


def _overtopping_slope_faults(
    hm0: Value, tm10: Value, cot_slope: Value, freeboard: Value, *others: Value
) -> Faults:
    return _slope_faults(hm0, tm10, cot_slope, *others[:4]) | _crest_faults(freeboard)


def _overtopping_wall_faults(hm0: Value, freeboard: Value, *others: Value) -> Faults:
    high = {"the freeboard is over 3.5 wave heights": np.greater(freeboard, 3.5 * hm0)}
    return high | _crest_faults(freeboard)


FORMULAS: dict[Callable[..., Floats], Callable[..., Faults] | None] = {
    wavelength: None,
    steepness: None,
    wave_period: None,
    depth_limited: None,
    breaker_parameter: None,
    overtopping_slope: _overtopping_slope_faults,
    overtopping_wall: _overtopping_wall_faults,
    runup: _slope_faults,
}
