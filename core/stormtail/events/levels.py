"""Peak-picking levels: quantiles over time, fixed or varying with season and direction."""

from collections.abc import Sequence

import numpy as np

from stormtail.base.arrays import Floats, Ints, Times
from stormtail.base.sample import Sample
from stormtail.events.covariates import as_directions, season_angle
from stormtail.events.results import PickedLevel
from stormtail.events.roles import Roles
from stormtail.events.threshold import Threshold

_NODES = 36
_KERNEL_DEGREES = 20.0
_LEVELS = 150
# A node also sees this many rows' worth of the whole record, which steadies an empty one.
_PRIOR_ROWS = 10.0


def picking_level(
    sample: Sample,
    name: str,
    time: Times,
    hours: Floats,
    threshold: Threshold,
    varies_with: Sequence[str],
    roles: Roles,
) -> Floats:
    seen = ~np.isnan(sample.column(name))
    values = sample.column(name)[seen]
    if threshold.quantile is None:
        return np.full(sample.rows, threshold.level(name, values))
    if not varies_with:
        return np.full(sample.rows, time_quantile(values, hours[seen], threshold.quantile))
    season = direction = np.full(len(values), np.nan)
    if "season" in varies_with:
        season = season_angle(time[seen])
    if "direction" in varies_with:
        source = roles.directions[name]
        direction = as_directions(source, sample.column(source))[seen]
    level = np.full(sample.rows, np.nan)
    level[seen] = _varying_quantile(values, hours[seen], threshold.quantile, season, direction)
    return level


def level_range(level: Floats) -> PickedLevel:
    # The mean of a constant level must be that level, whatever the sum rounds to.
    return PickedLevel(
        *map(float, (np.nanmean(level).round(10), np.nanmin(level), np.nanmax(level)))
    )


def time_quantile(values: Floats, hours: Floats, probability: float | Floats) -> Floats:
    """The linear sample quantile, with each row weighted by the time it stands for."""
    if np.ptp(hours) <= 1e-6 * hours[0]:
        return np.asarray(np.quantile(values, probability))
    order = np.argsort(values)
    position = np.cumsum(hours[order]) - hours[order]
    return np.asarray(np.interp(probability, position / position[-1], values[order]))


def _varying_quantile(
    values: Floats, hours: Floats, probability: float, season: Floats, direction: Floats
) -> Floats:
    """Each row's quantile among rows of like season and direction; a NaN angle means any.

    Histograms on a grid of both angles are smoothed with a von Mises kernel, and their quantiles
    interpolated.
    """
    edges = np.union1d(
        time_quantile(values, hours, np.linspace(0, 1, _LEVELS)),
        np.linspace(values.min(), values.max(), _LEVELS),
    )
    # The extra node on each axis stands for an unknown angle, and sees every row.
    nodes = [
        np.nan_to_num(np.round(angle * _NODES / 360) % _NODES, nan=_NODES)
        for angle in (season, direction)
    ]
    shape = (_NODES + 1, _NODES + 1, len(edges))
    cell = np.ravel_multi_index(
        (*np.array(nodes, dtype=np.int64), np.searchsorted(edges, values)), shape
    )
    counts = np.bincount(cell, hours / hours.mean(), np.prod(shape)).reshape(shape)
    kernel = _smoothing_kernel()
    smooth = kernel @ np.tensordot(kernel, counts, 1)
    below = np.cumsum(smooth + _PRIOR_ROWS / len(values) * counts.sum((0, 1)), axis=-1)
    grid = np.array(
        [[np.interp(probability * cdf[-1], cdf, edges) for cdf in row] for row in below]
    )
    level = np.zeros(len(values))
    for i, season_weight in _neighbours(season):
        for j, direction_weight in _neighbours(direction):
            level += season_weight * direction_weight * grid[i, j]
    return level


def _smoothing_kernel() -> Floats:
    angle = np.arange(_NODES) * 2 * np.pi / _NODES
    kernel = np.zeros((_NODES + 1, _NODES + 1))
    kernel[:-1, :-1] = np.exp(
        (np.cos(angle - angle[:, None]) - 1) / np.radians(_KERNEL_DEGREES) ** 2
    )
    kernel[-1] = 1.0
    return kernel


def _neighbours(angle: Floats) -> list[tuple[Ints, Floats]]:
    unknown = np.isnan(angle)
    position = np.nan_to_num(angle) * _NODES / 360
    before = position.astype(np.int64)
    return [
        (np.where(unknown, _NODES, before % _NODES), 1 - position % 1),
        (np.where(unknown, _NODES, (before + 1) % _NODES), position % 1),
    ]
