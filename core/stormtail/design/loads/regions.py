"""A load, from an expression, a boundary curve or a table; and the region where it is too high."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Bools, Floats
from stormtail.base.errors import InputError
from stormtail.base.jit import kernel
from stormtail.base.sample import column_index
from stormtail.design.loads.definitions import Definitions
from stormtail.design.loads.expression import Expression, parse_condition, parse_load, with_a_column
from stormtail.design.loads.grid import Grid

# Loads are kept within this, so that the difference of two is finite.
HUGE_LOAD = 1e150

LoadFunction = Callable[[Mapping[str, Floats]], ArrayLike]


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
class Load:
    """A function of points, which have one of `columns` along their first axis.

    `trees` are the expressions that it is made of: for a `grid`, first those of its axes.
    """

    columns: tuple[str, ...]
    function: Callable[[Floats], Floats]
    grid: Grid | None = field(default=None, kw_only=True)
    trees: tuple[Expression, ...] = field(default=(), kw_only=True)
    undefined: float = field(default=HUGE_LOAD, kw_only=True)

    def load(self, points: Floats) -> Floats:
        """An undefined load counts as a failure, unless `undefined` says otherwise."""
        loads = self.function(points)
        return _bounded(loads.ravel(), self.undefined).reshape(loads.shape)

    @property
    def operations(self) -> int:
        """Roughly how many a point costs."""
        axes = len(self.grid.axes) if self.grid else 0
        nodes = (node for tree in self.trees for node in tree.nodes())
        return int(2**axes * axes + sum(len(node.operands) for node in nodes))

    def extrapolated(self, points: Floats) -> Bools:
        if self.grid is None:
            return np.zeros(points.shape[1:], dtype=bool)
        return self.grid.outside(_quantities(self.trees, self.columns, points))


@dataclass(frozen=True, eq=False)
class Region(Load):
    """The storms whose load is above `limit`.

    The user's quantity is sign·(load + offset): `sign` is −1 where failure lies below a limit, and
    `offset` is any constant term, so that the load is the same on whichever side that is written.
    An and/or of comparisons has no single load; it is given the amount by which it holds, and a
    limit of 0.
    """

    limit: float
    description: str
    sign: float = 1.0
    offset: float = 0.0
    condition: Expression | None = None

    @property
    def has_load(self) -> bool:
        return self.condition is None

    def as_stated(self, limit: float) -> float:
        return self.sign * (limit + self.offset) + 0.0

    def from_stated(self, limit: float) -> float:
        return self.sign * limit - self.offset

    def balanced_on(self, points: Floats) -> "Region":
        """The same region, with the comparisons of an and/or on one scale whatever their units."""
        if self.condition is None:
            return self
        balanced = _balanced(self.condition, dict(zip(self.columns, points, strict=True)))
        return replace(self, function=functools.partial(_by_name, balanced.evaluate, self.columns))


def as_load(load: str | LoadFunction, names: Sequence[str]) -> Load:
    """A load of all those columns, from an expression or a function of a mapping of them."""
    if isinstance(load, str):
        expression = parse_load(load)
        for name in expression.columns:
            column_index(names, name)
        load = expression.evaluate
    return Load(tuple(names), functools.partial(_by_name, load, tuple(names)))


def as_region(region: str | Boundary | LoadTable, sheet: Definitions | None = None) -> Region:
    """Its columns are the names that `sheet` does not define."""
    sheet = sheet or Definitions()
    if isinstance(region, str):
        return from_condition(sheet.expand(parse_condition(region)), " ".join(region.split()))
    plain = _from_boundary(region) if isinstance(region, Boundary) else _from_table(region)
    trees = tuple(map(sheet.named, plain.columns))
    columns = with_a_column(Expression("max", trees)).columns
    function = functools.partial(_of_quantities, plain.function, trees, columns)
    return replace(plain, columns=columns, function=function, trees=trees)


def from_condition(tree: Expression, description: str) -> Region:
    trees = (with_a_column(tree),)
    if tree.operation not in ("<", ">"):
        function = functools.partial(_by_name, tree.evaluate, tree.columns)
        return Region(tree.columns, function, 0.0, description, condition=tree, trees=trees)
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
    varying, offset = _without_constant(load)
    if not abs(offset) < HUGE_LOAD:
        varying, offset = load, 0.0
    function = functools.partial(_by_name, varying.evaluate, load.columns)
    limit = sign * limit - offset
    return Region(load.columns, function, limit, description, sign, offset, trees=trees)


def _without_constant(tree: Expression) -> tuple[Expression, float]:
    """The tree less its constant term, and that term."""
    if not tree.columns:
        return Expression("number"), float(tree.evaluate({}))
    if tree.operation in ("+", "-", "negate"):
        operands, constants = zip(*map(_without_constant, tree.operands), strict=True)
        numbers = tuple(Expression("number", number=constant) for constant in constants)
        return replace(tree, operands=operands), float(replace(tree, operands=numbers).evaluate({}))
    for place in {"*": (0, 1), "/": (0,)}.get(tree.operation, ()):
        if not tree.operands[1 - place].columns:
            inner, constant = _without_constant(tree.operands[place])
            varying, fixed = list(tree.operands), list(tree.operands)
            varying[place], fixed[place] = inner, Expression("number", number=constant)
            scaled = float(replace(tree, operands=tuple(fixed)).evaluate({}))
            return replace(tree, operands=tuple(varying)), scaled
    return tree, 0.0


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


def _by_name(function: LoadFunction, columns: Sequence[str], points: Floats) -> Floats:
    return np.asarray(function(dict(zip(columns, points, strict=True))), dtype=np.float64)


def _quantities(trees: Sequence[Expression], columns: Sequence[str], points: Floats) -> Floats:
    if not trees or [tree.name for tree in trees] == list(columns):
        return points
    values = dict(zip(columns, points, strict=True))
    return np.array([np.broadcast_to(tree.evaluate(values), points.shape[1:]) for tree in trees])


def _of_quantities(
    function: Callable[[Floats], Floats],
    trees: Sequence[Expression],
    columns: Sequence[str],
    points: Floats,
) -> Floats:
    return function(_quantities(trees, columns, points))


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


@kernel
def _bounded(loads: Floats, undefined: float) -> Floats:
    kept = np.empty(len(loads))
    for i in range(len(loads)):
        kept[i] = min(max(loads[i], -HUGE_LOAD), HUGE_LOAD) if loads[i] == loads[i] else undefined
    return kept
