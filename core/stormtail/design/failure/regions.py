"""Failure regions: an expression, a boundary curve or a table of loads."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Bools, Floats
from stormtail.base.errors import InputError
from stormtail.design.failure.expression import Expression
from stormtail.design.failure.grid import Grid
from stormtail.design.failure.parser import parse_condition
from stormtail.design.failure.ray_kernels import HUGE_LOAD, bounded


@dataclass(frozen=True)
class Boundary:
    """Failure is column `y` above (or below) the broken line through `points`, each (x, y)."""

    x: str
    y: str
    points: ArrayLike
    fails: Literal["above", "below"] = "above"


@dataclass(frozen=True)
class LoadTable:
    """Failure is a load above `limit`. `loads[i, j]` is the load at `axes[0][i]`, `axes[1][j]`."""

    columns: Sequence[str]
    axes: Sequence[ArrayLike]
    loads: ArrayLike
    limit: float


@dataclass(frozen=True, eq=False)
class Region:
    """The storms whose load is above `limit`. Points have one of `columns` along their first axis.

    Where failure is a quantity *below* a limit, `sign` is −1 and the load and limit are the
    negatives of the user's. An and/or of comparisons has no single load; it is given the amount
    by which it holds, and a limit of 0.
    """

    columns: tuple[str, ...]
    function: Callable[[Floats], Floats]
    limit: float
    description: str
    sign: float = 1.0
    condition: Expression | None = None
    grid: Grid | None = None
    undefined: float = HUGE_LOAD

    @property
    def has_load(self) -> bool:
        return self.condition is None

    def load(self, points: Floats) -> Floats:
        """An undefined load counts as a failure, unless `undefined` says otherwise."""
        loads = self.function(points)
        return bounded(loads.ravel(), self.undefined).reshape(loads.shape)

    def extrapolated(self, points: Floats) -> Bools:
        if self.grid is None:
            return np.zeros(points.shape[1:], dtype=bool)
        return self.grid.outside(points)

    def balanced_on(self, points: Floats) -> "Region":
        """The same region, with the comparisons of an and/or on one scale whatever their units."""
        if self.condition is None:
            return self
        balanced = _balanced(self.condition, dict(zip(self.columns, points, strict=True)))
        return replace(self, function=functools.partial(_evaluate, balanced))


def as_region(region: str | Boundary | LoadTable) -> Region:
    if isinstance(region, Boundary):
        return _from_boundary(region)
    if isinstance(region, LoadTable):
        return _from_table(region)
    return _from_text(region)


def _from_text(text: str) -> Region:
    tree = parse_condition(text)
    description = " ".join(text.split())
    if tree.operation not in ("<", ">"):
        function = functools.partial(_evaluate, tree)
        return Region(tree.columns, function, 0.0, description, condition=tree)
    quantity, bound = tree.operands
    sign = 1.0 if tree.operation == ">" else -1.0
    if not quantity.columns:
        quantity, bound, sign = bound, quantity, -sign
    if bound.columns:
        quantity, bound = Expression("-", (quantity, bound)), Expression("number")
    limit = float(bound.evaluate({}))
    if not abs(limit) < HUGE_LOAD:
        raise InputError("bad_expression", "The limit is not a finite number. Check its formula.")
    load = quantity if sign > 0 else Expression("negate", (quantity,))
    return Region(load.columns, functools.partial(_evaluate, load), sign * limit, description, sign)


def _from_boundary(boundary: Boundary) -> Region:
    try:
        across, heights = np.array(boundary.points, dtype=np.float64).T
    except (TypeError, ValueError):
        raise InputError("bad_region", "Give the boundary as a list of (x, y) points.") from None
    _require_distinct((boundary.x, boundary.y))
    grid = Grid.checked([boundary.x], [across], heights)
    sign = 1.0 if boundary.fails == "above" else -1.0
    return Region(
        (boundary.x, boundary.y),
        functools.partial(_height_over, grid, sign),
        0.0,
        f"{boundary.y} {boundary.fails} the boundary curve in {boundary.x}",
        sign,
        grid=grid,
    )


def _from_table(table: LoadTable) -> Region:
    _require_distinct(table.columns)
    grid = Grid.checked(table.columns, table.axes, table.loads)
    if not abs(table.limit) < HUGE_LOAD:
        raise InputError("bad_region", "The table's limit is not a finite number.")
    description = f"tabulated load of {', '.join(table.columns)} > {table.limit:g}"
    return Region(tuple(table.columns), grid.at, float(table.limit), description, grid=grid)


def _require_distinct(columns: Sequence[str]) -> None:
    if len(set(columns)) < len(columns):
        raise InputError("bad_region", "The region names one column twice. Name each once.")


def _evaluate(tree: Expression, points: Floats) -> Floats:
    return tree.evaluate(dict(zip(tree.columns, points, strict=True)))


def _height_over(curve: Grid, sign: float, points: Floats) -> Floats:
    return np.asarray(sign * (points[1] - curve.at(points[:1])))


def _balanced(tree: Expression, values: dict[str, Floats]) -> Expression:
    if tree.operation not in ("<", ">"):
        return replace(tree, operands=tuple(_balanced(part, values) for part in tree.operands))
    with np.errstate(all="ignore"):
        spread = float(np.std(tree.evaluate(values)))
    if not 0 < spread < math.inf:
        return tree
    return Expression("/", (tree, Expression("number", number=spread)))
