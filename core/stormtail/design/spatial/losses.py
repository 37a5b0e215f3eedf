"""Totals over many sites as a failure region: a sum, a maximum, a count, or a loss."""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.sample import column_index
from stormtail.base.wording import listed
from stormtail.design.loads.regions import Region

Measure = Literal["sum", "max", "count", "loss"]
BySite = float | Mapping[str, float]

_TAKES = {
    "sum": {"values"},
    "max": set[str](),
    "count": {"levels", "return_period"},
    "loss": {"levels", "return_period", "values", "log_sd"},
}


@dataclass(frozen=True)
class OverSites:
    """Failure is a total over `columns`, by default all the fit's, that is above `limit`.

    `sum` adds the sites, each times its entry in `values`; `max` is the largest. `count` is the
    number above their `levels`, or above their own `return_period` levels. `loss` adds the `values`
    of the sites that are damaged: each has a lognormal fragility with its level for the median and
    that `log_sd`, and fails independently given the sea. One number stands for every site.
    """

    measure: Measure
    limit: float
    columns: Sequence[str] | None = None
    levels: BySite | None = None
    return_period: float | None = None
    values: BySite | None = None
    log_sd: BySite | None = None

    def checked_columns(self, names: Sequence[str]) -> tuple[str, ...]:
        """Refuse all that can be refused from the fit's names."""
        if self.measure not in get_args(Measure):
            raise _refusal(f"Choose its `measure` from {', '.join(get_args(Measure))}.")
        options = ("levels", "return_period", "values", "log_sd")
        stated = {name: value for name in options if (value := getattr(self, name)) is not None}
        if spare := sorted(set(stated) - _TAKES[self.measure]):
            raise _refusal(f"A {self.measure} takes no `{spare[0]}`. Leave it out.")
        if "levels" in _TAKES[self.measure] and ("levels" in stated) == ("return_period" in stated):
            raise _refusal(f"A {self.measure} takes `levels` or a `return_period`: one only.")
        maps = {name: value for name, value in stated.items() if isinstance(value, Mapping)}
        columns = tuple(self.columns or next(iter(maps.values()), names))
        for name in (*columns, *(name for each in maps.values() for name in each)):
            column_index(names, name)
        if len(set(columns)) < len(columns):
            raise _refusal("It names a column twice.")
        for option, each in maps.items():
            if odd := sorted(set(each) ^ set(columns)):
                raise _refusal(f"`{option}` and its sites differ in {listed(odd)}.")
        for option, value in stated.items():
            numbers = _by_site(value, columns)
            if not (np.abs(numbers) < 1e100).all() or (option != "levels" and numbers.min() < 0):
                raise _refusal(
                    f"`{option}` must be finite{' and not negative' * (option != 'levels')}."
                )
        most = len(columns) if self.measure == "count" else math.inf
        if self.measure == "loss":
            most = float(_by_site(1 if self.values is None else self.values, columns).sum())
        if not -1e100 < self.limit < min(most, 1e100):
            raise _refusal(
                f"Failure is a total above `limit`, so that must be below {min(most, 1e100):g}. "
                "For at least m sites, give m − 1."
            )
        return columns

    def region(self, names: Sequence[str], level_of: Callable[[str, float], float]) -> "SiteRegion":
        """`level_of` gives a column's level of a return period."""
        columns, levels = self.checked_columns(names), self.levels
        if self.return_period is not None:
            levels = {name: level_of(name, self.return_period) for name in columns}
        total = SiteTotal(
            self.measure,
            _by_site(1 if self.values is None else self.values, columns),
            _by_site(math.nan if levels is None else levels, columns),
            _by_site(self.log_sd or 0, columns),
        )
        if ((total.log_sd > 0) & ~(total.levels > 0)).any():
            raise _refusal("A lognormal fragility needs a positive level for its median.")
        return SiteRegion(columns, total, float(self.limit), self._words(len(columns)), total=total)

    def _words(self, count: int) -> str:
        if self.measure == "count":
            period = "" if self.return_period is None else f"{self.return_period:g}-year "
            return (
                f"{math.floor(self.limit) + 1} or more of {count} sites above their {period}levels"
            )
        what = {"sum": "a sum", "max": "a maximum", "loss": "a loss"}[self.measure]
        return f"{what} over {count} sites above {self.limit:g}"


@dataclass(frozen=True, eq=False)
class SiteTotal:
    measure: Measure
    values: Floats
    levels: Floats
    log_sd: Floats

    @property
    def has_levels(self) -> bool:
        return self.measure in ("count", "loss")

    def __call__(self, points: Floats) -> Floats:
        if self.measure == "max":
            return np.asarray(points.max(axis=0))
        return np.asarray(np.tensordot(self.values, self.terms(points), axes=1))

    def attainable(self, total: float) -> float:
        """Rounded up, if the total moves in equal steps as a count does."""
        step = self.values[self.values > 0].min(initial=math.inf)
        if self.has_levels and np.allclose(self.values / step, np.rint(self.values / step)):
            return float(step * math.ceil(total / step - 1e-9))
        return total

    def terms(self, points: Floats) -> Floats:
        """What each site's value is multiplied by: its sea, or 1 if it is damaged."""
        if not self.has_levels:
            return points
        strengths, spreads = (
            a.reshape(-1, *[1] * (points.ndim - 1)) for a in (self.levels, self.log_sd)
        )
        if spreads.any():
            # Seeded by the storms, so that they meet the same strengths whenever they are asked.
            rng = np.random.default_rng(zlib.crc32(points[0].tobytes()))
            strengths = strengths * np.exp(spreads * rng.standard_normal(points.shape, np.float32))
        return (points > strengths).astype(np.float64)


@dataclass(frozen=True, eq=False)
class SiteRegion(Region):
    total: SiteTotal = field(kw_only=True)


def _by_site(given: BySite, columns: Sequence[str]) -> Floats:
    if isinstance(given, Mapping):
        return np.array([given[name] for name in columns], dtype=np.float64)
    return np.full(len(columns), float(given))


def _refusal(message: str) -> InputError:
    return InputError("bad_region", f"The total over sites is not usable. {message}")
