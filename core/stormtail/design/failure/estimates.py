"""One method's answer in full: yearly figures, its failure point, and its scans over k and c."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.parts import Parts, batches
from stormtail.base.results import Estimate
from stormtail.design.failure.intervals import Figures, Question
from stormtail.design.failure.logistic import Logistic
from stormtail.design.failure.methods import fit_methods
from stormtail.design.failure.model import Method, Model
from stormtail.design.failure.preparation import greatest_k
from stormtail.design.failure.ray_kernels import GREATEST_RARITY
from stormtail.design.failure.results import AtC, AtK, FailurePoint, HazardPoint, MethodEstimate
from stormtail.design.failure.shift import Shift
from stormtail.design.failure.storms import Storms
from stormtail.design.failure.tails import Levels
from stormtail.margins.transform import FEWEST_EXCEEDANCES

_SCANNED = 24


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


def method_estimate(
    storms: Storms,
    question: Question,
    method: Method,
    model: Model,
    figures: Figures,
    against_k: Sequence[AtK],
    rate: float,
) -> MethodEstimate:
    """`rate` is the storms a year, or NaN."""
    region = storms.region
    per_event, *hazards = figures.probabilities
    count = _times(per_event, rate)
    counts = (count.value, count.lower, count.upper)
    value, longest, shortest = (1 / c if c else math.inf for c in counts)
    names = ["load"] if method == "structure_variable" else region.columns
    zero = f"{_zero_cause(storms, method, model)} {figures.stand_in or ''}".strip()
    estimate = MethodEstimate(
        per_event=per_event,
        per_year=count,
        yearly_probability=Estimate(*(-math.expm1(-c) for c in counts)),
        return_period=Estimate(value, shortest, longest),
        zero_reason=zero if per_event.value == 0 else None,
        unsuitable_reason=None,
        failed_resamples=figures.failed,
        margins=dict(zip(names, model.tails, strict=True)),
        failure_point=failure_point(storms, method, model),
        extrapolated_share=_extrapolated_share(storms, question, model, figures),
        hazard_curve=tuple(
            HazardPoint(region.sign * limit + 0.0, found, _times(found, rate))
            for limit, found in zip(question.limits[1:].tolist(), hazards, strict=True)
        ),
        target_limit=_times(figures.target_limit, region.sign) if question.target else None,
        against_k=tuple(sorted([*against_k, AtK(storms.k, per_event.value)], key=lambda at: at.k)),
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


def failure_point(storms: Storms, method: Method, model: Model) -> FailurePoint | None:
    entries = model.entries(storms.region.limit)
    if entries is None:
        return None
    point = entries.likeliest(storms.values.std(axis=1)).tolist()
    probabilities = [
        math.exp(-tail.rarity(np.array(x))) if x > tail.threshold else float(np.mean(column > x))
        for x, tail, column in zip(point, model.tails, storms.values, strict=True)
    ]
    names = storms.region.columns
    return FailurePoint(
        method, dict(zip(names, point, strict=True)), dict(zip(names, probabilities, strict=True))
    )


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
    storms: Storms, question: Question, model: Model, figures: Figures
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
            return f"The load's fitted tail ends at {region.sign * end:.4g}, short of the limit."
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
