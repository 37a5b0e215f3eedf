"""Rows to set against a contour: those that it was fitted to, or a holdout."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Bools, Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.design.contours.chain import Breaking
from stormtail.design.contours.results import Outside
from stormtail.design.wave_periods import breaking_limit, is_wave_height, is_wave_period
from stormtail.events.covariates import as_times
from stormtail.events.exposure import DAYS_A_YEAR

_SEPARATION_HOURS = 24


@dataclass(frozen=True, eq=False)
class Record:
    """The complete rows, and their times."""

    values: Floats
    time: Times

    @staticmethod
    def of(values: Floats, time: Times) -> "Record":
        complete = ~np.isnan(values).any(axis=1)
        return Record(values, time) if complete.all() else Record(values[complete], time[complete])

    def outside(self, beyond: Bools, share: float, predictive: Bools | None = None) -> Outside:
        """`share` is the probability that the fit gives to the outside."""
        return Outside(
            int(np.count_nonzero(beyond)),
            self._storms(beyond),
            len(beyond) * share,
            None if predictive is None else self._storms(predictive),
            self.values.max(axis=0),
        )

    def _storms(self, beyond: Bools) -> int:
        gaps = np.diff(np.sort(self.time[beyond])) >= np.timedelta64(_SEPARATION_HOURS, "h")
        return int(np.count_nonzero(gaps)) + bool(beyond.any())


def are_sea_states(rows_a_year: float) -> bool:
    """Storms do not come every day."""
    return rows_a_year > 0.99 * DAYS_A_YEAR


def times_of(time: ArrayLike | None, rows: int, rows_a_year: float) -> Times:
    """Without times, the rows are in order and evenly spaced."""
    if time is not None:
        return as_times(time, rows)
    step = 86_400_000 * min(DAYS_A_YEAR / rows_a_year, 2)
    return np.round(np.arange(rows) * step).astype(np.int64).astype("datetime64[ms]")


def held_out(
    holdout: Data | None, time: ArrayLike | None, names: Sequence[str], rows_a_year: float
) -> Record | None:
    if holdout is None:
        return None
    values = as_sample(holdout).select(names).values
    record = Record.of(values, times_of(time, len(values), rows_a_year))
    if not len(record.values):
        raise InputError("no_rows", "No row of the holdout has a value in every column.")
    return record


def breaking_limits(sample: Sample) -> list[Breaking]:
    """One for each wave period, if there is a wave height."""
    height = next((j for j, name in enumerate(sample.names) if is_wave_height(name)), None)
    return [
        Breaking(height, j, breaking_limit(name, sample.values[:, height], sample.values[:, j]))
        for j, name in enumerate(sample.names)
        if height is not None and is_wave_period(name)
    ]


def unlimited(limits: Sequence[Breaking], names: Sequence[str]) -> list[str]:
    return [names[limit.period] for limit in limits if math.isinf(limit.steepest)]


def years_in(record: Record | None, rows_a_year: float) -> float:
    return len(record.values) / rows_a_year if record else 0.0
