"""Loads and conditions as trees of a fixed list of operations, evaluated on arrays."""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats

Operation = Callable[..., ArrayLike]


def _folded(function: np.ufunc) -> Operation:
    return lambda *operands: functools.reduce(function, operands)


def _where(condition: Floats, then: Floats, otherwise: Floats) -> Floats:
    return np.where(condition > 0, then, np.where(condition <= 0, otherwise, np.nan))


# Each function with the number of its arguments; None is two or more.
FUNCTIONS: dict[str, tuple[Operation, int | None]] = {
    "abs": (np.abs, 1),
    "sqrt": (np.sqrt, 1),
    "exp": (np.exp, 1),
    "log": (np.log, 1),
    "log10": (np.log10, 1),
    "sin": (np.sin, 1),
    "cos": (np.cos, 1),
    "tan": (np.tan, 1),
    "atan": (np.arctan, 1),
    "sinh": (np.sinh, 1),
    "cosh": (np.cosh, 1),
    "tanh": (np.tanh, 1),
    "radians": (np.radians, 1),
    "pow": (np.power, 2),
    "hypot": (_folded(np.hypot), None),
    "min": (_folded(np.minimum), None),
    "max": (_folded(np.maximum), None),
    "where": (_where, 3),
}

# A condition's value is the amount by which it holds, so that its boundary can be interpolated.
_CONDITIONS: dict[str, Operation] = {
    ">": np.subtract,
    "<": lambda left, right: np.subtract(right, left),
    "and": np.minimum,
    "or": np.maximum,
    "not": np.negative,
}

_OPERATIONS: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "negate": np.negative,
    **_CONDITIONS,
    **{name: function for name, (function, _) in FUNCTIONS.items()},
}


@dataclass(frozen=True)
class Expression:
    """An operation on its operands, or a leaf: a `number`, or a `column` with its `name`."""

    operation: str
    operands: tuple["Expression", ...] = ()
    number: float = 0.0
    name: str = ""

    @functools.cached_property
    def columns(self) -> tuple[str, ...]:
        """The columns named, in order of first appearance."""
        return tuple(dict.fromkeys(node.name for node in self.nodes() if node.name))

    @functools.cached_property
    def depth(self) -> int:
        return 1 + max((operand.depth for operand in self.operands), default=0)

    @property
    def is_condition(self) -> bool:
        return self.operation in _CONDITIONS

    def nodes(self) -> Iterator["Expression"]:
        yield self
        for operand in self.operands:
            yield from operand.nodes()

    def evaluate(self, values: Mapping[str, ArrayLike]) -> Floats:
        """NaN where undefined. A condition is positive exactly where it holds."""
        with np.errstate(all="ignore"):
            return np.asarray(self._value(values), dtype=np.float64)

    def _value(self, values: Mapping[str, ArrayLike]) -> ArrayLike:
        if self.operation == "number":
            return self.number
        if self.operation == "column":
            return np.asarray(values[self.name], dtype=np.float64)
        return _OPERATIONS[self.operation](*[operand._value(values) for operand in self.operands])
