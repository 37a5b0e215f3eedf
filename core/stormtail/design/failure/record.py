"""The storms that a method is fitted to, checked: the record itself, or one resample of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample, require_varying
from stormtail.design.failure.results import METHODS
from stormtail.design.failure.solving import SolveFor
from stormtail.design.loads.regions import Region
from stormtail.margins import rounding
from stormtail.margins.family import TailModel
from stormtail.margins.margin import RankMargin, Tail
from stormtail.margins.tail import (
    FEWEST_EXCEEDANCES,
    FittedTail,
    TailChoice,
    estimate_tail,
    fit_tail,
)
from stormtail.margins.transform import ChosenTails
from stormtail.numerics.ordering import take_in_order

# The key of the load's own tail, beside the columns' indices.
LOAD = -1


@dataclass(frozen=True, eq=False)
class Storms:
    """Complete rows, a variable along the first axis of `values`, and how to model them.

    `ascending` is each variable sorted, and `survivals` the share of storms above each value.
    Each variable has two tails. One is fitted to these storms, and places them for the study of
    their dependence. The other extrapolates to the region: it is the first, unless `imposed`
    holds one from another record or drawn for this resample. `fineness` multiplies the nodes of
    numerical integrals.
    """

    region: Region
    values: Floats
    ascending: Floats
    survivals: Floats
    loads: Floats
    k: int
    choices: tuple[TailChoice, ...]
    load_model: TailModel | None = None
    dependence: float | None = None
    imposed: Mapping[int, Tail] = field(default_factory=dict)
    fineness: int = 1
    endless: bool = False

    @property
    def size(self) -> int:
        return len(self.loads)

    def fitted_tails(self, usual: TailModel) -> list[Tail]:
        columns = zip(self.region.columns, self.ascending, self.choices, strict=True)
        return [
            estimate_tail(name, column, choice, self.k, usual) for name, column, choice in columns
        ]

    def extrapolating(self, fitted: Sequence[Tail] | None = None) -> list[Tail]:
        """Given the fitted tails; they are likelihood fits if left out."""
        if fitted is None and any(j not in self.imposed for j in range(len(self.values))):
            fitted = self.fitted_tails("gpd")
        tails = dict(enumerate(fitted or ())) | dict(self.imposed)
        return [self.unbounded_if_asked(tails[j]) for j in range(len(self.values))]

    def unbounded_if_asked(self, tail: Tail) -> Tail:
        return replace(tail, shape=0.0) if self.endless and tail.end_point < np.inf else tail

    def resample(self, rows: Ints, order: Ints, drawn: Mapping[int, Tail]) -> "Storms":
        """`order` sorts each variable of these storms."""
        values, ascending, survivals = take_in_order(self.values, order, rows)
        return replace(
            self,
            values=values,
            ascending=ascending,
            survivals=survivals,
            loads=self.loads[rows],
            imposed={**self.imposed, **drawn},
            fineness=1,
        )


FEWEST_STORMS = 30
MOST_VARIABLES = 12
LONGEST_LIFE = 10_000
# The conditional model holds k × variables² numbers at each node of its rays.
_MOST_RAY_VALUES = 200_000
_FINENESS = 8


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
    solve_for: SolveFor | None = None,
    lifetime_years: float | None = None,
    lifetime_from: float | None = None,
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
    if target_per_year is not None:
        _check_target("`target_per_year`", target_per_year, events_per_year)
    if (solve_for or lifetime_years is not None) and "predictive" not in (methods or METHODS):
        raise InputError(
            "no_method_applies",
            "Only the predictive method answers `solve_for` and `lifetime_years`. Add it to "
            "`methods`.",
        )
    if solve_for:
        solve_for.check()
        for target in solve_for.per_year:
            _check_target(f"the target of {target:g} in `solve_for`", target, events_per_year)
    if lifetime_years is not None and not 0 < lifetime_years <= LONGEST_LIFE:
        raise InputError("bad_lifetime", f"`lifetime_years` must be above 0, to {LONGEST_LIFE}.")
    if lifetime_from is not None and not (lifetime_years and 0 < lifetime_from < 10_000):
        raise InputError("bad_lifetime", "`lifetime_from` is a year, and needs `lifetime_years`.")
    if lifetime_years is not None and events_per_year is None:
        raise InputError(
            "no_event_rate", "A lifetime needs the storms a year. Give `events_per_year`."
        )


def _check_target(name: str, per_year: float, events_per_year: float | None) -> None:
    if events_per_year is None:
        raise InputError(
            "no_event_rate", "A yearly target needs the storms a year. Give `events_per_year`."
        )
    if not 1e-15 <= per_year / events_per_year <= 0.1:
        raise InputError(
            "bad_target",
            f"With {events_per_year:g} storms a year, {name} must be from "
            f"{1e-15 * events_per_year:g} to {0.1 * events_per_year:g}.",
        )


def complete_storms(
    sample: Sample, region: Region, k: int | None, dependence: float | None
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
    choices = (TailChoice(),) * len(values)
    k = k or default_k(len(loads))
    return Storms(
        region, *_in_order(values), loads, k, choices, None, dependence, fineness=_FINENESS
    )


def with_tails(
    storms: Storms, sample: Sample, margins: ChosenTails, rate: float | None
) -> tuple[Storms, dict[int, FittedTail]]:
    """The storms as the papers' estimators take them, and the tails that are not theirs to fit.

    Those estimators know no ties, so coarsely rounded values are spread over their step, unless
    the user has placed the threshold.
    """
    choices, others, models, values = [], {}, set[TailModel | None](), storms.values.copy()
    by_value, rng = np.lexsort(values), np.random.default_rng(0)
    for j, name in enumerate(sample.names):
        own, column, ascending = margins.of(name), sample.column(name), storms.ascending[j]
        if isinstance(own, TailChoice) and (
            own.has_prior or own.historical or own.exceedance_fraction
        ):
            own = fit_tail(name, column, own)
        if isinstance(own, FittedTail):
            others[j] = own.among(rate, RankMargin(ascending))
            models.add(own.point.tail.model)
            choices.append(TailChoice())
            continue
        top = ascending[-storms.k - 1 :]
        if own.threshold is None and (step := rounding.coarse_step(top, top[0])):
            spread = rounding.unround(values[j, by_value], step, rng)
            column = values[j, by_value] = np.maximum(spread, ascending[0])
        if own.threshold is None and own.quantile is not None:
            own = replace(own, threshold=float(np.nanquantile(column, own.quantile)))
        models.add(own.model)
        choices.append(own)
    values, ascending, survivals = _in_order(values)
    prepared = replace(
        storms,
        values=values,
        ascending=ascending,
        survivals=survivals,
        loads=storms.region.load(values),
        choices=tuple(choices),
        load_model=models.pop() if len(models) == 1 else None,
        imposed={j: fit.point.tail for j, fit in others.items()},
    )
    return prepared, others


def _in_order(values: Floats) -> tuple[Floats, Floats, Floats]:
    return take_in_order(values, np.argsort(values, axis=1), np.arange(values.shape[1]))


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
