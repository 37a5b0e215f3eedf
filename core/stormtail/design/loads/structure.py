"""A structure: the ways in which it fails, as regions of the sea's columns and of random inputs."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from stormtail.base.arrays import Bools, Floats
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.sample import Sample, column_index
from stormtail.base.wording import listed, series_of
from stormtail.design.loads.definitions import Definitions, require_unused
from stormtail.design.loads.expression import Expression, parse_load, parse_quantity
from stormtail.design.loads.inputs import Fragility, RandomInput, Uncertain
from stormtail.design.loads.regions import Boundary, LoadTable, Region, as_region, from_condition

MOST_INPUTS = 20
MOST_MODES = 12

Mode = str | Boundary | LoadTable | Fragility | Region
Values = Mapping[str, Floats | float]

_ONLY_MODE = ""


@dataclass(frozen=True, eq=False)
class Structure:
    """It fails if any of its `modes` does.

    `varied` are the same modes with the `constant`, whose stated value is `start`, left as a name.
    `named` are all the columns that the sheet asks for, used or not.
    """

    modes: Mapping[str, Region]
    columns: tuple[str, ...]
    named: tuple[str, ...]
    inputs: Mapping[str, Uncertain]
    varied: Mapping[str, Region]
    constant: str | None
    start: float
    warnings: tuple[Caution, ...]

    @property
    def has_modes(self) -> bool:
        return _ONLY_MODE not in self.modes

    def loads(self, values: Values, constant: Floats | float | None = None) -> Iterator[Floats]:
        """Each mode's, as stated or with another value of the constant."""
        modes, values = self.with_constant(values, constant)
        return (region.load(points_of(region, values)) for region in modes.values())

    def fails(self, values: Values, constant: Floats | float | None = None) -> Bools:
        modes = self.with_constant(values, constant)[0].values()
        each = zip(self.loads(values, constant), modes, strict=True)
        return functools.reduce(np.logical_or, (loads > region.limit for loads, region in each))

    def with_constant(
        self, values: Values, constant: Floats | float | None
    ) -> tuple[Mapping[str, Region], Values]:
        if constant is None:
            return self.modes, values
        return self.varied, {**values, str(self.constant): constant}

    def held(self, inputs: Mapping[str, float] | None = None) -> Region:
        """One region of the sea's columns, with the inputs at those values, or their medians."""
        if inputs is None:
            inputs = {name: float(each.at(np.zeros(1))[0]) for name, each in self.inputs.items()}
        parts = list(self.modes.values())
        if inputs or self.has_modes:
            parts = [_Held.of(region, self, inputs) for region in parts]
        if not self.has_modes:
            return parts[0]
        return _Union.of(parts, [1.0] * len(parts), " or ".join(self.modes))


def points_of(region: Region, values: Values) -> Floats:
    shape = np.broadcast_shapes(*map(np.shape, values.values()))
    points = np.empty((len(region.columns), *shape))
    for row, name in zip(points, region.columns, strict=True):
        row[...] = values[name]
    return points


def as_structure(
    region: Mode | Mapping[str, Mode],
    define: Mapping[str, str] | None = None,
    constants: Mapping[str, float] | None = None,
    inputs: Mapping[str, RandomInput] | None = None,
    constant: str | None = None,
    data: Sample | Sequence[str] | None = None,
) -> Structure:
    """`constant` is the one to be solved for. `data`, or its names, are what may be asked for."""
    stated = dict(region) if isinstance(region, Mapping) else {_ONLY_MODE: region}
    inputs, constants = dict(inputs or {}), dict(constants or {})
    if not 0 < len(stated) <= MOST_MODES or len(inputs) > MOST_INPUTS:
        raise InputError(
            "bad_region", f"Give from 1 to {MOST_MODES} modes, and at most {MOST_INPUTS} inputs."
        )
    sheet = Definitions.parsed(define, constants)
    require_unused(inputs, [*sheet.trees, "pi"], "a definition or a constant")
    for name, each in inputs.items():
        each.check(name)
    limits = {_limit_of(name): mode for name, mode in stated.items() if isinstance(mode, Fragility)}
    require_unused(limits, [*sheet.trees, *inputs], "a definition, a constant or an input")
    modes = {name: _as_mode(name, mode, sheet) for name, mode in stated.items()}
    used = dict.fromkeys(name for mode in modes.values() for name in mode.columns)
    columns = tuple(name for name in used if name not in inputs and name not in limits)
    asked = [*columns, *(name for tree in sheet.trees.values() for name in tree.columns)]
    named = [name for name in asked if name not in inputs]
    named += [each.column for each in inputs.values() if each.column is not None]
    if data is not None:
        names = data.names if isinstance(data, Sample) else data
        own = [name for name, each in inputs.items() if each.column != name]
        require_unused([*sheet.trees, *own, *limits], names)
        _require_known(named, names, [*sheet.trees, *inputs])
    if not columns:
        raise InputError("bad_expression", "The region names no column of the data, only inputs.")
    if isinstance(data, Sample):
        inputs = {name: _filled(name, each, data) for name, each in inputs.items()}
    varied = {}
    if constant is not None:
        if constant not in constants:
            raise InputError(
                "unknown_constant",
                f"`solve_for` names '{constant}', which is not among the `constants`. Give it "
                "there, with a first guess.",
            )
        others = Definitions.parsed(define, {n: x for n, x in constants.items() if n != constant})
        varied = {name: _as_mode(name, mode, others) for name, mode in stated.items()}
        if not any(constant in mode.columns for mode in varied.values()):
            raise InputError(
                "unknown_constant", f"The region does not use '{constant}', so it cannot be solved."
            )
    random: dict[str, Uncertain] = {name: each for name, each in inputs.items() if name in used}
    return Structure(
        modes,
        columns,
        tuple(dict.fromkeys(named)),
        random | limits,
        varied,
        constant,
        constants.get(constant or "", math.nan),
        tuple(_doubts([name for name in inputs if name not in used], limits)),
    )


def _limit_of(mode: str) -> str:
    return f"fragility of {mode}" if mode else "fragility"


def _as_mode(name: str, mode: Mode, sheet: Definitions) -> Region:
    try:
        if isinstance(mode, Fragility):
            return _fragile(mode, Expression("column", name=_limit_of(name)), sheet)
        return mode if isinstance(mode, Region) else as_region(mode, sheet)
    except InputError as error:
        if name == _ONLY_MODE:
            raise
        raise InputError(error.code, f"In the mode '{name}': {error.message}") from None


def _fragile(fragility: Fragility, limit: Expression, sheet: Definitions) -> Region:
    fragility.check()
    load, text = sheet.expand(parse_load(fragility.load)), " ".join(fragility.load.split())
    if fragility.is_table:
        return from_condition(Expression(">", (load, limit)), f"{text} above a tabulated fragility")
    stated = fragility.median
    median = sheet.expand(parse_quantity(stated)) if isinstance(stated, str) else None
    median = median or Expression("number", number=float(stated or 0))
    if not median.columns and not median.evaluate({}) > 0:
        raise InputError("bad_region", "The fragility's `median` must be positive.")
    return from_condition(
        Expression(">", (Expression("/", (load, limit)), median)),
        f"{text} above a lognormal fragility of median {stated}",
    )


def _require_known(asked: Sequence[str], columns: Sequence[str], others: Sequence[str]) -> None:
    for name in asked:
        try:
            column_index([*(n for n in others if n != name), *columns], name)
        except InputError as error:
            kinds = "column, definition, constant or input" if others else "column"
            raise InputError(error.code, error.message.replace("column", kinds, 1)) from None


def _filled(name: str, given: RandomInput, data: Sample) -> RandomInput:
    if given.column is None:
        return given
    filled = replace(given, column=None, values=data.column(given.column))
    filled.check(name)
    return filled


def _doubts(unused: Sequence[str], limits: Mapping[str, Fragility]) -> Iterator[Caution]:
    if unused:
        yield Caution(
            "input_unused",
            f"The region does not use the input {listed(unused)}, so its uncertainty is not in the "
            "answer. Write it into the region or a definition.",
        )
    tables = {n: f.probabilities for n, f in limits.items() if f.probabilities is not None}
    if short := [name for name, chances in tables.items() if chances[0] > 0 or chances[-1] < 1]:
        yield Caution(
            "fragility_incomplete",
            f"The table of the {series_of(short)} does not run from 0 to 1. Failure is taken as "
            "impossible below its first load, and certain above its last. Extend it.",
        )


@dataclass(frozen=True, eq=False)
class _Held(Region):
    """A mode as a region of all the sea's columns, its inputs being fixed."""

    mode: Region = field(kw_only=True)
    structure: Structure = field(kw_only=True)
    inputs: Mapping[str, float] = field(kw_only=True)

    @classmethod
    def of(cls, mode: Region, structure: Structure, inputs: Mapping[str, float]) -> "_Held":
        function = functools.partial(_held_load, mode, structure, inputs)
        return cls(
            structure.columns, function, mode.limit, mode.description, mode.sign, mode.offset,
            mode.condition, grid=mode.grid, mode=mode, structure=structure, inputs=inputs,
        )  # fmt: skip

    def extrapolated(self, points: Floats) -> Bools:
        return self.mode.extrapolated(_own_points(self.mode, self.structure, self.inputs, points))

    def balanced_on(self, points: Floats) -> Region:
        own = _own_points(self.mode, self.structure, self.inputs, points)
        return self.of(self.mode.balanced_on(own), self.structure, self.inputs)


def _own_points(
    mode: Region, structure: Structure, inputs: Mapping[str, float], points: Floats
) -> Floats:
    sea = dict(zip(structure.columns, points, strict=True))
    return points_of(mode, {**sea, **inputs})


def _held_load(
    mode: Region, structure: Structure, inputs: Mapping[str, float], points: Floats
) -> Floats:
    return mode.function(_own_points(mode, structure, inputs, points))


@dataclass(frozen=True, eq=False)
class _Union(Region):
    """Its load is the most by which a part passes its limit, in units of that part's spread."""

    parts: Sequence[Region] = field(kw_only=True)
    spreads: Sequence[float] = field(kw_only=True)

    @classmethod
    def of(cls, parts: Sequence[Region], spreads: Sequence[float], description: str) -> "_Union":
        grid = next((part.grid for part in parts if part.grid), None)
        function = functools.partial(_worst, parts, spreads)
        return cls(
            parts[0].columns, function, 0.0, description, grid=grid, parts=parts, spreads=spreads
        )

    @property
    def has_load(self) -> bool:
        return False

    def extrapolated(self, points: Floats) -> Bools:
        leading = np.argmax(_excesses(self.parts, self.spreads, points), axis=0)
        return np.asarray(np.choose(leading, [part.extrapolated(points) for part in self.parts]))

    def balanced_on(self, points: Floats) -> Region:
        parts = [part.balanced_on(points) for part in self.parts]
        # A discharge may be next to 0 in every storm seen, and is then measured by its limit.
        spreads = [
            float(np.sqrt(np.mean((np.clip(part.load(points) - part.limit, -1e100, 1e100)) ** 2)))
            for part in parts
        ]
        return self.of(parts, [spread or 1.0 for spread in spreads], self.description)


def _excesses(parts: Sequence[Region], spreads: Sequence[float], points: Floats) -> Floats:
    with np.errstate(over="ignore"):
        each = zip(parts, spreads, strict=True)
        return np.array([(part.function(points) - part.limit) / spread for part, spread in each])


def _worst(parts: Sequence[Region], spreads: Sequence[float], points: Floats) -> Floats:
    return np.asarray(_excesses(parts, spreads, points).max(axis=0))
