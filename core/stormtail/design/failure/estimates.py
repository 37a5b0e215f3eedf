"""A method's answer in full; and for the papers' estimators, their intervals and scans."""

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Seed, batches, child_seeds
from stormtail.base.results import Estimate
from stormtail.design.failure.logistic import Logistic
from stormtail.design.failure.methods import Model, fit_methods, limit_for
from stormtail.design.failure.rays import Entries, Levels
from stormtail.design.failure.record import LOAD, Storms, greatest_k
from stormtail.design.failure.results import (
    AtC,
    AtK,
    FailurePoint,
    HazardPoint,
    Method,
    MethodEstimate,
)
from stormtail.design.failure.shift import Shift
from stormtail.margins.draws import MarginDraws, in_step
from stormtail.margins.family import TailModel
from stormtail.margins.margin import GREATEST_RARITY, Margin, RankMargin, Tail, TailMargin
from stormtail.margins.tail import FEWEST_EXCEEDANCES, FittedTail, TailChoice, fit_tail
from stormtail.numerics.fitted import Answers, Fitted, propagate
from stormtail.numerics.resampling import draw_rows

_SCANNED = 24


@dataclass(frozen=True, eq=False)
class Question:
    """The limits whose probabilities are wanted, the region's own first; and a target per event.

    `stated` are the other limits as the user gave them.
    """

    methods: tuple[Method, ...]
    limits: Floats
    target: float | None
    stated: Sequence[float]

    def __call__(self, storms: Storms, is_point: bool, seed: np.random.SeedSequence) -> Floats:
        """A row of figures a method; NaN where it could not be fitted."""
        # Jeffreys's half a storm: resampling alone would make a count of 0 look certain.
        extra = 0.0 if is_point else np.random.default_rng(seed).gamma(0.5)
        models, _ = fit_methods(storms, self.methods, extra_count=extra)
        missing = np.full(len(self.limits) + 2, np.nan)
        return np.array(
            [self.figures(models[m], storms) if m in models else missing for m in self.methods]
        )

    def figures(self, model: Model, storms: Storms) -> Floats:
        """The probability of each limit, the limit that meets the target, and the dependence."""
        rounds = 4 if storms.fineness == 1 else 8
        limit = (
            limit_for(model.probabilities, self.target, storms.loads, rounds)
            if self.target
            else math.nan
        )
        return np.array([*model.probabilities(self.limits).tolist(), limit, model.parameter])


@dataclass(frozen=True)
class Figures:
    """`stand_in` says what the first probability's upper limit is, if resampling gave none."""

    probabilities: list[Estimate]
    target_limit: Estimate
    parameter: Estimate
    failed: int
    stand_in: str | None


@dataclass(frozen=True, eq=False)
class _Resamples:
    """Each has its own dependence, and extrapolates with a draw of the tails of `places`.

    Tails refitted to it would be too short: no resample holds a value above the largest seen.
    """

    storms: Storms
    order: Ints
    places: list[int]
    tails: MarginDraws
    block: int
    seeds: list[np.random.SeedSequence]

    def take(self, numbers: range) -> Iterator[Storms]:
        for number in numbers:
            rows = draw_rows(
                self.storms.size, self.block, np.random.default_rng(self.seeds[number])
            )
            drawn = zip(self.places, self.tails.columns, self.tails.parameters, strict=True)
            tails = {
                j: fit.drawn_tail(table[:, number])
                for j, fit, table in drawn
                if isinstance(fit, FittedTail)
            }
            yield self.storms.resample(rows, self.order, tails)


def resample(
    storms: Storms,
    question: Question,
    others: Mapping[int, FittedTail],
    *,
    resamples: int,
    block: int,
    rng: Seed,
    parts: Parts,
) -> Answers:
    """Figures by method. `others` are the tails that were not fitted by the methods themselves."""
    series = {**dict(enumerate(storms.values)), LOAD: storms.loads}
    choices = {**dict(enumerate(storms.choices)), LOAD: TailChoice(storms.load_model)}
    fits = dict(others)
    for j in series.keys() - others.keys() if resamples else ():
        # Where no tail can be fitted, the methods that need one have already said so.
        with contextlib.suppress(InputError):
            model: TailModel = "weibull" if choices[j].model == "weibull" else "gpd"
            fits[j] = fit_tail("", series[j], replace(choices[j], model=model), storms.k)
    for_tails, for_counts, *seeds = child_seeds(rng, resamples + 2)
    places = sorted(fits)
    tails = in_step([fits[j] for j in places], resamples, for_tails)
    draws = _Resamples(storms, np.argsort(storms.values, axis=1), places, tails.draws, block, seeds)
    batch = max(min(25, 1_000_000 // storms.values.size), 1)
    fitted = Fitted(storms, draws, tails.weights)
    return propagate(fitted, question, batch=batch, rng=for_counts, parts=parts)


def binomial_limits(storms: Storms, limits: Floats, confidence: float) -> Floats:
    failures = (storms.loads > limits[:, None]).sum(axis=1)
    others = np.maximum(storms.size - failures, 1)
    return np.asarray(special.betaincinv(failures + 1, others, (1 + confidence) / 2))


def with_intervals(
    storms: Storms, question: Question, method: Method, answers: Answers, level: float
) -> Figures:
    """One method's figures, with an upper limit for an estimate of 0."""
    values, lower, upper = answers.table(level).T
    count = len(question.limits)
    bare = (values[:count] == 0) & ~(upper[:count] > 0)
    stand_in = None
    if bare.any():
        endless = np.zeros(count)
        if (upper == 0).any():
            for unbounded in fit_methods(replace(storms, endless=True), [method])[0].values():
                endless = unbounded.probabilities(question.limits)
        binomial = binomial_limits(storms, question.limits, level)
        upper[:count] = np.where(bare, np.where(endless > 0, endless, binomial), upper[:count])
        lower[:count] = np.where(bare, 0.0, lower[:count])
        if bare[0]:
            stand_in = (
                "Nearly every resample gives 0 too, so the upper limit is the estimate with "
                "exponential tails in place of those that end."
                if endless[0] > 0
                else "The upper limit rests only on the number of failures seen in the record."
            )
    *probabilities, limit, parameter = map(
        Estimate, values.tolist(), lower.tolist(), upper.tolist()
    )
    return Figures(
        probabilities, limit, parameter, int(np.isnan(answers.draws[:, 0]).sum()), stand_in
    )


def scan_k(storms: Storms, methods: Sequence[Method], parts: Parts) -> dict[Method, list[AtK]]:
    """Each method's estimate at other k, from a quarter of the chosen one to four times it."""
    least = max(storms.k // 4, FEWEST_EXCEEDANCES)
    most = min(4 * storms.k, greatest_k(storms.size, len(storms.values)))
    others = sorted({round(k) for k in np.geomspace(least, most, _SCANNED).tolist()} - {storms.k})
    done = parts.map(_at_each_k, (storms, methods), batches(others, 4))
    rows = [row for part in done for row in part]
    return {
        method: [AtK(k, found) for k, found in zip(others, (row[m] for row in rows), strict=True)]
        for m, method in enumerate(methods)
    }


class Extrapolation(Protocol):
    @property
    def tails(self) -> Mapping[str, Tail]: ...

    @property
    def margins(self) -> Sequence[Margin]: ...

    def entries(self, limit: float) -> Entries | None: ...


@dataclass(frozen=True, eq=False)
class _ByPaper:
    storms: Storms
    method: Method
    model: Model

    @property
    def tails(self) -> dict[str, Tail]:
        names = ["load"] if self.method == "structure_variable" else self.storms.region.columns
        return dict(zip(names, self.model.tails, strict=True))

    @property
    def margins(self) -> list[Margin]:
        return list(map(TailMargin, map(RankMargin, self.storms.ascending), self.model.tails))

    def entries(self, limit: float) -> Entries | None:
        return self.model.entries(limit)


def method_estimate(
    storms: Storms,
    question: Question,
    method: Method,
    model: Extrapolation,
    figures: Figures,
    zero_cause: str,
    rate: float,
) -> MethodEstimate:
    """What every method reports. `rate` is the storms a year, or NaN."""
    region = storms.region
    per_event, *hazards = figures.probabilities
    met = figures.target_limit
    stated = Estimate(*(each + region.offset for each in (met.value, met.lower, met.upper)))
    return MethodEstimate(
        per_event,
        *yearly_figures(per_event, rate),
        zero_reason=f"{zero_cause} {figures.stand_in or ''}".strip()
        if not per_event.value
        else None,
        unsuitable_reason=None,
        failed_resamples=figures.failed,
        margins=dict(model.tails),
        failure_point=_failure_point(storms, method, model),
        extrapolated_share=_extrapolated_share(storms, question, model, figures),
        hazard_curve=tuple(
            HazardPoint(limit, found, _times(found, rate))
            for limit, found in zip(question.stated, hazards, strict=True)
        ),
        target_limit=_times(stated, region.sign) if question.target else None,
        against_k=(),
    )


def yearly_figures(per_event: Estimate, rate: float) -> tuple[Estimate, Estimate, Estimate]:
    """The number a year, the probability of one or more, and the return period."""
    count = _times(per_event, rate)
    counts = (count.value, count.lower, count.upper)
    value, longest, shortest = (1 / c if c else math.inf for c in counts)
    return count, Estimate(*(-math.expm1(-c) for c in counts)), Estimate(value, shortest, longest)


def paper_estimate(
    storms: Storms,
    question: Question,
    method: Method,
    model: Model,
    figures: Figures,
    against_k: Sequence[AtK],
    rate: float,
) -> MethodEstimate:
    value = figures.probabilities[0].value
    cause = "" if value else _zero_cause(storms, method, model)
    estimate = replace(
        method_estimate(
            storms, question, method, _ByPaper(storms, method, model), figures, cause, rate
        ),
        against_k=tuple(sorted([*against_k, AtK(storms.k, value)], key=lambda at: at.k)),
    )
    if isinstance(model, Logistic):
        return replace(estimate, dependence=figures.parameter, deviance=model.fit.deviance)
    if isinstance(model, Shift):
        log_factor = model.log_factors(question.limits[:1])
        return replace(
            estimate,
            c=math.exp(log_factor[0]),
            points=int(model.counts(question.limits[:1], log_factor)[0]),
            against_c=_scan_c(model, float(log_factor[0])),
            eta=figures.parameter if method == "ledford_tawn" else None,
        )
    return estimate


def endless_failure_point(storms: Storms, method: Method) -> FailurePoint | None:
    """With exponential tails in place of those that end."""
    endless = replace(storms, endless=True)
    model = fit_methods(endless, [method])[0][method]
    return _failure_point(endless, method, _ByPaper(endless, method, model))


def _failure_point(storms: Storms, method: Method, model: Extrapolation) -> FailurePoint | None:
    entries = model.entries(storms.region.limit)
    if entries is None:
        return None
    point = entries.likeliest(storms.values.std(axis=1)).tolist()
    names, tails = storms.region.columns, model.tails
    probabilities = {
        name: float(
            np.mean(column > x)
            if name in tails and x <= tails[name].threshold
            else margin.survival(x)
        )
        for name, x, margin, column in zip(names, point, model.margins, storms.values, strict=True)
    }
    return FailurePoint(method, dict(zip(names, point, strict=True)), probabilities)


def _at_each_k(shared: tuple[Storms, Sequence[Method]], ks: Sequence[int]) -> list[list[float]]:
    storms, methods = shared
    limit = np.array([storms.region.limit])
    fits = (fit_methods(replace(storms, k=k, fineness=1), methods)[0] for k in ks)
    return [
        [float(models[m].probabilities(limit)[0]) if m in models else math.nan for m in methods]
        for models in fits
    ]


def _scan_c(shift: Shift, log_factor: float) -> tuple[AtC, ...]:
    if not 0 < log_factor < math.inf:
        return ()
    tried: Floats = log_factor + math.log(10) * np.arange(-12, 9) / 8
    tried = tried[tried >= 0]
    counts, found = shift.with_other_factors(shift.storms.region.limit, tried)
    return tuple(map(AtC, np.exp(tried).tolist(), counts.astype(int).tolist(), found.tolist()))


def _times(estimate: Estimate, factor: float) -> Estimate:
    limits = (estimate.lower * factor, estimate.upper * factor)
    return Estimate(estimate.value * factor, *(limits[::-1] if factor < 0 else limits))


def _extrapolated_share(
    storms: Storms, question: Question, model: Extrapolation, figures: Figures
) -> float | None:
    """The share of failures that begin outside a table or curve, at the worst limit asked about."""
    if storms.region.grid is None:
        return None
    limits = [*question.limits.tolist(), figures.target_limit.value]
    found = [model.entries(limit) for limit in limits if math.isfinite(limit)]
    shares = [e.shares @ storms.region.extrapolated(e.points) for e in found if e is not None]
    return min(float(max(shares)), 1.0) if shares else None


def _zero_cause(storms: Storms, method: Method, model: Model) -> str:
    region = storms.region
    if method == "structure_variable":
        end = model.tails[0].end_point
        if end <= region.limit:
            return (
                f"The load's fitted tail ends at {region.as_stated(end):.4g}, short of the limit."
            )
        return "The load's fitted tail is too thin at the limit for its probability to be held."
    ends = [
        f"'{name}' at {tail.end_point:.4g}"
        for name, tail in zip(region.columns, model.tails, strict=True)
        if tail.end_point < math.inf
    ]
    corner = Levels(model.tails)(np.full((len(model.tails), 1), GREATEST_RARITY))
    if ends and region.load(corner)[0] <= region.limit:
        return f"The fitted tails end short of the region: {', '.join(ends)}."
    if isinstance(model, Shift) and model.log_factors(np.array([region.limit]))[0] < math.inf:
        return "No storm is extreme in enough variables at once to fail when it is shifted."
    return "The fitted model does not reach the region at any probability above 1e-20."
