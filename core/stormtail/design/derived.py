"""New columns by expression, and records joined on time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.results import Caution, Number, Unserved
from stormtail.base.sample import Data, Sample, as_sample, column_index
from stormtail.base.wording import listed
from stormtail.design.loads.definitions import Definitions, out_of_range, require_unused
from stormtail.design.loads.expression import Expression
from stormtail.events.matching import Match, default_tolerance, matched_rows
from stormtail.events.units import plain_unit
from stormtail.margins.climate import as_dates, no_times

_KEEP_THE_UNIT = {"+", "-", "negate", "abs", "max", "min"}
_FEW_MATCHED = 0.9


@dataclass(frozen=True)
class DerivedColumn:
    """A column of the new record, and where it came from."""

    name: str
    """Its name there."""
    source: int | None
    """0 for `data`, 1 for the first of `join`, and so on; null if it was defined."""
    made_from: tuple[str, ...]
    """Its name in that source, or the columns that its definition rests on."""
    expression: str | None
    """Its definition."""
    unit: str | None
    """As given, or that of the columns which it adds or compares; null if it cannot be told."""
    missing: int
    """The rows in which it has no value."""


@dataclass(frozen=True)
class JoinedRecord:
    """How one record was matched to the times of `data`."""

    tolerance_minutes: float
    """How far apart two matched times may be."""
    rows: int
    """Its own rows."""
    rows_used: int
    """Those that gave a value."""
    matched: int
    """The rows of `data` that got one."""
    largest_offset_minutes: Number
    """The furthest apart that two matched times are."""


@dataclass(frozen=True, eq=False)
class DerivedSeries:
    """One record out of several, with new columns."""

    summary: str
    """The answer in a sentence or two."""
    rows: int
    """Those of `data`, whose times it keeps."""
    columns: tuple[DerivedColumn, ...]
    """Those of `data`, then the joined, then the defined."""
    joins: tuple[JoinedRecord, ...]
    """One for each of `join`."""
    series: Unserved[Sample]
    """The new record. It goes to any other analysis."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt it."""


def derive_series(
    data: Data,
    time: ArrayLike | None = None,
    *,
    define: Mapping[str, str] | None = None,
    constants: Mapping[str, float] | None = None,
    join: Sequence[tuple[Data, ArrayLike]] = (),
    tolerance_minutes: float | None = None,
    match: Match = "nearest",
    units: Mapping[str, str | None] | None = None,
) -> DerivedSeries:
    """Add other records' columns at the times of `data`, and then columns by expression.

    Each of `join` is a pair of data and times. A row takes the `nearest` value within the
    tolerance, or the `largest`; by default the tolerance is half the joined record's step. A joined
    column whose name is taken gets the number of its record, as in `wl_2`. `units` are by new name.

    >>> hours = np.datetime64("2020-01-01T00") + np.arange(4)
    >>> levels = {"wl": [1.0, 2.0, 3.0, 4.0]}, hours + np.timedelta64(10, "m")
    >>> made = derive_series({"hs": [2, 2, 4, 4]}, hours, join=[levels], define={"z": "wl + hs/2"})
    >>> made.series.column("z").tolist()
    [2.0, 3.0, 5.0, 6.0]
    """
    sample, others = as_sample(data), [as_sample(other) for other, _ in join]
    names, sheet = plan(sample.names, [other.names for other in others], define, constants)
    if match not in ("nearest", "largest") or not 0 <= (tolerance_minutes or 0) < math.inf:
        raise InputError("bad_option", "`match` is nearest or largest, and a tolerance is ≥ 0.")
    if join and time is None:
        raise no_times("A join")
    values = dict(zip(sample.names, sample.values.T, strict=True))
    sources = {name: (0, name) for name in sample.names}
    joins, warnings, known = [], list[Caution](), dict(units or {})
    for number, (other, (_, stamps), new) in enumerate(zip(others, join, names, strict=True), 1):
        times = as_dates(time, sample.rows), as_dates(stamps, other.rows)
        columns, joined = _joined(number, other, *times, tolerance_minutes, match)
        values |= zip(new, columns, strict=True)
        sources |= {name: (number, old) for name, old in zip(new, other.names, strict=True)}
        joins.append(joined)
        warnings += _join_cautions(number, joined, sample.rows, other.names, new)
    for name in known:
        column_index([*values, *(define or ())], name)
    described = [
        DerivedColumn(name, number, (old,), None, known.get(name), _missing(values[name]))
        for name, (number, old) in sources.items()
    ]
    made, stated = (
        {},
        {id(sheet.trees[name]): known[name] for name in define or () if known.get(name)},
    )
    for name, text in (define or {}).items():
        tree = sheet.trees[name]
        made[name], faults = _evaluated(name, tree, values, sample.rows)
        unit, mixed = _unit(tree, known, stated)
        described.append(DerivedColumn(name, None, tree.columns, text, unit, _missing(made[name])))
        warnings += faults
        if mixed:
            message = (
                f"'{name}' adds or compares values in {mixed[0]} and in {mixed[1]}. Convert one."
            )
            warnings.append(Caution("mixed_units", message))
    series = Sample(np.array([*values.values(), *made.values()]).T, (*values, *made))
    summary = _summary(series, joins, names, list(made))
    return DerivedSeries(
        summary, sample.rows, tuple(described), tuple(joins), series, tuple(warnings)
    )


def plan(
    own: Sequence[str],
    joined: Sequence[Sequence[str]],
    define: Mapping[str, str] | None,
    constants: Mapping[str, float] | None,
) -> tuple[list[list[str]], Definitions]:
    """The joined columns' new names, and the checked definitions."""
    taken, names = dict.fromkeys(own), []
    for number, columns in enumerate(joined, 2):
        names.append([f"{name}_{number}" if name in taken else name for name in columns])
        for name in names[-1]:
            require_unused([name], taken)
            taken[name] = None
    sheet = Definitions.parsed(define, constants)
    require_unused(sheet.trees, taken)
    for name in (name for tree in sheet.trees.values() for name in tree.columns):
        column_index(list(taken), name)
    return names, sheet


def _joined(
    number: int, other: Sample, wanted: Times, time: Times, tolerance: float | None, match: Match
) -> tuple[list[Floats], JoinedRecord]:
    order = np.argsort(time, kind="stable")
    time = time[order]
    tolerance = default_tolerance(time) if tolerance is None else tolerance
    used, matched = np.zeros(other.rows, dtype=bool), np.zeros(len(wanted), dtype=bool)
    columns, furthest = [], 0.0
    for column in other.values.T:
        rows = matched_rows(wanted, time, column[order], tolerance, match)
        found = rows >= 0
        columns.append(np.where(found, column[order[rows]], np.nan))
        used[rows[found]], matched = True, matched | found
        offsets = abs(time[rows[found]] - wanted[found]) / np.timedelta64(1, "m")
        furthest = max(furthest, float(offsets.max(initial=0)))
    if not matched.any():
        spans = (
            " to ".join(np.datetime_as_string([t.min(), t.max()], "m")) for t in (time, wanted)
        )
        raise InputError(
            "no_overlap",
            f"No value of joined record {number} ({next(spans)}) is within {tolerance:g} minutes "
            f"of a row of `data` ({next(spans)}). Check the periods, or raise `tolerance_minutes`.",
        )
    return columns, JoinedRecord(
        tolerance, other.rows, int(used.sum()), int(matched.sum()), furthest
    )


def _join_cautions(
    number: int, joined: JoinedRecord, rows: int, old: Sequence[str], new: Sequence[str]
) -> Iterator[Caution]:
    if renamed := [name for name in new if name not in old]:
        yield Caution(
            "column_renamed",
            f"Joined record {number} has names that were taken, so they are now {listed(renamed)}.",
        )
    if joined.matched < _FEW_MATCHED * rows:
        yield Caution(
            "rows_unmatched",
            f"{1 - joined.matched / rows:.0%} of the rows have no value of {listed(new)} within "
            f"{joined.tolerance_minutes:g} minutes. They are kept, with those values missing.",
        )


def _evaluated(
    name: str, tree: Expression, values: Mapping[str, Floats], rows: int
) -> tuple[Floats, list[Caution]]:
    found, complete = np.broadcast_to(tree.evaluate(values), rows), np.ones(rows, dtype=bool)
    for column in tree.columns:
        complete &= ~np.isnan(values[column])
    undefined = complete & ~np.isfinite(found)
    if not (complete & ~undefined).any():
        raise InputError(
            "empty_series",
            f"'{name}' has no value in any row: its formula is undefined wherever all its columns "
            "have values. Check its roots, logarithms and divisions.",
        )
    warnings = list(out_of_range([tree], values, complete, "the rows"))
    if undefined.any():
        message = (
            f"'{name}' is undefined or infinite in {np.count_nonzero(undefined):,} rows, first in "
            f"row {undefined.argmax() + 1:,}, and is missing there. Guard roots, logarithms and "
            "divisions, as in sqrt(max(x, 0))."
        )
        warnings.append(Caution("undefined_values", message))
    return np.where(complete & ~undefined, found, np.nan), warnings


def _unit(
    tree: Expression, units: Mapping[str, str | None], stated: Mapping[int, str | None]
) -> tuple[str | None, list[str]]:
    """The unit where it is certain, and two that were mixed. A factor may convert, so it has
    none."""
    found: dict[int, str | None] = {}
    mixed: list[str] = []
    for node in tree.nodes():
        unit = units.get(node.name) if node.name else None
        if node.operation in _KEEP_THE_UNIT:
            each = [found[id(operand)] for operand in node.operands if operand.columns]
            named = list({plain_unit(own): own for own in each if own}.values())
            unit = named[0] if len(named) == 1 else None
            mixed = mixed or (named if len(named) > 1 else [])
        found[id(node)] = stated.get(id(node), unit)
    return found[id(tree)], mixed


def _missing(values: Floats) -> int:
    return int(np.count_nonzero(np.isnan(values)))


def _summary(
    series: Sample,
    joins: Sequence[JoinedRecord],
    names: Sequence[Sequence[str]],
    defined: list[str],
) -> str:
    complete = np.count_nonzero(~np.isnan(series.values).any(axis=1))
    words = [
        f"The record has {series.rows:,} rows of {len(series.names)} column"
        f"{'s' * (len(series.names) > 1)}, and {complete:,} of the rows are complete."
    ]
    words += [
        f"{listed(new)} came within {joined.tolerance_minutes:g} minutes for {joined.matched:,} "
        f"rows, from {joined.rows_used:,} of {joined.rows:,} in that record."
        for joined, new in zip(joins, names, strict=True)
    ]
    return " ".join(words + [f"It defines {listed(defined)}."] * bool(defined))
