"""The climate that a margin is for: a year, a rise, and the trend that leads there.

A tail is fitted to the record as it would have been in its last year. Any other climate is a shift
and a stretch of that one, both of which may be uncertain.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Times
from stormtail.base.errors import InputError
from stormtail.base.storage import storable
from stormtail.events.covariates import as_times, decimal_years

TIME = "time"
MOST_TERMS = 6


@storable
@dataclass(frozen=True)
class Rise:
    """A normally distributed rise, in the column's unit."""

    mean: float
    sd: float = 0.0


@storable
@dataclass(frozen=True)
class At:
    """The climate that answers are for.

    `year` is by default the record's last. A `rise` is added from that last year, in place of
    extrapolating a trend; for several columns it is a map by name. `covariates` sets those of a
    trend, which are otherwise at their means.
    """

    year: float | None = None
    rise: float | Rise | Mapping[str, float | Rise] | None = None
    covariates: Mapping[str, float] = field(default_factory=dict)

    def of(self, name: str) -> "At":
        """For one column."""
        rise = self.rise.get(name) if isinstance(self.rise, Mapping) else self.rise
        own = rise if rise is None or isinstance(rise, Rise) else Rise(float(rise))
        if own and not (math.isfinite(own.mean) and 0 <= own.sd < math.inf):
            raise InputError("bad_rise", "A rise needs a finite mean, and an sd of 0 or more.")
        if not all(map(math.isfinite, [self.year or 0, *self.covariates.values()])):
            raise InputError("bad_option", "`at.year` and `at.covariates` must be finite.")
        if self.year is not None and self.year < 1000:
            raise InputError("bad_option", "`at.year` is a calendar year, such as 2100.")
        return At(self.year, own, dict(self.covariates))


@dataclass(frozen=True, eq=False)
class Trend:
    """What the location and the log scale are linear in: "time", and the names of covariates.

    `time` and `covariates` hold each row's values. `fit_margins` fills them in from its arguments.
    """

    location: Sequence[str] = ()
    scale: Sequence[str] = ()
    time: ArrayLike | None = None
    covariates: Mapping[str, ArrayLike] = field(default_factory=dict)

    @property
    def terms(self) -> tuple[str, ...]:
        return (*self.location, *self.scale)

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(term for term in self.terms if term != TIME))

    def check(self) -> None:
        for part in self.location, self.scale:
            if isinstance(part, str) or len(set(part)) < len(part) or len(part) > MOST_TERMS:
                raise InputError(
                    "bad_trend",
                    f"A trend's `location` and `scale` are lists of at most {MOST_TERMS} different "
                    'names, such as ["time"].',
                )
        if not self.terms:
            raise InputError("bad_trend", 'A trend needs a term, as in {"location": ["time"]}.')

    def table(self, terms: Sequence[str], rows: int) -> Floats:
        """A column for each of `terms`, with time in years."""
        found = []
        for term in terms:
            if term == TIME and self.time is None:
                raise no_times("A trend in time")
            if term == TIME:
                found.append(decimal_years(as_dates(self.time, rows)))
            elif np.shape(given := self.covariates.get(term, ())) == (rows,):
                found.append(np.asarray(given, dtype=np.float64))
            else:
                raise InputError(
                    "covariates_missing",
                    f"The trend needs the covariate '{term}' in each of the {rows} rows. Add it.",
                )
        return np.array(found).reshape(len(terms), rows).T


def no_times(what: str) -> InputError:
    return InputError(
        "no_time", f"{what} needs times, and these data have none. Add a `time` or `year` column."
    )


def as_dates(time: ArrayLike | None, rows: int) -> Times:
    """Times; or calendar years as numbers, each of which stands for its middle."""
    given = np.asarray(time)
    if given.dtype.kind in "fiu" and ((given >= 1) & (given <= 9999) & (given % 1 == 0)).all():
        starts = (given.astype(np.int64) - 1970).astype("datetime64[Y]")
        first, last = starts.astype("datetime64[ms]"), (starts + 1).astype("datetime64[ms]")
        return as_times(first + (last - first) // 2, rows)
    return as_times(given, rows)


def last_year(time: Times) -> float:
    return float(1970 + time.max().astype("datetime64[Y]").astype(np.int64))


@storable
@dataclass(frozen=True, eq=False)
class FittedTrend:
    """Each array has an entry for each of `location`, and then for each of `scale`.

    `centre` is the record's mean of each term, where the slopes' errors cost nothing. `reference`
    is the middle of its last year, with covariates at their means; `pivot` is the level that is
    then passed once a year, about which the scale changes.
    """

    location: tuple[str, ...]
    scale: tuple[str, ...]
    slopes: Floats
    covariance: Floats
    centre: Floats
    reference: Floats
    pivot: float

    @property
    def terms(self) -> tuple[str, ...]:
        return (*self.location, *self.scale)

    def parts(self, steps: Floats) -> Floats:
        """Steps in the terms, along the last axis, as rows for the location and the log scale."""
        first = np.arange(len(self.slopes)) < len(self.location)
        return np.array([steps * first, steps * ~first])

    def from_reference(self, values: Floats | float, table: Floats) -> Floats:
        shift, logs = self.parts(table - self.reference) @ self.slopes
        return np.asarray(self.pivot + shift + (values - self.pivot) * np.exp(logs))

    def to_reference(self, values: Floats | float, table: Floats) -> Floats:
        shift, logs = self.parts(table - self.reference) @ self.slopes
        return np.asarray(self.pivot + (values - self.pivot - shift) * np.exp(-logs))


@storable
@dataclass(frozen=True, eq=False)
class Change:
    """From the climate that a tail was fitted in to that of `at`, which is for its one column."""

    at: At = field(default_factory=At)
    trend: FittedTrend | None = None
    last_year: float | None = None

    @property
    def rise(self) -> Rise | None:
        assert self.at.rise is None or isinstance(self.at.rise, Rise)
        return self.at.rise

    @property
    def year(self) -> float | None:
        return self.last_year if self.at.year is None else self.at.year

    @property
    def is_uncertain(self) -> bool:
        return self.trend is not None or (self.rise is not None and self.rise.sd > 0)

    @cached_property
    def target(self) -> Floats:
        """The trend's terms in this climate."""
        assert self.trend is not None
        wanted = dict(self.at.covariates)
        if self.rise is None and self.at.year is not None:
            wanted[TIME] = self.at.year + 0.5
        pairs = zip(self.trend.terms, self.trend.reference, strict=True)
        return np.array([wanted.get(term, usual) for term, usual in pairs])

    @cached_property
    def line(self) -> tuple[float, float]:
        """A level x of the fit becomes the first plus x times the second."""
        offset, stretch = self.rise.mean if self.rise else 0.0, 1.0
        if trend := self.trend:
            shift, log = trend.parts(self.target - trend.reference) @ trend.slopes
            if abs(log) > 10:
                raise InputError(
                    "bad_option",
                    "`at` is so far from the record that the scale would change over 20,000-fold. "
                    "Check its year and covariates.",
                )
            stretch = math.exp(log)
            offset += trend.pivot * (1 - stretch) + float(shift)
        return offset, stretch

    def moved(self, levels: Floats | float) -> Floats:
        return np.asarray(self.line[0] + self.line[1] * levels)

    def errors(self, scores: Floats, level: float) -> tuple[Floats, Floats]:
        """What draws add to a level of this climate, and how they stretch what lies above it.

        The three rows of normal scores are for the location, the scale and the rise.
        """
        shifts = (self.rise.sd if self.rise else 0.0) * scores[2]
        if (trend := self.trend) is None:
            return shifts, np.ones(len(shifts))
        steps = trend.parts(self.target - trend.centre)
        (first, both), (_, second) = steps @ trend.covariance @ steps.T
        sd = math.sqrt(first)
        shared = both / sd if sd else 0.0
        stretches = np.exp(shared * scores[0] + math.sqrt(max(second - shared**2, 0)) * scores[1])
        lever = level - float(self.moved(trend.pivot))
        return shifts + sd * scores[0] + lever * (stretches - 1), stretches

    def in_year(self, year: float) -> "Change":
        """On the same path: along the trend, or with the rise growing evenly from the last year."""
        if (rise := self.rise) is None:
            return replace(self, at=replace(self.at, year=year))
        if self.last_year is None or self.at.year is None or self.at.year <= self.last_year:
            raise InputError(
                "no_time",
                "To follow a rise through the years, the record needs times, and `at.year` must "
                "be after its last year.",
            )
        share = max(year - self.last_year, 0) / (self.at.year - self.last_year)
        return replace(
            self, at=At(year, Rise(share * rise.mean, share * rise.sd), self.at.covariates)
        )

    def brought(self, values: Floats, rows: Trend) -> Floats:
        """A record's values as they would be in this climate; NaN where a covariate is missing."""
        if self.trend is not None:
            values = self.trend.to_reference(values, rows.table(self.trend.terms, len(values)))
        return self.moved(values)
