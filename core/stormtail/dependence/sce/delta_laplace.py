"""The delta-Laplace distribution with mean 0 and variance 1, through a table of normal scores.

Its density is proportional to exp(−|z/k|^δ), k² = Γ(1/δ)/Γ(3/δ): Laplace at δ = 1, normal at 2.
The score g(z) = Φ⁻¹(F(z)) needs an incomplete gamma function, which is far too slow for every
residual, so g and log g′ are tabulated: linear in |z|, straight on beyond 12, and cubic in δ.
"""

import functools
import math

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.jit import inline_kernel

_Z_CELLS = 3072
_CELLS_A_UNIT = 256
_FIRST_DELTA = 15 / 16
_ROWS_A_UNIT = 16
_DELTA_ROWS = 35


@functools.cache
def score_table() -> Floats:
    """g and log g′ along the last axis, by δ and |z|."""
    z = np.arange(_Z_CELLS + 1) / _CELLS_A_UNIT
    delta = _FIRST_DELTA + np.arange(_DELTA_ROWS)[:, None] / _ROWS_A_UNIT
    k = _scale(delta)
    power = (z / k) ** delta
    score = -special.ndtri(0.5 * special.gammaincc(1 / delta, power))
    log_density = np.log(delta / (2 * k)) - special.gammaln(1 / delta) - power
    log_slope = log_density + 0.5 * (score**2 + math.log(2 * math.pi))
    return np.asarray(np.stack([score, log_slope], axis=-1))


def survival(z: Floats, delta: Floats) -> Floats:
    tail = 0.5 * special.gammaincc(1 / delta, np.abs(z / _scale(delta)) ** delta)
    return np.asarray(np.where(z > 0, tail, 1 - tail))


def from_scores(scores: Floats, delta: float) -> Floats:
    """The residuals that have those normal scores."""
    if delta == 2:
        return scores
    row, weights, _ = cubic_weights(delta)
    table = np.array(weights) @ score_table()[row : row + 4, :, 0]
    size: Floats = np.interp(np.abs(scores), table, np.arange(_Z_CELLS + 1) / _CELLS_A_UNIT)
    return np.asarray(np.copysign(size, scores))


@inline_kernel
def cubic_weights(delta: float) -> tuple[int, tuple[float, ...], tuple[float, ...]]:
    """The first of four rows of the table, their weights, and the weights' derivatives in δ."""
    place = (delta - _FIRST_DELTA) * _ROWS_A_UNIT
    row = min(max(int(place) - 1, 0), _DELTA_ROWS - 4)
    a = place - row
    b, c, d = a - 1.0, a - 2.0, a - 3.0
    half, sixth = _ROWS_A_UNIT / 2, _ROWS_A_UNIT / 6
    weights = (-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6)
    slopes = (
        -sixth * (c * d + b * d + b * c),
        half * (c * d + a * d + a * c),
        -half * (b * d + a * d + a * b),
        sixth * (b * c + a * c + a * b),
    )
    return row, weights, slopes


@inline_kernel
def look_up(table: Floats, z: float, delta: float) -> tuple[float, ...]:
    """g, its derivatives in z and δ, and the same three for log g′."""
    row, weights, slopes = cubic_weights(delta)
    place = abs(z) * _CELLS_A_UNIT
    cell = int(place) if place < _Z_CELLS - 1 else _Z_CELLS - 1
    share = place - cell
    g = g_z = g_delta = log = log_z = log_delta = 0.0
    for i in range(4):
        left = table[row + i, cell, 0]
        rise = table[row + i, cell + 1, 0] - left
        g += weights[i] * (left + share * rise)
        g_delta += slopes[i] * (left + share * rise)
        g_z += weights[i] * rise
        left = table[row + i, cell, 1]
        rise = table[row + i, cell + 1, 1] - left
        log += weights[i] * (left + share * rise)
        log_delta += slopes[i] * (left + share * rise)
        log_z += weights[i] * rise
    sign = math.copysign(1.0, z)
    per_z = float(_CELLS_A_UNIT)
    return sign * g, g_z * per_z, sign * g_delta, log, sign * log_z * per_z, log_delta


def _scale(delta: Floats) -> Floats:
    scale: Floats = np.exp((special.gammaln(1 / delta) - special.gammaln(3 / delta)) / 2)
    return scale
