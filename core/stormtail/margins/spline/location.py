"""Where the gamma law starts. Storm peaks start at their picking level, not at zero."""

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.numerics.newton import maximise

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
    """The highest smooth curve under values ≥ 0, held there by a logarithmic barrier."""

    def height(coefficients: Floats) -> tuple[float, Floats, Floats]:
        room, pull = values - coefficients @ splines, _STIFFNESS * roughness @ coefficients
        if room.min() <= 0:
            return -np.inf, pull, roughness
        value = np.sum(_BARRIER * np.log(room) - room) - coefficients @ pull / 2
        curvature = (splines * (_BARRIER / room**2)) @ splines.T + _STIFFNESS * roughness
        return float(value), splines @ (1 - _BARRIER / room) - pull, curvature

    start, unbounded = np.full(len(splines), -0.1), np.full(len(splines), np.inf)
    return maximise(height, start, -unbounded, unbounded, tolerance=1e-10).point
