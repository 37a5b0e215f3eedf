"""Which values of a record are its maxima."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Times
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample
from stormtail.events.maxima import (
    DEFAULT_SEPARATION,
    Blocks,
    is_yearly,
    picked_blocks,
    tabled_blocks,
)
from stormtail.margins.results import Estimator, Model

MODELS = ("gev", "gumbel", "r_largest")
DEFAULT_R, MOST_R = 3, 50


@dataclass(frozen=True, eq=False)
class Picking:
    """None is the default. `spans` are the stretches observed, if the times cannot tell them."""

    r: int | None = None
    start_month: int | None = None
    separation_hours: float | None = None
    spans: Times | None = None

    def check(self, model: Model, estimator: Estimator, plain: bool) -> None:
        """A `plain` fit has no prior, history or trend."""
        given = (self.start_month, self.separation_hours) != (None, None)
        faults = {
            "`estimator` must be likelihood or l_moments": estimator
            not in ("likelihood", "l_moments"),
            "`r` belongs to the r_largest model": self.r is not None and model != "r_largest",
            f"`r` must be from 1 to {MOST_R}": self.r is not None and not 1 <= self.r <= MOST_R,
            "`start_month` and `separation_hours` belong to gev, gumbel and r_largest": (
                given and model not in MODELS
            ),
            "`start_month` must be from 1 to 12": self.start_month not in (None, *range(1, 13)),
            "`separation_hours` must be from 0 to 2,000": not 0
            <= (self.separation_hours or 0)
            <= 2000,
            "L-moments are for gev and gumbel, without a `prior`, history or `trend`": (
                estimator == "l_moments" and not (model in MODELS[:2] and plain)
            ),
        }
        for fault, found in faults.items():
            if found:
                raise InputError("bad_option", f"{fault}.")

    def variables(self, model: Model, sample: Sample, time: Times | None) -> dict[str, Sample]:
        """The columns of each variable. In a table of r largest values they are all one."""
        if model == "r_largest" and is_yearly(time):
            return {sample.names[0]: self._ranked(sample)}
        return {name: sample.select([name]) for name in sample.names}

    def blocks(self, model: Model, columns: Sample, time: Times | None) -> Blocks:
        if time is None or is_yearly(time):
            return tabled_blocks(columns.values, time)
        if (np.diff(time) < np.timedelta64(0)).any():
            raise InputError("bad_time", "To find each year's maximum, the times must ascend.")
        r = (self.r or DEFAULT_R) if model == "r_largest" else 1
        hours = DEFAULT_SEPARATION if self.separation_hours is None else self.separation_hours
        return picked_blocks(
            columns.values[:, 0], time, r, self.start_month or 1, hours, self.spans
        )

    def _ranked(self, sample: Sample) -> Sample:
        if (r := self.r or min(len(sample.names), MOST_R)) > len(sample.names):
            raise InputError(
                "bad_option",
                f"A row is a year here, so r = {r} needs {r} columns, from the largest value down; "
                f"there are {len(sample.names)}.",
            )
        ranked = sample.select(sample.names[:r])
        larger, smaller = ranked.values[:, :-1], ranked.values[:, 1:]
        if len(wrong := np.argwhere(~(smaller <= larger) & ~np.isnan(smaller))):
            row, j = wrong[0]
            raise InputError(
                "not_ranked",
                f"In row {row + 1}, '{ranked.names[j]}' is missing or less than "
                f"'{ranked.names[j + 1]}'. The columns must be one variable's largest values of "
                "each year, from the largest down.",
            )
        return ranked


def require_years_told(time: Times | None, events_per_year: float | None) -> None:
    if time is None and events_per_year not in (None, 1):
        raise InputError(
            "no_time",
            f"With {events_per_year:g} rows a year, finding each year's maximum needs times. Add "
            "them, or send a row a year.",
        )
