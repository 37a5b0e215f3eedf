"""The one place where a tail is fitted: how the user wants it, where it begins, and the fit."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.storage import storable
from stormtail.margins import rounding
from stormtail.margins.climate import At, Change, Trend, as_dates, last_year
from stormtail.margins.family import FAMILIES, TailModel
from stormtail.margins.margin import (
    Moved,
    RankMargin,
    TabulatedBody,
    TabulatedTail,
    Tail,
    TailMargin,
    angle_of,
)
from stormtail.margins.moment import fit_moment
from stormtail.margins.posterior import (
    FLAT,
    Evidence,
    Historical,
    Posterior,
    Prior,
    PriorChoice,
    as_prior,
    gamma_at,
    grouped,
    posterior_of,
)
from stormtail.margins.trend import fit_peak_trend
from stormtail.numerics.ranks import sample_quantile
from stormtail.numerics.scores import even_scores
from stormtail.numerics.serial import serial_dependence

FEWEST_EXCEEDANCES = 10
DEFAULT_QUANTILE = 0.9

_STORMS_A_YEAR = 8
_ENOUGH_EXCEEDANCES = 200
_LARGEST_RECORD = 10_000
_QUANTILE_DRAWS = 8192
# Each of the prior's tails beyond this many standard deviations holds 1%.
CONFLICT = 2.33
# In tail scales. Seas have scales of 5 to 30 cm, and are to rise by 10 cm to a few metres.
_ABSURD_RISE, _LARGE_RISE, _SMALL_RISE = 100, 25, 0.1


@dataclass(frozen=True)
class TailChoice:
    """How to model one column's tail; whatever is None is estimated, or the method's own choice.

    A `shape` may be fixed alone, and a `scale` together with `threshold` and `shape`. A tail from
    another record also needs the `exceedance_fraction` of storms that pass its threshold, and
    may say how many `exceedances` it was fitted to, which carries its uncertainty along.
    `quantile` gives the threshold as a sample quantile. `prior` is "standard", "none" or a `Prior`.
    The default threshold under a prior, and `historical` information, need `events_per_year`: the
    rate in the years in which this column was observed, by default the analysis's own. With a
    `trend`, which holds the rows' times and covariates, thresholds and history are stated for the
    record's last year. `at` is the climate that the margin is for.
    """

    model: TailModel | None = None
    threshold: float | None = None
    scale: float | None = None
    shape: float | None = None
    exceedance_fraction: float | None = None
    exceedances: int | None = None
    quantile: float | None = None
    prior: PriorChoice | None = None
    historical: Historical | None = None
    events_per_year: float | None = None
    trend: Trend | None = None
    at: At | None = None

    @property
    def changes(self) -> bool:
        return self.trend is not None or self.at is not None

    @property
    def has_prior(self) -> bool:
        return self.prior not in (None, "none")

    def check(self, name: str) -> None:
        fixed = None not in (self.threshold, self.scale, self.shape)
        family = FAMILIES.get(self.model or "gpd", FAMILIES["gpd"])
        least_shape, greatest_shape = family.shapes
        past = self.historical
        faults = {
            "its model must be moment, gpd or weibull": self.model not in (None, *FAMILIES),
            "a fixed scale, fraction or count of exceedances needs threshold, scale and shape": (
                not fixed
                and (self.scale, self.exceedance_fraction, self.exceedances) != (None,) * 3
            ),
            "a count of exceedances needs their fraction or yearly rate too": (
                self.exceedances is not None and self.exceedance_fraction is None
            ),
            "its scale must be positive": self.scale is not None and not 0 < self.scale < math.inf,
            f"its shape must be above {least_shape:g} and at most {greatest_shape:g}": (
                self.shape is not None and not least_shape < self.shape <= greatest_shape
            ),
            "its exceedances must be a fraction between 0 and 1 of all storms": (
                self.exceedance_fraction is not None and not 0 < self.exceedance_fraction <= 1
            ),
            f"it must rest on at least {FEWEST_EXCEEDANCES} exceedances": (
                self.exceedances is not None and self.exceedances < FEWEST_EXCEEDANCES
            ),
            "a Weibull tail needs a positive threshold, within a factor 1e6 of its scale": (
                family.needs_positive_threshold
                and fixed
                and not 1e-6 < (self.threshold or 0) / (self.scale or 1) < 1e6
            ),
            "its quantile must lie between 0 and 1": not 0 <= (self.quantile or 0) <= 1,
            "its `events_per_year` must be positive": (
                self.events_per_year is not None and not 0 < self.events_per_year < math.inf
            ),
            "the moment estimator has no likelihood, so it takes no prior or history; use gpd": (
                self.model == "moment" and (self.has_prior or past is not None)
            ),
            "a tail that is given whole takes no history": past is not None and fixed,
            "a tail that is given whole takes no trend": self.trend is not None and fixed,
            "a trend needs the gpd model": self.trend is not None
            and self.model not in (None, "gpd"),
            "its history needs a positive number of `years`, and finite `values` that are all "
            "at or above `above`": past is not None
            and not (
                0 < past.years < math.inf
                and math.isfinite(past.above)
                and all(past.above <= value < math.inf for value in past.values)
            ),
        }
        for fault, found in faults.items():
            if found:
                raise InputError("bad_margin", f"The margin of '{name}' is not usable: {fault}.")
        as_prior(self.prior, self.model or "gpd")
        if self.trend:
            self.trend.check()


class TailLaw(Protocol):
    """The posterior of a GPD tail that was not fitted to its own exceedances."""

    def at(self, scores: Floats) -> tuple[Floats, Floats, Floats]:
        """Exceedances a year, scale and shape, from scores for each of them in three rows."""

    def under(self, prior: Prior) -> "TailLaw": ...


@storable
@dataclass(frozen=True, eq=False)
class FittedTail:
    """One variable's margin, with all that its posterior follows from.

    `prior` is None if `point` is not the posterior's centre; its draws then come from the flat
    prior. Without `evidence`, scale and shape are exact, and the exceedance fraction rests on
    `exceedances` values, or is exact too. `doubts` are the codes of the fit's warnings. `point`
    and the draws are for the climate that `change` leads to; `evidence` stays in the record's.
    """

    point: TailMargin[Tail]
    exceedances: int
    evidence: Evidence | None
    prior: Prior | None = None
    events_per_year: float | None = None
    fixed_shape: bool = False
    doubts: tuple[str, ...] = ()
    change: Change | None = None
    law: TailLaw | None = None
    """In place of `evidence`, for maxima and still water levels."""

    @cached_property
    def posterior(self) -> Posterior:
        assert self.evidence is not None
        fixed = Prior(self.point.tail.shape, 0.0) if self.fixed_shape else None
        return posterior_of(self.evidence, fixed or self.prior or FLAT)

    @cached_property
    def _template(self) -> Tail:
        """Draws are of a likelihood, which begins where rounding cuts the values."""
        tail, evidence = self.point.tail, self.evidence
        if evidence is None:
            return tail
        offset, stretch = self._line
        return replace(tail, model=evidence.model, threshold=offset + stretch * evidence.threshold)

    @property
    def _line(self) -> tuple[float, float]:
        return self.change.line if self.change else (0.0, 1.0)

    @property
    def is_diluted(self) -> bool:
        """Whether its exceedances count as fewer, for repeating one another."""
        if (evidence := self.evidence) is None:
            return False
        return min(float(evidence.counts.sum()), evidence.rate_count) < 0.99 * self.exceedances

    def with_body(self, values: Floats) -> "FittedTail":
        """With another record's values, in this fit's climate, for its body."""
        ascending, tail = np.sort(values[~np.isnan(values)]), self.point.tail
        seen, expected = np.count_nonzero(ascending > tail.threshold), self.share * len(ascending)
        # Four standard deviations on the scale of roots, after allowing a factor of two.
        unlike = (
            max(math.sqrt(a) - math.sqrt(2 * b) for a, b in ((seen, expected), (expected, seen)))
            > 2
        )
        doubts = [code for code in self.doubts if code != "unlike_its_margin"]
        point = TailMargin(RankMargin(ascending), tail)
        return replace(self, point=point, doubts=(*doubts, *["unlike_its_margin"] * unlike))

    @property
    def uncertain_climate(self) -> bool:
        return self.change is not None and self.change.is_uncertain

    def at(self, name: str, at: At) -> "FittedTail":
        """The same fit for another climate, which replaces any that it was for."""
        change = replace(self.change or Change(), at=at.of(name))
        rise, tail = change.rise, self.point.tail
        if rise and tail.model == "weibull":
            raise InputError(
                "bad_margin",
                f"The Weibull tail of '{name}' is tied to its datum, so it takes no rise. Use gpd.",
            )
        size = max(abs(rise.mean), rise.sd) * self._line[1] / tail.scale if rise else 0.0
        if size > _ABSURD_RISE:
            assert rise is not None
            raise InputError(
                "rise_unit",
                f"A rise of {max(rise.mean, rise.sd, key=abs):g} is {size:,.0f} times the scale of "
                f"the tail of '{name}'. Give it in the column's own unit: metres, perhaps, and not "
                "centimetres or millimetres.",
            )
        kept = [code for code in self.doubts if code != "rise_unit"]
        odd = size > _LARGE_RISE or 0 < size < _SMALL_RISE
        return self._changed(change, doubts=(*kept, *["rise_unit"] * odd))

    def in_year(self, year: float) -> "FittedTail":
        """Another year on the same path. The same scores give draws that keep to one path too."""
        return self._changed(self.change.in_year(year), self.doubts) if self.change else self

    def _changed(self, change: Change, doubts: tuple[str, ...]) -> "FittedTail":
        stretch = change.line[1] / self._line[1]
        offset = change.line[0] - stretch * self._line[0]
        body = RankMargin(offset + stretch * self.record)
        point = TailMargin(body, self.point.tail.moved(offset, stretch))
        fit = replace(self, point=point, change=change, doubts=doubts)
        if self.evidence is not None and (self.prior or "posterior" in vars(self)):
            vars(fit)["posterior"] = self.posterior
        return fit

    @property
    def record(self) -> Floats:
        assert isinstance(self.point.body, RankMargin)
        return self.point.body.values

    @property
    def share(self) -> float:
        return self.point.tail.exceedance_fraction

    def parameters(self, scores: Floats) -> Floats:
        """Exceedance fraction, scale and shape in three rows, from three rows of normal scores.

        An uncertain climate adds two rows: the threshold's shift, and the stretch that the scale
        has had. It takes three more rows of scores, and makes its own if they are not given.
        """
        fraction, scale, shape = self._steady(scores)
        if self.change is None or not self.change.is_uncertain:
            return np.array([fraction, scale, shape])
        more = scores[3:] if len(scores) > 3 else even_scores(scores.shape[1], 6)[3:]
        shift, stretch = self.change.errors(more, self._template.threshold)
        return np.array([fraction, scale * stretch, shape, shift, stretch])

    def _steady(self, scores: Floats) -> Floats:
        if self.evidence is not None:
            fraction, scale, shape = self.posterior.at(scores)
            return np.array([fraction, scale * self._line[1], shape])
        if self.law is not None:
            assert self.events_per_year is not None
            rate, scale, shape = self.law.at(scores)
            fraction = np.minimum(rate / self.events_per_year, 1)
            return np.array([fraction, scale * self._line[1], shape])
        tail, count = self.point.tail, self.exceedances
        ratio = gamma_at(count, scores[0]) / count if count else np.ones(scores.shape[1])
        fraction = np.minimum(tail.exceedance_fraction * ratio, 1)
        return np.array(np.broadcast_arrays(fraction, tail.scale, tail.shape))

    def drawn(self, parameters: Floats) -> TailMargin[Tail]:
        margin = self.point.with_tail(self.drawn_tail(parameters))
        if len(parameters) == 3:
            return margin
        shift, stretch = parameters[3:].tolist()
        offset = shift + self._template.threshold * (1 - stretch)
        return TailMargin(Moved(margin.body, offset, stretch), margin.tail)

    def drawn_tail(self, parameters: Floats) -> Tail:
        tail = self._template.drawn(*parameters[:3].tolist())
        return tail if len(parameters) == 3 else tail.moved(float(parameters[3]), 1.0)

    def under(self, prior: Prior) -> "FittedTail":
        """The same record with another prior, and that posterior's centre for its point."""
        fit = replace(self, prior=prior, law=self.law and self.law.under(prior))
        if self.evidence is None and self.law is None:
            return fit
        centre = fit._steady(np.zeros((3, 1)))[:, 0].tolist()
        tail = self._template.drawn(*centre)
        # The posterior is the same for any point, so the one just found is kept.
        object.__setattr__(fit, "point", TailMargin(self.point.body, tail))
        return fit

    def compact(self) -> "FittedTail":
        body = self.point.body
        assert isinstance(body, RankMargin)
        return replace(self, point=TailMargin(body.compact(self.exceedances), self.point.tail))

    def among(self, events_per_year: float | None, body: RankMargin) -> "FittedTail":
        """For another record: both have the same exceedances a year, however they pick storms.

        Its `body` is in the climate that this fit is for.
        """
        ratio = (
            self.events_per_year / events_per_year
            if self.events_per_year and events_per_year
            else 1
        )
        tail, evidence = self.point.tail, self.evidence
        if evidence is not None and ratio != 1:
            events, past = evidence.events / ratio, evidence.past_events / ratio
            evidence = replace(evidence, events=events, past_events=past)
        tail = replace(tail, exceedance_fraction=min(tail.exceedance_fraction * ratio, 1.0))
        rate = events_per_year or (self.events_per_year if self.law else None)
        return replace(self, point=TailMargin(body, tail), evidence=evidence, events_per_year=rate)

    def summary(self, survivals: Floats, confidence: float) -> Floats:
        """The posterior's median and limits in three rows: of scale, shape and each level."""
        tail = self._template
        scores = even_scores(_QUANTILE_DRAWS, 6 if self.uncertain_climate else 3)
        fraction, scale, shape, *moved = self.parameters(np.vstack([scores[2::-1], scores[3:]]))
        shift, stretch = moved or (0 * scale, 0 * scale + 1)
        hazards = np.log(fraction / survivals[:, None])
        levels = tail.family.level(hazards, tail.threshold, scale, shape)
        for j in np.flatnonzero((hazards < 0).any(axis=1)):
            within = hazards[j] < 0
            angle = angle_of(survivals[j]) - angle_of(fraction[within]) + angle_of(self.share)
            found = self.point.body.level(np.sin(np.clip(angle, 0, np.pi / 2)) ** 2)
            levels[j, within] = (
                tail.threshold + np.fmin(found - tail.threshold, 0) * stretch[within]
            )
        table = np.minimum(np.vstack([scale, shape, levels + shift]), 1e300)
        probabilities = 0.5, (1 - confidence) / 2, (1 + confidence) / 2
        return np.asarray(np.quantile(table, probabilities, axis=1))

    @cached_property
    def predictive(self) -> TailMargin[TabulatedTail]:
        """The margin whose probabilities are the posterior's means."""
        tail, (scores, weights) = self._template, _quadrature()
        _, scale, shape = self._steady(scores)
        if (evidence := self.evidence) is not None:
            exposure = evidence.exposure(scale / self._line[1], shape)
            weights = weights * np.minimum(evidence.rate_order / exposure, 1)
        elif self.law is not None:
            nodes, shares = special.roots_hermitenorm(5)
            scores, weights = np.tile(scores, 5), np.outer(shares / shares.sum(), weights).ravel()
            scores[0] = np.repeat(nodes, len(weights) // 5)
            fraction, scale, shape = self._steady(scores)
            weights = weights * fraction
        else:
            weights = weights * self.share
        unit = float(tail.level_at(np.array([tail.start + 1]))[0]) - tail.threshold
        levels = tail.threshold + unit * np.expm1(TabulatedTail.NODES)
        hazards = tail.family.hazard(levels[:, None], tail.threshold, scale, shape)
        rarities = -np.log(np.exp(-hazards) @ weights + 1e-300)
        steady = TailMargin(self.point.body, TabulatedTail(tail.threshold, unit, rarities))
        return self._blurred(steady) if self.uncertain_climate else steady

    def _blurred(self, steady: TailMargin[TabulatedTail]) -> TailMargin[TabulatedTail]:
        """Averaged over the climate's errors, which reach into the body too."""
        assert self.change is not None
        tail, (scores, weights) = steady.tail, _climate_quadrature(self.change)
        shift, stretch = self.change.errors(scores, tail.threshold)
        unit = max(tail.unit, float(np.sqrt(shift**2 @ weights)))
        start = min(float(self.record[0] + shift.min()), tail.threshold)
        below = np.linspace(start, tail.threshold, 400)
        levels = np.append(below, tail.threshold + unit * np.expm1(TabulatedTail.NODES))
        before = tail.threshold + (levels[:, None] - tail.threshold - shift) / stretch
        survivals = np.nan_to_num(steady.survival(before), nan=self.share) @ weights + 1e-300
        rarities = -np.log(survivals[len(below) :])
        body = TabulatedBody(below, survivals[: len(below)])
        return TailMargin(body, TabulatedTail(tail.threshold, unit, rarities))

    @cached_property
    def shape_without_prior(self) -> tuple[float, float]:
        """The mean and standard deviation of what the data alone say of the shape."""
        flat = (
            posterior_of(self.evidence, FLAT)
            if self.evidence
            else self.law and self.law.under(FLAT)
        )
        assert flat is not None
        nodes, weights = special.roots_hermitenorm(9)
        shapes = flat.at(np.outer([0, 0, 1], nodes))[2]
        mean = float(np.average(shapes, weights=weights))
        return mean, math.sqrt(np.average((shapes - mean) ** 2, weights=weights))

    def contradicts_prior(self) -> bool:
        if not (self.evidence or self.law) or self.prior in (None, FLAT) or self.fixed_shape:
            return False
        assert self.prior is not None
        mean, sd = self.shape_without_prior
        return abs(mean - self.prior.mean) > CONFLICT * math.hypot(sd, self.prior.sd)


def _quadrature() -> tuple[Floats, Floats]:
    """Scores and weights. A far rate's mean comes from the heaviest shapes, so those are dense."""
    shapes = np.linspace(-5, 5, 41)
    spreads, weights = special.roots_hermitenorm(7)
    grid = np.outer(weights, np.exp(-(shapes**2) / 2)).ravel()
    scores = np.array(np.broadcast_arrays(0.0, spreads[:, None], shapes)).reshape(3, -1)
    return scores, grid / grid.sum()


def _climate_quadrature(change: Change) -> tuple[Floats, Floats]:
    """The location's error and the rise's are one normal variable, so they share a dense axis."""
    dense = np.linspace(-8, 8, 161)
    scaled = change.trend is not None and bool(change.trend.scale)
    sparse, weights = special.roots_hermitenorm(7 if scaled else 1)
    if not scaled:
        sds = np.array([float(change.errors(axis[:, None], 0.0)[0][0]) for axis in np.eye(3)])
        scores, grid = np.outer(sds / (np.linalg.norm(sds) or 1.0), dense), np.exp(-(dense**2) / 2)
        return scores, grid / grid.sum()
    dense = dense[::4]
    scores = np.array(np.meshgrid(sparse, sparse, dense, indexing="ij")).reshape(3, -1)
    grid = np.einsum("i,j,k->ijk", weights, weights, np.exp(-(dense**2) / 2)).ravel()
    return scores, grid / grid.sum()


def fit_tail(name: str, values: Floats, choice: TailChoice, k: int | None = None) -> FittedTail:
    """Fit what `choice` leaves open to a column, whose rows are in time order and may be missing.

    The tail begins at the choice's threshold or quantile, or else holds the k largest values, or
    else follows the default: `design_count` with a prior, and the top tenth without.
    """
    if choice.changes:
        return _in_its_climate(name, values, choice, k)
    present = values[~np.isnan(values)]
    ascending = np.sort(present)
    model: TailModel = "weibull" if choice.model == "weibull" else "gpd"
    prior = as_prior(choice.prior, model) or (FLAT if choice.historical else None)
    rate = choice.events_per_year
    if choice.scale is not None:
        return _given_tail(name, ascending, choice, prior)
    if prior is not None:
        choice = replace(choice, model=model, threshold=_design_threshold(ascending, choice, k))
    tail = estimate_tail(name, ascending, choice, k)
    count = round(tail.exceedance_fraction * len(present))
    evidence = evidence_of(name, present, tail, choice.historical, rate)
    point = TailMargin(RankMargin(ascending), tail)
    fit = FittedTail(point, count, evidence, None, rate, choice.shape is not None)
    if prior is None:
        return fit
    if len(np.unique(ascending[-count:])) < 3:
        raise InputError(
            "too_few_exceedances",
            f"Column '{name}' has under three different values above {tail.threshold:g}, which "
            "tell nothing of its tail. Lower the threshold, or send values that are less rounded.",
        )
    return fit.under(prior)


def _in_its_climate(name: str, values: Floats, choice: TailChoice, k: int | None) -> FittedTail:
    """The tail of the record as it would have been in its last year, moved to the climate asked."""
    trend, steady = choice.trend, replace(choice, trend=None, at=None)
    change, doubts = Change(), list[str]()
    if trend is not None:
        steady = replace(steady, model="gpd")
        prior = as_prior(choice.prior, "gpd") or (FLAT if choice.historical else None)

        def threshold_of(ascending: Floats) -> float:
            start = _design_threshold(ascending, choice, k) if prior else choice.threshold
            return estimate_tail(name, ascending, replace(steady, threshold=start), k).threshold

        shapes = prior if choice.shape is None else Prior(choice.shape, 0.0)
        found = fit_peak_trend(name, values, trend, threshold_of, choice.events_per_year, shapes)
        doubts += ["missing_covariate"] * bool((np.isnan(found.values) > np.isnan(values)).any())
        values, change = found.values, Change(trend=found.trend)
        if threshold_of(np.sort(values[~np.isnan(values)])) < found.floor:
            free = choice.threshold is None and choice.quantile is None and k is None
            if free and np.count_nonzero(values > found.floor) >= 3 * FEWEST_EXCEEDANCES:
                steady = replace(steady, threshold=found.floor)
            else:
                doubts.append("threshold_below_picking")
        if trend.time is not None:
            dates = as_dates(trend.time, len(values))
            change = replace(change, last_year=last_year(dates[~np.isnan(values)]))
    fit = replace(fit_tail(name, values, steady, k), doubts=tuple(doubts), change=change)
    return fit.at(name, choice.at or At())


def estimate_tail(
    name: str,
    ascending: Floats,
    choice: TailChoice,
    k: int | None = None,
    usual: TailModel = "gpd",
    fewest: int = FEWEST_EXCEEDANCES,
) -> Tail:
    """The first step of `fit_tail`, which is all that a resample needs: likelihood or moments.

    `usual` is the model if the choice has none.
    """
    size, threshold = len(ascending), choice.threshold
    by_count = threshold is None and choice.quantile is None and k is not None
    if by_count and k is not None:
        threshold = _below_the_largest(name, ascending, k)
    elif threshold is None:
        quantile = DEFAULT_QUANTILE if choice.quantile is None else choice.quantile
        threshold = sample_quantile(ascending, quantile)
    threshold = float(threshold)
    above = ascending[np.searchsorted(ascending, threshold, side="right") :]
    model, count = choice.model or (usual if threshold > 0 else "gpd"), len(above)
    if choice.scale is not None and choice.shape is not None and count:
        return Tail(choice.model or "gpd", threshold, count / size, choice.scale, choice.shape)
    if count < fewest:
        raise too_few_exceedances(name, ascending, threshold, count)
    family = FAMILIES[model]
    if (model == "moment" or family.needs_positive_threshold) and threshold <= 0:
        raise InputError(
            "threshold_not_positive",
            f"The {model} model needs a positive threshold, but that of '{name}' is "
            f"{threshold:g}. For levels at or below datum use the gpd model.",
        )
    if choice.shape is not None:
        scale, shape = family.fit_scale(above, threshold, float(choice.shape)), choice.shape
    elif model == "moment":
        # Only the moment estimator's k takes in values that are tied with the threshold.
        count = k if by_count and k is not None else count
        _, scale, shape = fit_moment(np.append(ascending[size - count :][::-1], threshold), count)
    else:
        scale, shape, _ = family.fit(above, threshold)
    if not (0 < scale < math.inf and math.isfinite(shape)):
        raise InputError(
            "tied_exceedances" if model == "moment" else "margin_not_converged",
            f"No {model} tail fits '{name}': its values above {threshold:g} are all but tied. "
            "Lower the threshold.",
        )
    return Tail(model, threshold, count / size, scale, shape)


def too_few_exceedances(name: str, ascending: Floats, threshold: float, count: int) -> InputError:
    largest = f" (its largest value is {ascending[-1]:g})" if len(ascending) else ""
    return InputError(
        "too_few_exceedances",
        f"Column '{name}' has {count} exceedances of {threshold:g}{largest}, and fitting a tail "
        f"needs {FEWEST_EXCEEDANCES}. Lower the threshold or the margins' quantile, raise k, or "
        "send more rows.",
    )


def design_count(rows: int, events_per_year: float | None) -> int:
    """How many values a tail with a prior rests on: the top quarter of true storms.

    Storms picked at a low level are mostly ordinary weather or spring tides, so the count is also
    capped by the record's length. The cap leaves a short record enough values to settle a shape.
    """
    count = rows // 4
    if events_per_year is not None:
        count = min(count, max(round(_STORMS_A_YEAR * rows / events_per_year), _ENOUGH_EXCEEDANCES))
    return min(max(count, FEWEST_EXCEEDANCES), rows - 1)


def _design_threshold(ascending: Floats, choice: TailChoice, k: int | None) -> float | None:
    """Midway between two values, with as nearly `design_count` above it as ties allow."""
    if choice.threshold is not None or choice.quantile is not None or k is not None:
        return choice.threshold
    levels, firsts = np.unique(ascending, return_index=True)
    above = len(ascending) - firsts[1:]
    if not len(above):
        return float(levels[0]) if len(levels) else math.nan
    gaps = np.abs(np.log(above / design_count(len(ascending), choice.events_per_year)))
    best = int(np.argmin(np.where(above >= FEWEST_EXCEEDANCES, gaps, np.inf)))
    return float(levels[best] + levels[best + 1]) / 2


def _below_the_largest(name: str, ascending: Floats, k: int) -> float:
    if k >= len(ascending):
        raise InputError(
            "bad_k",
            f"Column '{name}' has {len(ascending)} values, so k must be less than that, not {k}.",
        )
    return float(ascending[-k - 1])


def evidence_of(
    name: str,
    present: Floats,
    tail: Tail,
    past: Historical | None = None,
    events_per_year: float | None = None,
) -> Evidence:
    """From a column's values in time order."""
    threshold, exceeds = tail.threshold, present > tail.threshold
    in_order = present[exceeds]
    descending = -np.sort(-in_order)
    if step := rounding.coarse_step(descending, threshold):
        threshold = rounding.where_rounding_cuts(threshold, float(descending[-1]), step)
        values, tied = np.unique(descending, return_counts=True)
        counts = tied.astype(np.float64)
    else:
        values, counts = grouped(descending)
    # How many exceedances tell as much as one storm does, of the tail's form and of its rate.
    of_form, of_rate = _repeats(in_order), _repeats(exceeds.astype(np.float64))
    model: TailModel = "weibull" if tail.model == "weibull" else "gpd"
    evidence = Evidence(
        model, threshold, values, counts / of_form, len(in_order) / of_rate,
        len(present) / of_rate, step,
    )  # fmt: skip
    if past is None:
        return evidence
    if events_per_year is None:
        raise InputError(
            "no_event_rate",
            f"The history of '{name}' is in years, so it needs `events_per_year`. Give it.",
        )
    return replace(
        evidence,
        past_events=past.years * events_per_year,
        past_level=max(past.above, threshold),
        past_values=tuple(float(value) for value in past.values if value > threshold),
    )


def _repeats(series: Floats) -> float:
    """Sorted rows tell nothing of their order, and no record counts as under ten storms."""
    steps = np.diff(series)
    if (steps >= 0).all() or (steps <= 0).all():
        return 1.0
    inflation = serial_dependence(series[:, None]).inflation
    return min(inflation, max(np.count_nonzero(series > series.min()) / FEWEST_EXCEEDANCES, 1))


def _given_tail(
    name: str, ascending: Floats, choice: TailChoice, prior: Prior | None
) -> FittedTail:
    assert choice.threshold is not None
    assert choice.scale is not None
    assert choice.shape is not None
    body, rate = RankMargin(ascending), choice.events_per_year
    if choice.exceedance_fraction is None:
        tail = estimate_tail(name, ascending, choice)
        count = round(tail.exceedance_fraction * len(ascending))
        return FittedTail(TailMargin(body, tail), count, None, prior, rate)
    model = choice.model or "gpd"
    tail = Tail(model, choice.threshold, choice.exceedance_fraction, choice.scale, choice.shape)
    if choice.exceedances is None:
        return FittedTail(TailMargin(body, tail), 0, None, prior, rate)
    # The record is not at hand, so a typical one of its size stands in for it.
    size, count = min(choice.exceedances, _LARGEST_RECORD), choice.exceedances
    values, counts = grouped(tail.level_at(tail.start + exponential_scores(size)[::-1]))
    if not values.min() > tail.threshold:
        raise InputError("bad_margin", f"The scale of '{name}' is lost beside its threshold.")
    evidence = Evidence(
        "weibull" if model == "weibull" else "gpd", tail.threshold, values, counts * count / size,
        count, count / tail.exceedance_fraction,
    )  # fmt: skip
    fit = FittedTail(TailMargin(body, tail), count, evidence, None, rate)
    return fit if prior is None else fit.under(prior)


def exponential_scores(count: int) -> Floats:
    """The expected values of an ordered exponential sample."""
    return np.cumsum(1 / np.arange(count, 0, -1))
