"""A NetCDF variable as series: read in blocks, at the chosen places, with its flags applied."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail_service.ingest.draft import Draft, Series, quote, tidy
from stormtail_service.ingest.formats import cf
from stormtail_service.ingest.formats.cf import Variable
from stormtail_service.ingest.formats.netcdf_axes import Places, Variables
from stormtail_service.ingest.missing import record_missing
from stormtail_service.ingest.options import ReadOptions

_CELLS_AT_ONCE = 4_000_000


@dataclass(frozen=True, eq=False)
class Selection:
    """The dimensions that make rows, and the `chosen` among the places."""

    rows: tuple[str, ...]
    places: Places
    chosen: Ints

    def levels(self, variable: Variable) -> dict[str, int]:
        """The variable's other dimensions, such as depth, with their sizes."""
        known = self.rows + self.places.dimensions
        return {
            d: n for d, n in zip(variable.dimensions, variable.shape, strict=True) if d not in known
        }

    def read(self, variable: Variable, level: dict[str, int], first_rows: int | None = None) -> Any:
        """Stored values, a row a place. An axis that the variable lacks has length one."""
        dimensions = self.places.dimensions
        indices = np.unravel_index(self.chosen, self.places.shape) if dimensions else ()
        wanted = {
            d: i for d, i in zip(dimensions, indices, strict=True) if d in variable.dimensions
        }
        window = {name: slice(int(i.min()), int(i.max()) + 1) for name, i in wanted.items()}
        sizes = [part.stop - part.start for part in window.values()]
        within = [i - i.min() for i in wanted.values()]
        picks = np.ravel_multi_index(within, sizes) if wanted else [0]
        rows = [name for name in self.rows if name in variable.dimensions]
        length = variable.shape[variable.dimensions.index(rows[0])] if rows else 1
        step = max(1, _CELLS_AT_ONCE // math.prod(sizes))
        kept = [name for name in variable.dimensions if name not in level]
        blocks = []
        for start in range(0, min(length, first_rows or length), step):
            where = (
                level
                | window
                | {name: slice(start, start + (first_rows or step)) for name in rows[:1]}
            )
            block = np.asarray(
                variable[tuple(where.get(d, slice(None)) for d in variable.dimensions)]
            )
            block = block.transpose([kept.index(name) for name in [*window, *rows]])
            blocks.append(block.reshape(math.prod(sizes), -1)[picks])
        return np.concatenate(blocks, axis=1)


def flags_of(variable: Variable, variables: Variables) -> list[Variable]:
    names = cf.text_attribute(variable, "ancillary_variables").replace(",", " ").split()
    names += [f"{variable.name}_{ending}" for ending in ("QC", "qc", "flag")]
    found = (variables[name] for name in dict.fromkeys(names) if name in variables)
    return [
        flag
        for flag in found
        if cf.is_numeric(flag) and cf.is_flag(flag) and flag.dimensions
        if set(flag.dimensions) <= set(variable.dimensions)
    ]


def read_series(
    variable: Variable,
    variables: Variables,
    selection: Selection,
    draft: Draft,
    options: ReadOptions,
) -> list[Series]:
    """A series for each place and level that has any value."""
    sizes = selection.levels(variable)
    by_level: dict[tuple[tuple[str, int], ...], Floats] = {}
    flagged = {}
    removed, kept = Counter[str](), Counter[str]()
    for indices in product(*map(range, sizes.values())):
        level = dict(zip(sizes, indices, strict=True))
        values, invalid = cf.unpack(variable, selection.read(variable, level))
        bad = np.zeros(values.shape, bool)
        if options.flags != "ignore":
            removed["flag outside the valid range"] += int(invalid.sum())
            values[invalid] = np.nan
            for flag in flags_of(variable, variables):
                bad |= _heed(flag, selection.read(flag, level), values, removed, kept, options)
        # ERA5's final and preliminary versions fill each other's gaps.
        key = tuple((name, index) for name, index in level.items() if name != "expver")
        if key in by_level:
            by_level[key] = np.where(np.isnan(by_level[key]), values, by_level[key])
        elif not np.isnan(values).all():
            by_level[key], flagged[key] = values, bad
    name, unit = tidy(variable.name), tidy(cf.text_attribute(variable, "units")) or None
    record_missing(draft.record, name, removed)
    if kept := +kept:
        draft.record.flags_kept[name] = dict(kept)
    if lesser := [
        f"{count:,} {meaning}" for meaning, count in kept.items() if not cf.is_bad(meaning)
    ]:
        draft.warn(
            "flagged_values_kept",
            f"Values of {quote(name)} were kept though flagged: {', '.join(lesser)}.",
        )
    places, series = selection.places, []
    for key, values in by_level.items():
        labels = [
            _level_name(d, i, variables) for d, i in key if sizes[d] > 1 and len(by_level) > 1
        ]
        for index, row, bad in zip(selection.chosen.tolist(), values, flagged[key], strict=False):
            if not np.isnan(np.fmax.reduce(row)):
                station = places.name(index) if len(places.north) > 1 else None
                title = tidy("_".join(filter(None, [name, *labels, station])))
                series.append(Series(title, row, unit, places.site(index), name, station))
                series[-1].mark_flagged(bad)
    return series


def _heed(
    flag: Variable,
    codes: Any,
    values: Floats,
    removed: Counter[str],
    kept: Counter[str],
    options: ReadOptions,
) -> Bools:
    """Remove or count the values that are not flagged as good; return those kept though bad."""
    bad = np.zeros(values.shape, bool)
    for code, meaning in cf.flags_not_good(flag).items():
        marked = (codes == code) & ~np.isnan(values)
        if "missing" in meaning or (cf.is_bad(meaning) and options.flags == "apply"):
            values[marked] = np.nan
            removed[f"flag {code} ({meaning})"] += int(marked.sum())
        else:
            kept[meaning] += int(marked.sum())
            bad |= marked & cf.is_bad(meaning)
    return bad


def _level_name(dimension: str, index: int, variables: Variables) -> str:
    depth = next((variables[name] for name in (dimension, "DEPH") if name in variables), None)
    if depth is None or dimension not in depth.dimensions or not cf.is_numeric(depth):
        return f"{dimension}{index + 1}"
    along = depth[tuple(index if name == dimension else slice(None) for name in depth.dimensions)]
    value = np.fmax.reduce(cf.unpack(depth, along)[0].ravel(), initial=np.nan)
    unit = cf.text_attribute(depth, "units")
    return f"{value:g}m" if unit in ("m", "meters", "metres") else f"{dimension}{value:g}"
