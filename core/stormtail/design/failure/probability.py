"""The failure probability by every method that applies, side by side."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stormtail.base.cache import Cache
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.design.failure import advice, cautions
from stormtail.design.failure.estimates import failure_point, method_estimate, scan_k
from stormtail.design.failure.intervals import Question, resample, with_intervals
from stormtail.design.failure.methods import (
    METHODS,
    dispensable_columns,
    falling_columns,
    fit_methods,
    low_columns,
    no_method_applies,
    ruled_out,
)
from stormtail.design.failure.model import Method, Model
from stormtail.design.failure.planes import planes
from stormtail.design.failure.preparation import (
    MarginChoices,
    check_question,
    complete_storms,
    default_bootstrap,
    tail_choices,
)
from stormtail.design.failure.regions import Boundary, LoadTable, as_region
from stormtail.design.failure.results import FailurePoint, FailureProbability, MethodEstimate
from stormtail.design.failure.shift import Shift
from stormtail.design.failure.storms import Storms
from stormtail.design.failure.tail_draws import tail_draws
from stormtail.diagnostics.verdict import classify_pairs
from stormtail.numerics.serial import serial_dependence


def failure_probability(
    data: Data,
    region: str | Boundary | LoadTable,
    *,
    methods: Sequence[Method] | None = None,
    k: int | None = None,
    events_per_year: float | None = None,
    margins: MarginChoices = None,
    dependence: float | None = None,
    hazard_limits: Sequence[float] = (),
    target_per_year: float | None = None,
    verdict: bool = True,
    bootstrap: int | None = None,
    confidence: float = 0.95,
    cache: Cache | None = None,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> FailureProbability:
    """The probability that a storm falls in a region beyond the data.

    p = P(load(X₁, …, X_d) > limit), from the `k` largest values of each variable, with
    10 ≤ k < n/2 and d ≤ 12. A row of `data` is a storm. `margins` is one tail model for every
    column, or a `TailChoice` for some; `dependence` fixes the logistic parameter, in [0.01, 1].
    `hazard_limits` and `target_per_year` vary the region's limit. `cache`, which may be a dict,
    keeps the verdict's reference simulations between calls.

    de Haan and de Ronde (1998), Extremes 1, 7-45, sections 5.2 and 6.

    >>> import numpy as np
    >>> level = np.random.default_rng(1).exponential(size=2000)
    >>> storms = {"wave": 3 + level, "surge": 0.5 * level}
    >>> found = failure_probability(storms, "wave + 2*surge > 21", verdict=False, bootstrap=100)
    >>> shift = found.estimates["shift"].per_event
    >>> bool(shift.lower < np.exp(-9) < shift.upper)
    True
    """
    area = as_region(region)
    check_question(area, methods, hazard_limits, target_per_year, events_per_year)
    if not 0 < confidence < 1 or (bootstrap or 0) < 0:
        raise InputError("bad_interval", "Give a `confidence` in (0, 1) and a `bootstrap` ≥ 0.")
    sample = as_sample(data).select(area.columns)
    storms = complete_storms(sample, area, k, margins, dependence)
    choices = tail_choices(area.columns, margins)
    limits = np.array([area.limit, *(area.sign * limit for limit in hazard_limits)], np.float64)
    # A target's limit is not known yet, so one well beyond the data stands in for it.
    beyond = [2 * storms.loads.max() - np.median(storms.loads)] if target_per_year else []
    low = low_columns(storms, [area.limit, limits.max(), *beyond])
    falling = list(dict.fromkeys([*falling_columns(storms), *low]))
    models, not_applicable = _fit_applicable(storms, methods or METHODS, falling)

    complete = Sample(storms.values.T, area.columns)
    examined = verdict and len(area.columns) > 1
    verdicts = classify_pairs(complete, cache=cache, parts=parts.stage(0, 0.3)) if examined else ()
    found = advice.common_class(verdicts)
    shift = next((model for model in models.values() if isinstance(model, Shift)), None)
    lesser = shift.lesser_columns(area.limit) if shift else []
    unsuitable = advice.unsuitable(
        storms, found, any(c.shape is not None for c in choices), falling, low, lesser
    )

    rate = events_per_year or math.nan
    question = Question(tuple(models), limits, target_per_year / rate if target_per_year else None)
    serial = serial_dependence(complete.values)
    resamples = default_bootstrap(storms.size) if bootstrap is None else bootstrap
    needed = len(area.columns) - len(dispensable_columns(storms))
    draws = tail_draws(storms, choices, needed, serial.block, confidence) if resamples else []
    drawn = resample(
        storms, question, draws, resamples=resamples, block=serial.block, rng=rng,
        parts=parts.stage(0.3, 0.9),
    )  # fmt: skip
    scans = scan_k(storms, question.methods, parts.stage(0.9, 0.98))
    estimates = {}
    for m, (method, model) in enumerate(models.items()):
        figures = with_intervals(storms, question, method, model, drawn[:, m], confidence)
        estimate = method_estimate(storms, question, method, model, figures, scans[method], rate)
        estimates[method] = replace(estimate, unsuitable_reason=unsuitable.get(method))

    best, reason = advice.recommend(estimates, found, len(area.columns))
    point = _likeliest_failure(storms, best, estimates)
    warnings = (
        *cautions.about_answer(storms, best, estimates, verdicts),
        *cautions.about_record(sample, storms, events_per_year),
        *serial.warnings(),
        *cautions.about_region(storms, estimates, falling),
        *cautions.about_margins(storms, choices, estimates),
        *cautions.about_fits(storms, models, estimates, resamples),
    )
    return FailureProbability(
        summary=advice.summarise(storms, best, estimates, confidence, target_per_year, warnings),
        recommended=best,
        recommendation_reason=reason,
        estimates=estimates,
        not_applicable=not_applicable,
        failure_point=point,
        hazard_curve=estimates[best].hazard_curve,
        target_limit=estimates[best].target_limit,
        dependence_class=found,
        verdicts=verdicts,
        columns=area.columns,
        limit=area.sign * area.limit + 0.0 if area.has_load else None,
        n=storms.size,
        k=storms.k,
        observed_failures=int(np.count_nonzero(storms.loads > area.limit)),
        events_per_year=events_per_year,
        bootstrap=resamples,
        block=serial.block,
        planes=planes(storms, shift, point),
        warnings=warnings,
    )


def _fit_applicable(
    storms: Storms, asked: Sequence[Method], falling: Sequence[str]
) -> tuple[dict[Method, Model], dict[Method, str]]:
    excluded = ruled_out(storms.region, falling)
    models, refusals = fit_methods(storms, [m for m in METHODS if m in asked and m not in excluded])
    reasons = excluded | {method: refusal.message for method, refusal in refusals.items()}
    reasons = {
        method: reasons[method] for method in METHODS if method in asked and method in reasons
    }
    if not models:
        raise next(iter(refusals.values()), no_method_applies(reasons))
    return models, reasons


def _likeliest_failure(
    storms: Storms, best: Method, estimates: Mapping[Method, MethodEstimate]
) -> FailurePoint | None:
    """The recommended method's, with tails that do not end if need be; or else another's."""
    endless = replace(storms, endless=True)
    for method in sorted(estimates, key=lambda method: method != best):
        point = estimates[method].failure_point
        if point is None and estimates[method].per_event.value == 0:
            point = failure_point(endless, method, fit_methods(endless, [method])[0][method])
        if point is not None:
            return point
    return None
