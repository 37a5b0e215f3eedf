"""What an analysis takes as `margins`: from the user's units to the Laplace scale, and back."""

import math
import zlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.results import Caution
from stormtail.base.sample import Sample, column_index
from stormtail.base.storage import storable
from stormtail.base.wording import listed
from stormtail.margins import scales
from stormtail.margins.climate import TIME, At, Change, Trend, as_dates, last_year
from stormtail.margins.draws import Exact, FittedMargin, FittedRanks, FittedSpline
from stormtail.margins.family import FAMILIES, TailModel
from stormtail.margins.margin import Margin, RankMargin, Tail, TailMargin
from stormtail.margins.scales import laplace_from_survival
from stormtail.margins.spline.law import SplineLaw
from stormtail.margins.tail import DEFAULT_QUANTILE, FittedTail, TailChoice, estimate_tail, fit_tail
from stormtail.margins.wording import column_cautions, inherited, tail_doubts
from stormtail.numerics.ranks import uniform_scores

_IMPOSSIBLE = 1e-14


@dataclass(frozen=True, eq=False)
class Standardised:
    """A sample on the Laplace scale, missing where it was, and each column's way back."""

    laplace: Floats
    margins: tuple[Margin, ...]
    warnings: tuple[Caution, ...] = ()


@runtime_checkable
class Standardises(Protocol):
    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        """Fit to the sample, or to the resample `rows` of it.

        A resample also passes its generator, from which margins with a posterior take a draw.
        """


@runtime_checkable
class Margins(Standardises, Protocol):
    def fit(self, sample: Sample) -> tuple[FittedMargin, ...]:
        """Each column's margin with its uncertainty."""


class HasMargins(Protocol):
    @property
    def margins(self) -> Margins: ...


MarginsChoice = (
    Standardises
    | HasMargins
    | TailChoice
    | Mapping[str, TailChoice | FittedTail]
    | TailModel
    | Literal["empirical", "laplace", "frechet"]
    | None
)


def as_margins(
    choice: MarginsChoice,
    names: Sequence[str],
    *,
    quantile: float | None = None,
    events_per_year: Mapping[str, float] | None = None,
) -> Margins:
    """Any spelling of `margins=`, checked.

    A tail that has neither a threshold nor a prior begins at the analysis's own `quantile`.
    `events_per_year` is each column's, where the analysis knows it.
    """
    if choice == "empirical":
        return EmpiricalMargins()
    if choice == "laplace" or choice == "frechet":
        return KnownMargins(choice)
    if isinstance(choice, GpdMargins):
        choice = choice.chosen
    if choice is None or isinstance(choice, str):
        if choice not in (None, *FAMILIES):
            raise InputError(
                "bad_margin",
                f"There are no '{choice}' margins. Choose from gpd, moment, weibull, empirical, "
                "laplace and frechet.",
            )
        choice = TailChoice(choice)
    if isinstance(choice, TailChoice):
        choice = ChosenTails({}, choice)
    if isinstance(choice, Mapping):
        choice = ChosenTails(choice)
    margins = getattr(choice, "margins", choice)
    if isinstance(margins, FittedTails) and events_per_year and margins.have_laws:
        require_fitted(names, margins.tails)
        margins = ChosenTails({name: margins.tails[name] for name in names}, rows=margins.rows)
    if isinstance(margins, ChosenTails):
        choice = margins
    else:
        if not isinstance(margins, Standardises):
            raise InputError("bad_margin", f"`margins` cannot be a {type(choice).__name__}.")
        return margins if isinstance(margins, Margins) else _CallersOwn(margins)
    for name in choice.columns:
        column_index(names, name)
    filled = {}
    for name in names:
        filled[name] = own = choice.of(name)
        if isinstance(own, TailChoice):
            own.check(name)
            if own.at is not None and name not in choice.columns:
                check_rise(own.at, names)
            own = replace(
                own, events_per_year=own.events_per_year or (events_per_year or {}).get(name)
            )
            open_ended = own.quantile is None and not own.has_prior
            filled[name] = replace(own, quantile=quantile) if open_ended else own
        elif own.law and (rate := (events_per_year or {}).get(name)):
            filled[name] = own.among(rate, RankMargin(own.record))
    return replace(choice, columns=filled)


def in_climate(
    sample: Sample, margins: Margins, at: At | None = None, time: ArrayLike | None = None
) -> tuple[Sample, Margins]:
    """The record as it would be in the climate that its margins are for, and margins that suit it.

    A question that reads values beside their margins begins with this. Trends are gone from the
    record, so that they do not pass for dependence. `at` replaces the margins' own climate, and
    the rows' `time` tells the last year of a record without a trend.
    """
    if isinstance(margins, FittedTails) and (at is not None or margins.changes):
        tails = dict(zip(sample.names, margins.fit(sample), strict=True))
        margins = ChosenTails(tails, rows=margins.rows)
    if not isinstance(margins, ChosenTails):
        if at is not None:
            raise InputError("bad_margin", "`at` needs margins with a gpd tail, or of maxima.")
        return sample, margins
    if margins.settled or (at is None and not margins.changes):
        return sample, margins
    if at is not None:
        check_rise(at, sample.names)
    columns, values = dict(margins.columns), sample.values.copy(order="F")
    for name, column in zip(sample.names, values.T, strict=True):
        own = margins.of(name)
        if not (_changes(own) or (at is not None and at.of(name).rise)):
            continue
        fit = margins.fit_column(name, column)
        if time is not None and (fit.change is None or fit.change.last_year is None):
            last = last_year(as_dates(time, sample.rows)[~np.isnan(column)])
            fit = replace(fit, change=replace(fit.change or Change(), last_year=last))
        columns[name] = fit = fit if at is None else fit.at(name, at)
        rows = own.trend if isinstance(own, TailChoice) else margins.rows
        assert fit.change is not None
        if fit.law and rows is None and time is None:
            # Such a tail owes nothing to this record, so only the ranks keep their trend.
            column[:] = fit.change.moved(column)
        else:
            column[:] = fit.change.brought(column, rows or Trend(time=time))
        columns[name] = fit.with_body(column) if fit.law else fit
    if at is not None:
        require_effect(at, [fit.change for fit in columns.values() if isinstance(fit, FittedTail)])
    return Sample(values, sample.names), ChosenTails(columns, margins.others, settled=True)


def check_rise(at: At, names: Sequence[str]) -> None:
    if isinstance(at.rise, Mapping):
        for name in at.rise:
            column_index(names, name)
    elif at.rise is not None and len(names) > 1:
        raise InputError(
            "bad_rise",
            f"There are {len(names)} columns, so say which of them rise, as in "
            f'`"rise": {{"{names[-1]}": 0.5}}`.',
        )


def require_effect(at: At, changes: Sequence[Change | None]) -> None:
    """A year or a covariate that moves nothing would pass for having been allowed for."""
    terms = {term for each in changes if each and each.trend for term in each.trend.terms}
    require_terms(at, terms)


def require_terms(at: At, terms: Collection[str]) -> None:
    if at.year is not None and at.rise is None and TIME not in terms:
        raise InputError(
            "year_without_change",
            "`at.year` changes nothing by itself. Add a `rise`, or a `trend` in time.",
        )
    if unknown := [name for name in at.covariates if name == TIME or name not in terms]:
        raise InputError(
            "bad_option",
            f"`at.covariates` has {listed(unknown)}, which is no covariate of a trend.",
        )


def _changes(own: TailChoice | FittedTail) -> bool:
    if isinstance(own, TailChoice):
        return own.changes
    return own.change is not None and bool(own.change.trend or own.change.rise)


@dataclass(frozen=True)
class _CallersOwn:
    """A transform that tells nothing of its own uncertainty."""

    own: Standardises

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        return self.own.standardise(sample, rows, rng)

    def fit(self, sample: Sample) -> tuple[FittedMargin, ...]:
        return tuple(map(Exact, self.standardise(sample).margins))


@dataclass(frozen=True)
class ChosenTails:
    """Ranks up to each column's threshold, and the tail chosen for it above.

    A tail that these data do not settle alone, having a prior or coming from elsewhere, is only the
    way back: on the way out, the ranks hold throughout. `rows` has the times and covariates for
    tails that were fitted with a trend; `settled` data are already in the margins' climate.
    """

    columns: Mapping[str, TailChoice | FittedTail]
    others: TailChoice = field(default_factory=TailChoice)
    rows: Trend | None = None
    settled: bool = False
    _trends: dict[tuple[str, int], FittedTail] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @property
    def changes(self) -> bool:
        return any(map(_changes, [self.others, *self.columns.values()]))

    def of(self, name: str) -> TailChoice | FittedTail:
        return self.columns.get(name, self.others)

    def fit_column(self, name: str, column: Floats) -> FittedTail:
        own = self.of(name)
        if isinstance(own, FittedTail):
            return own.with_body(column) if own.law else own
        if not own.changes:
            return fit_tail(name, column, own)
        # Every resample asks for the same fit.
        if (key := (name, zlib.crc32(column.tobytes()))) not in self._trends:
            self._trends[key] = fit_tail(name, column, own)
        return self._trends[key]

    def fit(self, sample: Sample) -> tuple[FittedTail, ...]:
        sample, steady = in_climate(sample, self)
        assert isinstance(steady, ChosenTails)
        return tuple(fit.compact() for fit in map(steady.fit_column, sample.names, sample.values.T))

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        sample, steady = in_climate(sample, self)
        if steady is not self:
            return steady.standardise(sample, rows, rng)
        margins: list[Margin] = []
        laplace, doubts = [], {}
        for name, column in zip(sample.names, drawn_columns(sample, rows), strict=True):
            own, survival = self.of(name), uniform_scores(-column)
            if isinstance(own, TailChoice) and not (own.has_prior or own.historical or own.scale):
                ascending = np.sort(column[~np.isnan(column)])
                tail = estimate_tail(name, ascending, own)
                above = column > tail.threshold
                rarity = tail.rarity(column[above])
                # On the bound ξ = −1 the largest value is the end point, and keeps its rank.
                possible = rarity < tail.start - math.log(_IMPOSSIBLE)
                survival[above] = np.where(possible, np.exp(-rarity), survival[above])
                margins.append(TailMargin(RankMargin(ascending), tail))
                doubts[name] = ["margin_on_bound"] * (tail.status == "on_bound")
            elif rows is None:
                fit = self.fit_column(name, column)
                margins.append(fit.point)
                doubts[name] = list(tail_doubts(fit))
            else:
                margins.append(RankMargin(column))
            laplace.append(laplace_from_survival(survival))
        return Standardised(np.array(laplace).T, tuple(margins), column_cautions(doubts))


@dataclass(frozen=True)
class GpdMargins:
    """Ranks up to each column's sample quantile, and a fitted GPD above it."""

    quantile: float = DEFAULT_QUANTILE

    def __post_init__(self) -> None:
        if not 0 <= self.quantile <= 1:
            raise InputError("bad_quantile", "The margins' quantile must lie between 0 and 1.")

    @property
    def chosen(self) -> ChosenTails:
        return ChosenTails({}, TailChoice("gpd", quantile=self.quantile))

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        return self.chosen.standardise(sample, rows, rng)

    def fit(self, sample: Sample) -> tuple[FittedMargin, ...]:
        return self.chosen.fit(sample)


@dataclass(frozen=True)
class EmpiricalMargins:
    """Average ranks over n + 1."""

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        columns = drawn_columns(sample, rows)
        laplace = [scales.laplace_from_survival(uniform_scores(-column)) for column in columns]
        return Standardised(np.array(laplace).T, tuple(map(RankMargin, columns)))

    def fit(self, sample: Sample) -> tuple[FittedMargin, ...]:
        bodies = (RankMargin(np.sort(column[~np.isnan(column)])) for column in sample.values.T)
        return tuple(FittedRanks(body.compact(len(body.values) // 10)) for body in bodies)


@storable
@dataclass(frozen=True)
class KnownMargins:
    """Data that are already on a standard scale, which is checked."""

    scale: Literal["laplace", "frechet"] = "laplace"

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        laplace = self._to_laplace(np.array(drawn_columns(sample, rows)).T)
        if rows is None:
            for name, given, column in zip(sample.names, sample.values.T, laplace.T, strict=True):
                self._check(name, column[~np.isnan(given)])
        return Standardised(laplace, (self,) * len(sample.names))

    def fit(self, sample: Sample) -> tuple[FittedMargin, ...]:
        return (Exact(self),) * len(sample.names)

    def survival(self, level: ArrayLike) -> Floats:
        return scales.survival_from_laplace(self._to_laplace(np.asarray(level, float)))

    def level(self, survival: ArrayLike) -> Floats:
        laplace = scales.laplace_from_survival(survival)
        return laplace if self.scale == "laplace" else scales.frechet_from_laplace(laplace)

    def _to_laplace(self, values: Floats) -> Floats:
        if self.scale == "laplace":
            return values
        return scales.laplace_from_frechet(np.maximum(values, 0))

    def _check(self, name: str, laplace: Floats) -> None:
        # Kolmogorov's distance, with room for ties and serial dependence.
        uniform = np.sort(scales.survival_from_laplace(-laplace))
        distance = np.abs(uniform - np.linspace(0, 1, len(uniform) + 2)[1:-1]).max(initial=0)
        if not np.isfinite(laplace).all() or distance > 0.1 + 2 / np.sqrt(max(len(uniform), 1)):
            raise InputError(
                "wrong_scale",
                f"Column '{name}' is not on the standard {self.scale} scale: its distribution "
                f"function is off by {distance:.2f}. For data in their own units, use gpd or "
                "empirical margins.",
            )


@dataclass(frozen=True, eq=False)
class FittedTails:
    """GPD, moment or Weibull margins that were fitted beforehand, perhaps to a longer record.

    In a resample each tail is fitted again at its threshold or k: to the resample itself if the
    data are those of the fit, and otherwise to an independent resample of the fit's own record.
    """

    model: TailModel
    tails: Mapping[str, FittedTail]
    rows: Trend | None = None

    @property
    def changes(self) -> bool:
        return any(map(_changes, self.tails.values()))

    @property
    def have_laws(self) -> bool:
        """Those of maxima, which hold a year whatever the events that they are used for."""
        return any(fit.law for fit in self.tails.values())

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        margins, survivals, fits = [], [], self.fit(sample)
        doubts = {name: fit.doubts for name, fit in zip(sample.names, fits, strict=True)}
        if self.changes or self.have_laws:
            chosen = ChosenTails(dict(zip(sample.names, fits, strict=True)), rows=self.rows)
            sample, steady = in_climate(sample, chosen)
            found = steady.standardise(sample, rows, rng)
            if rows is not None:
                return found
            survivals = [f.point.survival(x) for f, x in zip(fits, sample.values.T, strict=True)]
            checked = _standardised(doubts, survivals, found.margins, check=True)
            return replace(found, warnings=checked.warnings)
        for name, column, fit in zip(sample.names, drawn_columns(sample, rows), fits, strict=True):
            margin, record = fit.point, fit.record
            if rows is not None and _same_values(sample.column(name), record):
                margin = _refitted(name, fit, column[~np.isnan(column)])
            elif rng is not None:
                drawn = record[rng.integers(len(record), size=len(record))]
                margin = TailMargin(margin.body, _refitted(name, fit, drawn).tail)
            margins.append(margin)
            survivals.append(margin.survival(column))
        return _standardised(doubts, survivals, margins, check=rows is None and rng is None)

    def fit(self, sample: Sample) -> tuple[FittedTail, ...]:
        require_fitted(sample.names, self.tails)
        return tuple(self.tails[name] for name in sample.names)


def _refitted(name: str, fit: FittedTail, values: Floats) -> TailMargin[Tail]:
    tail, ascending = fit.point.tail, np.sort(values)
    threshold = None if tail.model == "moment" else tail.threshold
    choice = TailChoice(tail.model, threshold, shape=tail.shape if fit.fixed_shape else None)
    return TailMargin(
        RankMargin(ascending), estimate_tail(name, ascending, choice, fit.exceedances)
    )


@dataclass(frozen=True, eq=False)
class FittedSplines:
    """Gamma-GPD margins, with the covariates of the rows to be transformed.

    Each value is transformed given its own covariates, or without them where they are missing.
    The way back is the distribution of a storm whatever its covariates.
    """

    laws: Mapping[str, SplineLaw]
    angles: Mapping[str, Floats]
    doubts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    def standardise(
        self, sample: Sample, rows: Ints | None = None, rng: np.random.Generator | None = None
    ) -> Standardised:
        require_fitted(sample.names, self.laws)
        survivals, margins = zip(
            *(self._transform(sample, name, rng) for name in sample.names), strict=True
        )
        drawn = [survival if rows is None else survival[rows] for survival in survivals]
        doubts = {name: self.doubts.get(name, ()) for name in sample.names}
        return _standardised(doubts, drawn, margins, check=rows is None and rng is None)

    def fit(self, sample: Sample) -> tuple[FittedMargin, ...]:
        require_fitted(sample.names, self.laws)
        return tuple(FittedSpline(self.laws[name]) for name in sample.names)

    def survivals(self, sample: Sample) -> Floats:
        """The covariate-free exceedance probabilities, uniform if the model is right."""
        return np.array([self._transform(sample, name, None)[0] for name in sample.names]).T

    def _transform(
        self, sample: Sample, name: str, rng: np.random.Generator | None
    ) -> tuple[Floats, Margin]:
        law, angles, column = self.laws[name], self.angles[name], sample.column(name)
        if angles.shape[1] != sample.rows:
            raise InputError(
                "covariates_mismatch",
                f"These gamma_gpd margins hold the covariates of {angles.shape[1]} rows, but the "
                f"data have {sample.rows}. Fit the margins to the rows you analyse.",
            )
        coefficients = law.draw(rng)
        margin = law.omnidirectional(coefficients)
        survival = law.survival(coefficients, column, np.nan_to_num(angles))
        unknown = np.isnan(angles).any(axis=0) & ~np.isnan(column)
        if unknown.any():
            survival[unknown] = margin.survival(column[unknown])
        return survival, margin


def drawn_columns(sample: Sample, rows: Ints | None) -> list[Floats]:
    return [column if rows is None else column[rows] for column in sample.values.T]


def require_fitted(names: Sequence[str], fitted: Collection[str]) -> None:
    if lacking := [name for name in names if name not in fitted]:
        raise InputError(
            "margin_not_fitted",
            f"The fitted margins have no column {listed(lacking)}; they have "
            f"{listed(list(fitted))}. Choose among those with `data.columns`, or fit again.",
        )


def _same_values(column: Floats, record: Floats) -> bool:
    present = column[~np.isnan(column)]
    close = 1e-11 * float(np.abs(record).sum())
    return len(present) == len(record) and math.isclose(present.sum(), record.sum(), abs_tol=close)


def _standardised(
    doubts: Mapping[str, Sequence[str]],
    survivals: Sequence[Floats],
    margins: Sequence[Margin],
    check: bool,
) -> Standardised:
    laplace, beyond, unlike = [], [], []
    for name, survival in zip(doubts, survivals, strict=True):
        present = survival[~np.isnan(survival)]
        if check and len(present) and _is_unlike(name, present):
            unlike.append(name)
        if (present < _IMPOSSIBLE).any():
            beyond.append(name)
        # A value that the fit calls impossible is put just past the others.
        possible = present[(present >= _IMPOSSIBLE) & (present < 1)]
        least = min(possible.min(initial=1) / 2, 1 / (len(present) + 2))
        greatest = max((1 + possible.max(initial=0)) / 2, 1 - 1 / (len(present) + 2))
        laplace.append(laplace_from_survival(np.clip(survival, least, min(greatest, 1 - 1e-12))))
    messages = {
        "beyond_end_point": beyond
        and f"Values of {listed(beyond)} reach the upper end point of the fitted margin, and were "
        "ranked just above the rest. The fitted tail is too short: try another threshold or model.",
        "margins_mismatch": unlike
        and f"The values of {listed(unlike)} are not distributed as the fitted margins say. The "
        "fit must describe the same kind of event, with the same picking level and filters.",
    }
    warnings = tuple(Caution(code, message) for code, message in messages.items() if message)
    return Standardised(np.array(laplace).T, tuple(margins), (*warnings, *inherited(doubts)))


def _is_unlike(name: str, survival: Floats) -> bool:
    """By Kolmogorov's distance at the mid-ranks, with room for serial dependence."""
    room = 2 / math.sqrt(len(survival))
    if abs(survival.mean() - 0.5) > 0.35 + room / 4:
        side = "above" if survival.mean() < 0.5 else "below"
        raise InputError(
            "margins_mismatch",
            f"Column '{name}' lies far {side} the data that its margin was fitted to. Check the "
            "units, the fit's QQ plot, and that both are sea states or both storm peaks.",
        )
    levels, counts = np.unique(survival, return_counts=True)
    distance = np.abs(levels - (np.cumsum(counts) - counts / 2) / len(survival)).max()
    return bool(distance > 0.1 + room)
