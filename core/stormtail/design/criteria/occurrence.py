"""How the time is shared among classes of the primary: the rose and the scatter tables."""

import math
from collections.abc import Mapping

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.design.criteria.passages import Series
from stormtail.design.criteria.results import Occurrence

_MOST_CLASSES = 24


def by_group(series: Series, groups: Mapping[str, Bools], known: Bools) -> Occurrence:
    both = known & ~np.isnan(series.values)
    edges, rows = _classes(series.values, both)
    hours = series.hours[both]
    table = [np.bincount(rows, hours * inside[both], len(edges) - 1) for inside in groups.values()]
    return Occurrence(edges, tuple(groups), 100 * np.transpose(table) / hours.sum())


def scatter(series: Series, other: Floats) -> Occurrence:
    both = ~np.isnan(other + series.values)
    (edges, rows), (limits, columns) = _classes(series.values, both), _classes(other, both)
    table = np.zeros((len(edges) - 1, len(limits) - 1))
    np.add.at(table, (rows, columns), series.hours[both])
    names = tuple(f"{low:.10g} to {high:.10g}" for low, high in np.c_[limits[:-1], limits[1:]])
    return Occurrence(edges, names, 100 * table / table.sum())


def _classes(values: Floats, chosen: Bools) -> tuple[Floats, Ints]:
    """Round limits for all the values, and the class of each chosen one."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    least = (high - low) / _MOST_CLASSES or 1.0
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    # A value on a limit belongs above it, however the division rounds.
    places = np.floor(np.append([low, high], values[chosen]) / step + 1e-9)
    first, last = places[:2]
    edges = np.array([float(f"{step * place:.12g}") for place in np.arange(first, last + 2)])
    return edges, (places[2:] - first).astype(np.int64)
