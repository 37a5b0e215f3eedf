"""The named formulas and constants of an engineer's sheet, put into the expressions that use
them."""

import graphlib
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.wording import listed
from stormtail.design.loads.expression import Expression, parse_quantity

MOST_DEFINITIONS = 100
# A formula is said to be used outside its range if it is so for this share of what matters.
_NOTICED = 0.05


@dataclass(frozen=True, eq=False)
class Definitions:
    """Each name's expression, in terms of what is neither defined nor constant."""

    trees: Mapping[str, Expression] = field(default_factory=dict)

    @classmethod
    def parsed(
        cls, define: Mapping[str, str] | None = None, constants: Mapping[str, float] | None = None
    ) -> "Definitions":
        """The formulas may come in any order.

        >>> sheet = Definitions.parsed({"rc": "crest - level", "level": "tide + 1"}, {"crest": 7})
        >>> float(sheet.trees["rc"].evaluate({"tide": 2}))
        4.0
        """
        define, constants = define or {}, constants or {}
        if len(define) + len(constants) > MOST_DEFINITIONS:
            raise _refusal(f"Give at most {MOST_DEFINITIONS} definitions and constants.")
        require_unused(define, constants, "a constant")
        require_unused([*define, *constants], ["pi"], "the number π")
        if bad := [name for name, value in constants.items() if not abs(value) < 1e100]:
            raise _refusal(f"The constant {listed(bad)} must be a number below 1e100 in size.")
        written = {name: _parse(name, text) for name, text in define.items()}
        trees = {name: Expression("number", number=float(x)) for name, x in constants.items()}
        for name in _in_order(written):
            trees[name] = written[name].substituted(trees)
        return cls({name: trees[name] for name in (*define, *constants)})

    def expand(self, tree: Expression) -> Expression:
        return tree.substituted(self.trees)

    def named(self, name: str) -> Expression:
        return self.expand(Expression("column", name=name))


def require_unused(names: Collection[str], taken: Collection[str], by: str = "a column") -> None:
    if both := [name for name in names if name in taken]:
        raise InputError(
            "name_taken", f"{listed(both)} is already the name of {by}. Give it another name."
        )


def out_of_range(
    trees: Collection[Expression],
    values: Mapping[str, ArrayLike],
    weights: ArrayLike,
    of_what: str,
    noticed: float = _NOTICED,
) -> tuple[Caution, ...]:
    """A warning if a formula's assumptions are broken for over that share of the weight."""
    weights = np.asarray(weights, dtype=np.float64)
    shares: dict[str, float] = {}
    for tree in trees:
        for fault, where in tree.faults(values):
            share = float((weights * where).sum() / max(weights.sum(), math.ulp(0)))
            shares[fault] = max(shares.get(fault, 0.0), share)
    found = [
        f"{fault} ({100 * share:.3g}% of {of_what})"
        for fault, share in shares.items()
        if share > noticed
    ]
    message = (
        f"A formula is used outside its range: {'; '.join(found)}. Check the order and units of "
        "its arguments, or write a formula that holds there."
    )
    return (Caution("formula_out_of_range", message),) if found else ()


def _parse(name: str, text: str) -> Expression:
    try:
        return parse_quantity(text)
    except InputError as error:
        raise InputError(error.code, f"In the definition of '{name}': {error.message}") from None


def _in_order(written: Mapping[str, Expression]) -> list[str]:
    uses = {name: [n for n in tree.columns if n in written] for name, tree in written.items()}
    try:
        return list(graphlib.TopologicalSorter(uses).static_order())
    except graphlib.CycleError as error:
        circle = " needs ".join(f"'{name}'" for name in reversed(error.args[1]))
        raise InputError(
            "circular_definition",
            f"A definition is circular: {circle}. To change a column, give the result a new name.",
        ) from None


def _refusal(message: str) -> InputError:
    return InputError("bad_definition", message)
