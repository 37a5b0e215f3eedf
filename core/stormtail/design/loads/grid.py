"""Values on a rectangular grid: multilinear within it, and continued from its edge cells beyond."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.jit import kernel

MOST_AXES = 6


@dataclass(frozen=True, eq=False)
class Grid:
    """Each axis ascends."""

    axes: tuple[Floats, ...]
    values: Floats

    @classmethod
    def checked(cls, names: Sequence[str], axes: Sequence[ArrayLike], values: ArrayLike) -> "Grid":
        """Axes may run either way; values are nested, or flat with the last axis fastest."""
        if not 1 <= len(names) == len(axes) <= MOST_AXES:
            raise InputError(
                "bad_region",
                f"The table has {len(names)} columns and {len(axes)} axes. Give one axis a column, "
                f"for at most {MOST_AXES} columns.",
            )
        lines = [_axis(name, axis) for name, axis in zip(names, axes, strict=True)]
        shape = tuple(map(len, lines))
        try:
            table = np.array(values, dtype=np.float64)
        except (TypeError, ValueError):
            table = np.empty(0)
        if table.shape not in (shape, (math.prod(shape),)) or not np.isfinite(table).all():
            raise InputError(
                "bad_region",
                f"The region needs {' × '.join(map(str, shape))} finite values, one for each point "
                f"of its grid, with '{names[0]}' as the outermost index.",
            )
        descending = tuple(j for j, line in enumerate(lines) if line[0] > line[-1])
        return cls(tuple(map(np.sort, lines)), np.flip(table.reshape(shape), descending).copy())

    def at(self, points: Floats) -> Floats:
        flat = np.ascontiguousarray(points).reshape(len(self.axes), -1)
        sizes = np.array(self.values.shape, dtype=np.int64)
        found = _multilinear(flat, np.concatenate(self.axes), sizes, self.values.ravel())
        return found.reshape(points.shape[1:])

    def outside(self, points: Floats) -> Bools:
        beyond = [(points[j] < a[0]) | (points[j] > a[-1]) for j, a in enumerate(self.axes)]
        return np.asarray(np.any(beyond, axis=0))


def _axis(name: str, given: ArrayLike) -> Floats:
    axis = np.array(given, dtype=np.float64).ravel()
    finite = len(axis) > 1 and (np.abs(axis) < 1e150).all()
    if not (finite and ((np.diff(axis) > 0).all() or (np.diff(axis) < 0).all())):
        raise InputError(
            "bad_region",
            f"The region's values of '{name}' must be two or more finite numbers that only rise or "
            "only fall, with none repeated. Give a vertical edge a slight slope.",
        )
    return axis


@kernel
def _multilinear(points: Floats, knots: Floats, sizes: Ints, values: Floats) -> Floats:
    width, count = points.shape
    found = np.empty(count)
    cells = np.zeros(width, dtype=np.int64)
    shares = np.empty(width)
    for i in range(count):
        first = 0
        for j in range(width):
            # Neighbouring points mostly share a cell, so the search starts from the last one.
            cell, x = cells[j], points[j, i]
            while cell > 0 and x < knots[first + cell]:
                cell -= 1
            while cell < sizes[j] - 2 and x > knots[first + cell + 1]:
                cell += 1
            low, high = knots[first + cell], knots[first + cell + 1]
            cells[j], shares[j] = cell, (x - low) / (high - low)
            first += sizes[j]
        total = 0.0
        for corner in range(1 << width):
            weight, index = 1.0, 0
            for j in range(width):
                upper = (corner >> j) & 1
                weight *= shares[j] if upper else 1.0 - shares[j]
                index = index * sizes[j] + cells[j] + upper
            total += weight * values[index]
        found[i] = total
    return found
