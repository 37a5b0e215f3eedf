"""Where the gamma law starts. Storm peaks start at their picking level, not at zero."""

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError

# The crowding of an exponential sample is 0.42, and of a gamma sample of shape 2 about 0.9.
_CUT = 0.7
_RISE = 0.25
_VALUES_A_SPLINE = 25
_BARRIER = 0.15
_STIFFNESS = 3.0


def location_coefficients(
    name: str, values: Floats, splines: Floats, roughness: Floats, given: float | None
) -> Floats:
    """Just below values that are cut off at a level or along a curve; else 0 if it can be."""
    flat = np.ones(len(splines))
    least, tenth, median = np.quantile(values, [0, 0.1, 0.5])
    if given is not None:
        if given >= least:
            raise InputError(
                "bad_location",
                f"`location` must lie below {least:g}, the least value of column '{name}' with "
                "room for its rounding.",
            )
        return given * flat
    # With fewer values a curve can hug any sample.
    if len(values) >= _VALUES_A_SPLINE * len(splines):
        unit = values.std()
        curve = least + unit * _lower_envelope((values - least) / unit, splines, roughness)
        rises = np.mean(curve @ splines) - least > _RISE * (median - least)
        if rises and _crowding(values - curve @ splines) < _CUT:
            return np.asarray(curve)
    if least < tenth and _crowding(values) < _CUT:
        return np.asarray((least - (tenth - least) / (0.1 * len(values))) * flat)
    return np.asarray((0.0 if least > 0 else least - (median - least) / 2) * flat)


def _crowding(values: Floats) -> float:
    """The range of the lowest tenth over that of the next two tenths."""
    least, tenth, third = np.quantile(values, [0, 0.1, 0.3])
    return float((tenth - least) / (third - tenth)) if third > tenth else np.inf


def _lower_envelope(values: Floats, splines: Floats, roughness: Floats) -> Floats:
    """The highest smooth curve under values ≥ 0, by Newton's method on a logarithmic barrier."""
    coefficients = np.full(len(splines), -0.1)
    for _ in range(100):
        room = values - coefficients @ splines
        slope = splines @ (1 - _BARRIER / room) - _STIFFNESS * roughness @ coefficients
        curvature = (splines * (_BARRIER / room**2)) @ splines.T + _STIFFNESS * roughness
        step = np.linalg.solve(curvature, slope)
        coefficients += step * 0.7 / max(float(np.max(step @ splines / room)), 0.7)
        if slope @ step < 1e-12:
            break
    return coefficients
