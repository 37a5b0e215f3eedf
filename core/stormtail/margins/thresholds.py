"""How a tail fit moves with its threshold, and the automatic choice of one."""

import math

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.jit import kernel
from stormtail.margins.gpd import fit_gpd
from stormtail.margins.moment import fit_moment
from stormtail.margins.results import (
    Band,
    MomentScan,
    StandardErrors,
    Status,
    ThresholdChoice,
    ThresholdScan,
)
from stormtail.margins.tail import FEWEST_EXCEEDANCES

_STEPS = 24
RESAMPLES = 100

_PROBABILITIES = 500
_FEWEST = 25
_MOST = 10_000
_SHARES = np.append(np.linspace(1, 0.05, 20), [0.04, 0.03, 0.02, 0.01])


def gpd_status(shape: float) -> Status:
    if math.isnan(shape):
        return "not_converged"
    return "on_bound" if shape <= -1 else "irregular" if shape < -0.5 else "ok"


def gpd_standard_errors(excesses: Floats, scale: float, shape: float) -> StandardErrors | None:
    """From the observed information; None for ξ < −½, where it is no guide."""
    if not shape >= -0.5:
        return None
    reduced = excesses / scale
    z = shape * reduced
    ratio = reduced / (1 + z)
    small = np.abs(z) < 1e-3
    safe = np.where(small, 1.0, z)
    share = safe / (1 + safe)
    cubic = (2 * np.log1p(safe) - share * (2 + share)) / (safe * safe * safe)
    cubic = np.where(small, 2 / 3 - z * (1.5 - 2.4 * z), cubic)
    squares = float(np.sum(ratio * ratio))
    scale_scale = (1 + shape) * (ratio.sum() + np.sum(ratio / (1 + z))) - len(excesses)
    scale_shape = (1 + shape) * squares - ratio.sum()
    shape_shape = np.sum(reduced * reduced * reduced * cubic) - squares
    determinant = scale_scale * shape_shape - scale_shape**2
    if not (determinant > 0 and scale_scale > 0):
        return None
    return StandardErrors(
        scale * math.sqrt(shape_shape / determinant),
        math.sqrt(scale_scale / determinant),
        -float(scale_shape) / math.sqrt(scale_scale * shape_shape),
    )


def threshold_scan(descending: Floats, chosen: int, confidence: float) -> ThresholdScan:
    """Parameter stability and mean excess, with Wald limits; each threshold has its own status."""
    thresholds = np.unique(descending[_tail_sizes(len(descending), chosen)])
    counts = np.searchsorted(-descending, -thresholds)
    values, errors = np.full((2, 3, len(thresholds)), np.nan)
    status: list[Status] = []
    for i, (threshold, count) in enumerate(zip(thresholds, counts, strict=True)):
        if count < FEWEST_EXCEEDANCES:
            status.append("too_few_exceedances")
            continue
        excesses = descending[:count] - threshold
        scale, shape, _ = fit_gpd(excesses)
        status.append(gpd_status(shape))
        values[:, i] = shape, scale - shape * threshold, excesses.mean()
        errors[2, i] = excesses.std(ddof=1) / math.sqrt(count)
        if found := gpd_standard_errors(excesses, scale, shape):
            shift = threshold * found.shape
            variance = found.scale**2 + shift**2 - 2 * found.correlation * found.scale * shift
            errors[:2, i] = found.shape, math.sqrt(variance)
    bands = (_wald(value, error, confidence) for value, error in zip(values, errors, strict=True))
    return ThresholdScan(thresholds, counts, tuple(status), *bands)


def moment_scan(descending: Floats, chosen: int, confidence: float) -> MomentScan:
    """γ against k, as far as the threshold is positive, with its asymptotic limits."""
    sizes = _tail_sizes(len(descending), chosen)
    shapes = np.array([fit_moment(descending, k)[2] for k in sizes])
    sizes, shapes = sizes[np.isfinite(shapes)], shapes[np.isfinite(shapes)]
    g = np.minimum(shapes, 0)
    variance = (1 - g) ** 2 * (1 - 2 * g) * (1 - g + 6 * g**2) / ((1 - 3 * g) * (1 - 4 * g))
    variance += np.maximum(shapes, 0) ** 2
    return MomentScan(sizes, _wald(shapes, np.sqrt(variance / sizes), confidence))


def _tail_sizes(rows: int, chosen: int) -> Ints:
    """From a handful of exceedances to well past the chosen number."""
    most = min(rows - 1, max(2 * chosen, min(rows // 2, 2000)))
    sizes = np.geomspace(min(max(15, most // 200), chosen, most), most, _STEPS)
    return np.unique(np.append(np.round(sizes), min(chosen, most))).astype(np.int64)


def _wald(value: Floats, error: Floats, confidence: float) -> Band:
    margin = special.ndtri((1 + confidence) / 2) * error
    return Band(value, value - margin, value + margin)


def choose_threshold(name: str, ascending: Floats, rng: np.random.Generator) -> ThresholdChoice:
    """The choice is the candidate of least expected discrepancy (Murphy, Tawn and Varty)."""
    rows = len(ascending)
    sizes = np.round(_SHARES * min(rows - 1, _MOST)).astype(np.int64)
    # Midway between distinct values, which for rounded data is where the rounding cuts.
    levels = np.unique(ascending)
    below = np.unique(np.searchsorted(levels, ascending[rows - 1 - sizes]))
    below = below[below < len(levels) - 1]
    candidates = (levels[below] + levels[below + 1]) / 2
    starts = np.searchsorted(ascending, candidates)
    usable = rows - starts >= _FEWEST
    scores = np.array(
        [
            expected_discrepancy(ascending[start:] - candidate, rng)
            for start, candidate in zip(starts[usable], candidates[usable], strict=True)
        ]
    )
    if not np.isfinite(scores).any():
        raise InputError(
            "too_few_exceedances",
            f"Column '{name}' has no candidate threshold with the {_FEWEST} exceedances that "
            "`auto` needs. Give the threshold yourself, or send more rows.",
        )
    return ThresholdChoice(candidates[usable], scores)


@kernel
def expected_discrepancy(ascending: Floats, rng: np.random.Generator) -> float:
    """The mean over resamples of the mean absolute gap between fitted and sample quantiles."""
    count = len(ascending)
    resample, copies = np.empty(count), np.empty(count)
    hazards = np.empty(_PROBABILITIES)
    for j in range(_PROBABILITIES):
        hazards[j] = -math.log(1.0 - (j + 1) / (_PROBABILITIES + 1))
    total = fitted = 0.0
    for _ in range(RESAMPLES):
        # Counting the draws of each value gives the resample already sorted.
        for i in range(count):
            copies[i] = 0.0
        for _ in range(count):
            copies[int(rng.random() * count)] += 1.0
        filled = 0
        for i in range(count):
            for _ in range(int(copies[i])):
                resample[filled] = ascending[i]
                filled += 1
        scale, shape, _ = fit_gpd(resample)
        if math.isnan(shape):
            continue
        shape = shape if shape != 0.0 else 1e-100
        fitted += _PROBABILITIES
        for j in range(_PROBABILITIES):
            position = (count - 1) * (j + 1) / (_PROBABILITIES + 1)
            i = int(position)
            observed = resample[i] + (position - i) * (resample[i + 1] - resample[i])
            total += abs(scale * math.expm1(shape * hazards[j]) / shape - observed)
    return total / fitted
