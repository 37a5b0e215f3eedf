"""Loads and conditions, parsed from a user's text into trees of a fixed list of operations.

Nothing in the text is ever executed.
"""

import functools
import inspect
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Bools, Floats
from stormtail.base.errors import InputError
from stormtail.design.loads import coastal

Operation = Callable[..., ArrayLike]


def _folded(function: np.ufunc) -> Operation:
    return lambda *operands: functools.reduce(function, operands)


def _where(condition: Floats, then: Floats, otherwise: Floats) -> Floats:
    return np.where(condition > 0, then, np.where(condition <= 0, otherwise, np.nan))


def _count(*conditions: Floats) -> ArrayLike:
    return functools.reduce(np.add, (np.heaviside(each, 0.0) for each in conditions))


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
    "sum": (_folded(np.add), None),
    "count": (_count, None),
    "where": (_where, 3),
}

# These also take their arguments by name, and some have defaults.
_SIGNATURES = {formula.__name__: inspect.signature(formula) for formula in coastal.FORMULAS}
_FAULTS = {formula.__name__: faults for formula, faults in coastal.FORMULAS.items() if faults}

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
    **{formula.__name__: formula for formula in coastal.FORMULAS},
}


@dataclass(frozen=True)
class Expression:
    """An operation on its operands, or a leaf: a `number`, or a `column` with its `name`.

    A defined quantity is one object wherever it is used, and is worked out once.
    """

    operation: str
    operands: tuple["Expression", ...] = ()
    number: float = 0.0
    name: str = ""

    @functools.cached_property
    def columns(self) -> tuple[str, ...]:
        """The columns named, in order of first appearance."""
        names = (name for operand in self.operands for name in operand.columns)
        return (self.name,) if self.name else tuple(dict.fromkeys(names))

    @functools.cached_property
    def size(self) -> int:
        """Of the tree when it is written out in full."""
        return 1 + sum(operand.size for operand in self.operands)

    @functools.cached_property
    def depth(self) -> int:
        return 1 + max((operand.depth for operand in self.operands), default=0)

    @property
    def is_condition(self) -> bool:
        return self.operation in _CONDITIONS

    def nodes(self) -> list["Expression"]:
        """Each once, after its operands."""
        found: dict[int, Expression] = {}

        def visit(node: Expression) -> None:
            if id(node) not in found:
                for operand in node.operands:
                    visit(operand)
                found[id(node)] = node

        visit(self)
        return list(found.values())

    def substituted(self, trees: Mapping[str, "Expression"]) -> "Expression":
        """With those trees in place of the columns of their names."""
        made: dict[int, Expression] = {}
        for node in self.nodes():
            operands = tuple(made[id(operand)] for operand in node.operands)
            made[id(node)] = trees.get(node.name) or replace(node, operands=operands)
        whole = made[id(self)]
        if whole.depth > 2 * _DEEPEST or whole.size > _LARGEST:
            raise _refusal(
                f"With its definitions written out, the expression is over {2 * _DEEPEST} "
                f"operations deep or {_LARGEST} long. Simplify it, or send the load as a table."
            )
        return whole

    def evaluate(self, values: Mapping[str, ArrayLike]) -> Floats:
        """NaN where undefined. A condition is positive exactly where it holds."""
        found: list[ArrayLike] = []
        with np.errstate(all="ignore"):
            for node, places, spent in self._steps:
                if node.operation == "number":
                    found.append(np.float64(node.number))
                elif node.operation == "column":
                    found.append(np.asarray(values[node.name], dtype=np.float64))
                else:
                    found.append(_OPERATIONS[node.operation](*[found[i] for i in places]))
                for place in spent:
                    found[place] = 0.0
        return np.asarray(found[-1], dtype=np.float64)

    def faults(self, values: Mapping[str, ArrayLike]) -> Iterator[tuple[str, Bools]]:
        """Each assumption of each formula in words, and where it is broken."""
        for node in self.nodes():
            if node.operation in _FAULTS:
                with np.errstate(all="ignore"):
                    found = _FAULTS[node.operation](*(o.evaluate(values) for o in node.operands))
                yield from ((f"in {node.operation}, {fault}", at) for fault, at in found.items())

    @functools.cached_property
    def _steps(self) -> list[tuple["Expression", list[int], list[int]]]:
        """Each node, the places of its operands, and those that nothing later needs."""
        nodes = self.nodes()
        place = {id(node): i for i, node in enumerate(nodes)}
        operands = [[place[id(operand)] for operand in node.operands] for node in nodes]
        last = {used: i for i, places in enumerate(operands) for used in places}
        return [
            (replace(node, operands=()), places, [used for used in places if last[used] == i])
            for i, (node, places) in enumerate(zip(nodes, operands, strict=True))
        ]


LONGEST_EXPRESSION = 2000
_DEEPEST = 64
_LARGEST = 20_000

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<word>[^\W\d]\w*)
      | (?P<quoted>`[^`]+`|"[^"]+"|'[^']+')
      | (?P<symbol>\*\*|>=|<=|&&|\|\||[-+*/^<>(),&|])
      | (?P<other>\S)""",
    re.VERBOSE,
)
_SPELLINGS = {"**": "^", ">=": ">", "<=": "<", "&": "and", "&&": "and", "|": "or", "||": "or"}
_BINDING = {"or": 1, "and": 2, "not": 3, ">": 4, "<": 4, "+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
_SIGN_BINDING = 7
_LOGIC = ("and", "or", "not")
_QUOTING = "Write a column whose name has spaces or signs in backticks, as in `sea level`."


def parse_load(text: str) -> Expression:
    """A quantity computed from columns.

    >>> float(parse_load("0.3*wave + `sea level`").evaluate({"wave": 10, "sea level": 1}))
    4.0
    """
    return with_a_column(parse_quantity(text))


def parse_quantity(text: str) -> Expression:
    """The same, or one that is only numbers."""
    load = _Parser(text).whole()
    if load.is_condition:
        raise _refusal("A load is a quantity, such as 0.3*wave + surge. Leave out the comparison.")
    return load


def with_a_column(tree: Expression) -> Expression:
    if not tree.columns:
        raise _refusal(f"The expression names no column. {_QUOTING}")
    return tree


def parse_condition(text: str) -> Expression:
    """A comparison, or several joined by and, or and not."""
    condition = with_a_column(_Parser(text).whole())
    if not condition.is_condition:
        raise _refusal("A region needs a comparison with a limit, as in 0.3*wave + surge > 4.2.")
    return condition


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    position: int

    @property
    def symbol(self) -> str:
        if self.kind == "word" and self.text.lower() in _LOGIC:
            return self.text.lower()
        return _SPELLINGS.get(self.text, self.text) if self.kind == "symbol" else ""


class _Parser:
    """Precedence climbing."""

    def __init__(self, text: str) -> None:
        if len(text) > LONGEST_EXPRESSION:
            raise _refusal(
                f"The expression has {len(text)} characters, and the limit is "
                f"{LONGEST_EXPRESSION}. Shorten it, or send the load as a table."
            )
        found = [_Token(str(m.lastgroup), m.group(), m.start()) for m in _TOKEN.finditer(text)]
        self._ahead = [_Token("end", "", len(text)), *reversed(found)]

    def whole(self) -> Expression:
        tree = self._expression(0, 0)
        if self._ahead[-1].kind != "end":
            raise _unexpected(self._ahead[-1], "an operator such as * or >")
        return tree

    def _expression(self, weakest: int, nesting: int) -> Expression:
        _require_shallow(nesting)
        left = self._operand(nesting + 1)
        compared = None
        while (symbol := self._ahead[-1].symbol) != "not" and _BINDING.get(symbol, 0) > weakest:
            token = self._ahead.pop()
            # Powers group from the right.
            right = self._expression(_BINDING[symbol] - (symbol == "^"), nesting + 1)
            if compared is not None and symbol in ("<", ">"):
                left = _apply("and", token, left, _apply(symbol, token, compared, right))
            else:
                left = _apply(symbol, token, left, right)
            compared = right if symbol in ("<", ">") else None
        return left

    def _operand(self, nesting: int) -> Expression:
        token = self._ahead.pop()
        if token.symbol == "(":
            inner = self._expression(0, nesting)
            self._close()
            return inner
        if token.symbol == "not":
            return _apply("not", token, self._expression(_BINDING["not"], nesting))
        if token.symbol in ("+", "-"):
            operand = self._expression(_SIGN_BINDING, nesting)
            return operand if token.symbol == "+" else _apply("negate", token, operand)
        if token.kind == "number":
            if math.isinf(float(token.text)):
                raise _refusal(f"The number at character {token.position + 1} is too large.")
            return Expression("number", number=float(token.text))
        if token.kind == "quoted":
            return Expression("column", name=token.text[1:-1])
        if token.kind != "word" or token.symbol:
            raise _unexpected(token, "a number, a column or a bracket")
        if self._ahead[-1].symbol == "(":
            return self._call(token, nesting)
        if token.text == "pi":
            return Expression("number", number=math.pi)
        return Expression("column", name=token.text)

    def _call(self, function: _Token, nesting: int) -> Expression:
        if function.text in _SIGNATURES:
            return self._formula(function, nesting)
        if function.text not in FUNCTIONS:
            raise _refusal(
                f"There is no function '{function.text}'. Choose from "
                f"{', '.join([*FUNCTIONS, *_SIGNATURES])}, or write * for a product."
            )
        arguments: list[Expression] = []
        while not arguments or self._ahead[-1].symbol == ",":
            self._ahead.pop()
            arguments.append(self._expression(0, nesting))
        self._close()
        wanted = FUNCTIONS[function.text][1]
        if len(arguments) != (wanted or max(len(arguments), 2)):
            raise _refusal(
                f"{function.text} takes {wanted or 'two or more'} "
                f"argument{'' if wanted == 1 else 's'}, and has {len(arguments)}."
            )
        return _apply(function.text, function, *arguments)

    def _formula(self, function: _Token, nesting: int) -> Expression:
        signature = _SIGNATURES[function.text]
        placed, named = list[Expression](), dict[str, Expression]()
        usage = ", ".join(
            name if each.default is each.empty else f"{name}={each.default:g}"
            for name, each in signature.parameters.items()
        )
        usage = f"Write {function.text}({usage})."
        while not (placed or named) or self._ahead[-1].symbol == ",":
            self._ahead.pop()
            if self._ahead[-1].kind == "word" and self._ahead[-2].text == "=":
                name, _ = self._ahead.pop().text, self._ahead.pop()
                if name in named or name not in signature.parameters:
                    raise _refusal(f"{function.text} cannot take '{name}' there. {usage}")
                named[name] = self._expression(0, nesting)
            elif named:
                raise _refusal(f"An argument without a name follows a named one. {usage}")
            else:
                placed.append(self._expression(0, nesting))
        self._close()
        try:
            bound = signature.bind(*placed, **named)
        except TypeError as error:
            raise _refusal(f"{function.text}: {error}. {usage}") from None
        bound.apply_defaults()
        operands = [
            each if isinstance(each, Expression) else Expression("number", number=each)
            for each in bound.arguments.values()
        ]
        return _apply(function.text, function, *operands)

    def _close(self) -> None:
        if (token := self._ahead.pop()).symbol != ")":
            raise _unexpected(token, "a closing bracket")


def _apply(operation: str, token: _Token, *operands: Expression) -> Expression:
    for place, operand in enumerate(operands):
        needs_condition = operation in (*_LOGIC, "count") or (operation == "where" and place == 0)
        if operand.is_condition != needs_condition:
            needed = "a comparison, such as wave > 8," if needs_condition else "a quantity"
            found = "a comparison" if operand.is_condition else "a quantity"
            raise _refusal(
                f"'{token.text}' at character {token.position + 1} needs {needed} and has {found}."
            )
    tree = Expression(operation, operands)
    _require_shallow(tree.depth)
    return tree


def _require_shallow(depth: int) -> None:
    if depth > _DEEPEST:
        raise _refusal(
            f"The expression is more than {_DEEPEST} operations or brackets deep. Simplify it, or "
            "send the load as a table."
        )


def _unexpected(token: _Token, wanted: str) -> InputError:
    if token.kind == "end":
        return _refusal(f"The expression ends where it needs {wanted}.")
    hint = "Compare with > or <." if token.text in ("=", "!") else _QUOTING
    return _refusal(
        f"The expression has {token.text!r} at character {token.position + 1}, where it needs "
        f"{wanted}. {hint}"
    )


def _refusal(message: str) -> InputError:
    return InputError("bad_expression", message)
