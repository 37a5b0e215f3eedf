"""From the caller's data and options to checked storms."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample, column_index, require_varying
from stormtail.design.failure.methods import METHODS
from stormtail.design.failure.ordering import take_in_order
from stormtail.design.failure.regions import Region
from stormtail.design.failure.storms import Storms
from stormtail.design.failure.tails import Tail, TailChoice, TailModel
from stormtail.margins.transform import FEWEST_EXCEEDANCES

FEWEST_STORMS = 30
MOST_VARIABLES = 12
# The conditional model holds k × variables² numbers at each node of its rays.
_MOST_RAY_VALUES = 200_000
_FINENESS = 8

MarginChoices = TailModel | Mapping[str, TailChoice] | None


def default_k(rows: int) -> int:
    """Growing as √n, so that the threshold rises with the length of the record."""
    return max(min(round(2 * math.sqrt(rows)), rows // 4, 1000), FEWEST_EXCEEDANCES)


def default_bootstrap(rows: int) -> int:
    return 500 if rows <= 20_000 else 200


def check_size(rows: int, width: int, k: int | None) -> None:
    if width > MOST_VARIABLES:
        raise InputError(
            "too_many_variables",
            f"The region names {width} columns, and the limit is {MOST_VARIABLES}. Combine some "
            "of them into one series first.",
        )
    if rows < FEWEST_STORMS:
        raise InputError(
            "too_few_rows",
            f"There are {rows} storms with a value in every column of the region, and a failure "
            f"probability needs {FEWEST_STORMS}. Send a longer record, or pick storms at a lower "
            "level.",
        )
    if k is not None and not FEWEST_EXCEEDANCES <= k <= greatest_k(rows, width):
        raise InputError(
            "too_few_exceedances" if k < FEWEST_EXCEEDANCES else "bad_k",
            f"With {rows} complete storms of {width} variables, k must be from "
            f"{FEWEST_EXCEEDANCES} to {greatest_k(rows, width)}, not {k}. Leave it out for "
            f"{default_k(rows)}.",
        )


def greatest_k(rows: int, width: int) -> int:
    return min((rows - 1) // 2, _MOST_RAY_VALUES // width**2)


def check_question(
    region: Region,
    methods: Sequence[str] | None,
    hazard_limits: Sequence[float],
    target_per_year: float | None,
    events_per_year: float | None,
) -> None:
    if methods is not None and not (methods and set(methods) <= set(METHODS)):
        raise InputError("unknown_method", f"Choose `methods` from {', '.join(METHODS)}.")
    if not region.has_load and (len(hazard_limits) or target_per_year is not None):
        raise InputError(
            "no_single_load",
            "An and/or of comparisons has no one limit to vary, so it has no hazard curve or "
            "target limit. Write it as one load, such as min(wave/12, surge/0.9) > 1.",
        )
    if not all(abs(limit) < 1e100 for limit in hazard_limits):
        raise InputError("bad_limit", "Every one of `hazard_limits` must be below 1e100 in size.")
    if events_per_year is not None and not 0 < events_per_year < math.inf:
        raise InputError("bad_event_rate", "`events_per_year` must be a positive number.")
    if target_per_year is None:
        return
    if events_per_year is None:
        raise InputError(
            "no_event_rate", "A yearly target needs the storms a year. Give `events_per_year`."
        )
    if not 1e-15 <= target_per_year / events_per_year <= 0.1:
        raise InputError(
            "bad_target",
            f"With {events_per_year:g} storms a year, `target_per_year` must be from "
            f"{1e-15 * events_per_year:g} to {0.1 * events_per_year:g}.",
        )


def tail_choices(columns: Sequence[str], margins: MarginChoices) -> tuple[TailChoice, ...]:
    given = margins if isinstance(margins, Mapping) else dict.fromkeys(columns, TailChoice(margins))
    for name, choice in given.items():
        column_index(columns, name)
        choice.check(name)
    return tuple(given.get(name, TailChoice()) for name in columns)


def complete_storms(
    sample: Sample, region: Region, k: int | None, margins: MarginChoices, dependence: float | None
) -> Storms:
    """`sample` has the region's columns. Only rows that hold all of them can be placed in it."""
    if dependence is not None and not 0.01 <= dependence <= 1:
        raise InputError("bad_dependence", "`dependence` must be from 0.01 to 1 (independence).")
    sample.require_varying()
    values = np.ascontiguousarray(sample.values[~np.isnan(sample.values).any(axis=1)].T)
    check_size(values.shape[1], len(values), k)
    for name, column in zip(region.columns, values, strict=True):
        require_varying(name, column.min(), column.max())
        if not 1e-100 < np.abs(column).max() < 1e100:
            raise InputError("bad_values", f"'{name}' is too large or small in size. Rescale it.")
    region = region.balanced_on(values)
    loads = region.function(values)
    _check_loads(region, values, loads)
    choices = tail_choices(region.columns, margins)
    imposed = {j: tail for j, choice in enumerate(choices) if (tail := _from_record(choice))}
    models = {choice.model for choice in choices}
    return Storms(
        region,
        *take_in_order(values, np.argsort(values, axis=1), np.arange(len(loads))),
        loads,
        k or default_k(len(loads)),
        tuple(TailChoice() if j in imposed else choice for j, choice in enumerate(choices)),
        load_model=models.pop() if len(models) == 1 else None,
        dependence=dependence,
        imposed=imposed,
        fineness=_FINENESS,
    )


def _from_record(choice: TailChoice) -> Tail | None:
    threshold, fraction = choice.threshold, choice.exceedance_fraction
    if threshold is None or fraction is None or choice.scale is None or choice.shape is None:
        return None
    return Tail(choice.model or "gpd", threshold, fraction, choice.scale, choice.shape)


def _check_loads(region: Region, values: Floats, loads: Floats) -> None:
    undefined = np.flatnonzero(~(np.abs(loads) < 1e100))
    if len(undefined):
        storm = zip(region.columns, values[:, undefined[0]], strict=True)
        raise InputError(
            "load_undefined",
            f"The load is undefined or overflows for {len(undefined)} of the storms, as at "
            f"{', '.join(f'{name} = {value:g}' for name, value in storm)}. Guard roots, logarithms "
            "and divisions, as in sqrt(max(surge, 0)).",
        )
