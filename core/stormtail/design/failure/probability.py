"""The failure probability by every method that applies, side by side."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.cache import Cache
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Caution
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.design import weighted
from stormtail.design.failure import predictive, wording
from stormtail.design.failure.assessment import Demands
from stormtail.design.failure.estimates import (
    Question,
    endless_failure_point,
    paper_estimate,
    resample,
    scan_k,
    with_intervals,
)
from stormtail.design.failure.lifetime import life_in
from stormtail.design.failure.methods import (
    falling_columns,
    fit_methods,
    low_columns,
    no_method_applies,
    ruled_out,
)
from stormtail.design.failure.planes import planes
from stormtail.design.failure.record import (
    Storms,
    check_question,
    complete_storms,
    default_bootstrap,
    with_tails,
)
from stormtail.design.failure.results import (
    METHODS,
    FailurePoint,
    FailureProbability,
    Method,
    MethodEstimate,
    StructureFindings,
)
from stormtail.design.failure.shift import Shift
from stormtail.design.failure.solving import SolveFor
from stormtail.design.levels import own_rates, require_tails
from stormtail.design.loads.inputs import RandomInput
from stormtail.design.loads.structure import Mode, as_structure
from stormtail.diagnostics.verdict import classify_pairs
from stormtail.margins.climate import TIME, At, Change, as_dates
from stormtail.margins.drift import drifts_of_peaks
from stormtail.margins.tail import FittedTail, TailChoice
from stormtail.margins.transform import (
    ChosenTails,
    FittedTails,
    Margins,
    MarginsChoice,
    as_margins,
)
from stormtail.margins.wording import drift_cautions
from stormtail.numerics.serial import serial_dependence


def failure_probability(
    data: Data,
    region: Mode | Mapping[str, Mode],
    *,
    define: Mapping[str, str] | None = None,
    constants: Mapping[str, float] | None = None,
    inputs: Mapping[str, RandomInput] | None = None,
    solve_for: SolveFor | None = None,
    lifetime_years: float | None = None,
    lifetime_from: float | None = None,
    at: At | None = None,
    methods: Sequence[Method] | None = None,
    k: int | None = None,
    events_per_year: float | None = None,
    margins: MarginsChoice = None,
    time: ArrayLike | None = None,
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

    p = P(load(X₁, …, X_d) > limit), for d ≤ 12. A row of `data` is a storm. The `predictive` method
    is the mean of p over the posterior of the margins, under the standard prior, and of their
    dependence; it is the one to design to. The papers' estimators are cross-checks, from the `k`
    largest values of each variable (10 ≤ k < n/2). `margins` is one tail model for every column, a
    `TailChoice` for all or some, or fitted margins; `dependence` fixes the logistic parameter, in
    [0.01, 1]. Given the rows' `time`, rates are those of the years in which the columns were
    observed. `hazard_limits` and `target_per_year` vary the region's limit. `cache`, which may be a
    dict, keeps the verdict's reference simulations between calls.

    `region` is a condition, a `Boundary`, a `LoadTable` or a `Fragility`; or several of them by
    name, of which any one is failure. It may use the formulas of `define`, the `constants` and the
    random `inputs`. `solve_for` finds a constant, such as a crest level, that meets yearly targets.
    `lifetime_years` asks for the probability of failing at least once in that time. `at` is the
    climate to answer for. If that changes, the life ends in `at.year`, unless it would then begin
    within the record, or `lifetime_from` gives its first year.

    de Haan and de Ronde (1998), Extremes 1, 7-45, sections 5.2 and 6.

    >>> import numpy as np
    >>> level = np.random.default_rng(1).exponential(size=2000)
    >>> storms = {"wave": 3 + level, "surge": 0.5 * level}
    >>> found = failure_probability(storms, "wave + 2*surge > 21", verdict=False, bootstrap=100)
    >>> chance = found.estimates[found.recommended].per_event
    >>> bool(chance.lower < np.exp(-9) < chance.upper)
    True
    """
    whole = as_sample(data)
    constant = solve_for.constant if solve_for else None
    structure = as_structure(region, define, constants, inputs, constant, whole)
    area = structure.held()
    check_question(
        area, methods, hazard_limits, target_per_year, events_per_year, solve_for, lifetime_years,
        lifetime_from,
    )  # fmt: skip
    if not 0 < confidence < 1 or (bootstrap or 0) < 0:
        raise InputError("bad_interval", "Give a `confidence` in (0, 1) and a `bootstrap` ≥ 0.")
    sample, asked = whole.select(area.columns), methods or METHODS
    recorded = complete_storms(sample, area, k, dependence)
    rate, rates = own_rates(sample, time, events_per_year)
    chosen = _tails_where_possible(
        as_margins(margins, sample.names, events_per_year=rates), sample, rates
    )
    drifts = _drifts(sample, chosen, time, events_per_year)
    moved, chosen = predictive.to_climate(sample, chosen, at, time, k)
    if moved is not sample:
        sample, recorded = moved, complete_storms(moved, area, k, dependence)
    climates = _climates(chosen)
    rises = [f"rise of {name}" for name, each in climates.items() if each.rise and each.rise.sd]
    random = [*structure.inputs, *rises]
    limits = np.array([area.limit, *map(area.from_stated, hazard_limits)], np.float64)
    # A target's limit is not known yet, so one well beyond the data stands in for it.
    beyond = [2 * recorded.loads.max() - np.median(recorded.loads)] if target_per_year else []
    low = low_columns(recorded, [area.limit, limits.max(), *beyond])
    falling = list(dict.fromkeys([*falling_columns(recorded), *low]))

    reasons = ruled_out(area, falling, isinstance(chosen, ChosenTails), random)
    storms, others = recorded, dict[int, FittedTail]()
    if isinstance(chosen, ChosenTails) and not random:
        storms, others = with_tails(recorded, sample, chosen, rate)
    models, refusals = fit_methods(
        storms, [m for m in METHODS[1:] if m in asked and m not in reasons]
    )
    if not models and "predictive" not in asked:
        raise next(
            iter(refusals.values()),
            no_method_applies({m: reasons[m] for m in asked if m in reasons}),
        )

    complete = Sample(recorded.values.T, area.columns)
    examined = verdict and len(area.columns) > 1
    verdicts = classify_pairs(complete, cache=cache, parts=parts.stage(0, 0.2)) if examined else ()
    serial = serial_dependence(complete.values)
    target = target_per_year / rate if target_per_year and rate else None
    question = Question(tuple(models), limits, target, tuple(map(float, hazard_limits)))
    resamples = default_bootstrap(storms.size) if bootstrap is None else bootstrap
    for_predictive, for_papers = child_seeds(rng, 2)
    estimates: dict[Method, MethodEstimate] = {}
    unmodelled, doubts, findings, shown = low, structure.warnings, StructureFindings(), recorded
    life, years = None, [tuple[FittedTail, ...]()] * len(area.columns)

    if "predictive" in asked:
        try:
            columns = predictive.fit_margins(sample, recorded, chosen, k, rate)
            if lifetime_years is not None:
                life, years = life_in(lifetime_years, lifetime_from, columns)
            demands = Demands(limits, rate or math.nan, target, solve_for, life, confidence)
            lower = predictive.lower_tails(recorded, falling, rate)
            # The dependence that matters is that of the sides on which failure lies.
            signs = np.array([-1.0 if name in falling else 1.0 for name in area.columns])
            turned, judged = Sample(complete.values * signs, area.columns), verdicts
            if falling and examined:
                judged = classify_pairs(turned, cache=cache)
            estimates["predictive"], assessed = predictive.estimate_predictive(
                recorded, columns, question, structure, demands, years=years, lower=lower,
                signs=signs, shares=weighted.dependent_shares(turned, judged), block=serial.block,
                rng=for_predictive, parts=parts.stage(0.2, 0.4 if models else 0.98),
            )  # fmt: skip
        except InputError as refusal:
            if not models or solve_for or lifetime_years:
                raise
            refusals["predictive"] = refusal
        else:
            low_tails = {name: lower[sample.index(name)] for name in low}
            unmodelled = [name for name, tail in low_tails.items() if tail is None]
            doubts = (
                *assessed.warnings,
                *predictive.margin_cautions(area.columns, columns, low_tails),
            )
            findings = assessed.findings
            shown = predictive.at_likeliest_inputs(recorded, structure, assessed)

    if models:
        answers = resample(
            storms, question, others, resamples=resamples, block=serial.block, rng=for_papers,
            parts=parts.stage(0.4, 0.9),
        )  # fmt: skip
        scans = scan_k(storms, question.methods, parts.stage(0.9, 0.98))
        for m, (method, model) in enumerate(models.items()):
            figures = with_intervals(storms, question, method, answers[m], confidence)
            estimates[method] = paper_estimate(
                storms, question, method, model, figures, scans[method], rate or math.nan
            )

    found = wording.common_class(verdicts)
    shift = next((model for model in models.values() if isinstance(model, Shift)), None)
    fixed = bool(others) or any(choice.shape is not None for choice in storms.choices)
    lesser = shift.lesser_columns(area.limit) if shift else []
    # Which of the record's storms would have failed is unknown if the inputs are random.
    unsuitable = {} if random else wording.refuted(recorded, estimates, serial.inflation)
    unsuitable |= wording.unsuitable(storms, found, fixed, falling, low, unmodelled, lesser)
    estimates = {m: replace(e, unsuitable_reason=unsuitable.get(m)) for m, e in estimates.items()}
    best, reason = wording.recommend(estimates, found, len(area.columns))
    point = _likeliest_failure(storms, best, estimates)
    warnings = (
        *wording.about_answer(recorded, best, estimates, verdicts),
        *wording.about_record(sample, recorded, rate, rate != events_per_year),
        *serial.warnings(),
        *wording.about_region(storms, estimates, falling if best != "predictive" else ()),
        *doubts,
        *drifts,
        *wording.about_margins(storms, others, best, estimates),
        *wording.about_fits(storms, models, estimates, resamples),
    )
    reasons |= {method: refusal.message for method, refusal in refusals.items()}
    summary, advice = wording.summarise(
        storms,
        best,
        estimates,
        confidence,
        target_per_year,
        warnings,
        wording.about_structure(structure, findings, life, confidence, climates),
    )
    return FailureProbability(
        summary=summary,
        recommended=best,
        recommendation_reason=reason,
        estimates=estimates,
        not_applicable={m: reasons[m] for m in METHODS if m in asked and m in reasons},
        failure_point=point,
        hazard_curve=estimates[best].hazard_curve,
        target_limit=estimates[best].target_limit,
        dependence_class=found,
        verdicts=verdicts,
        columns=area.columns,
        limit=area.as_stated(area.limit) if area.has_load else None,
        n=storms.size,
        k=storms.k,
        observed_failures=int(np.count_nonzero(recorded.loads > area.limit)),
        events_per_year=rate,
        bootstrap=resamples,
        block=serial.block,
        planes=planes(shown, shift, point),
        warnings=warnings,
        design_advice=advice,
        **vars(findings),
    )


def _tails_where_possible(margins: Margins, sample: Sample, rates: Mapping[str, float]) -> Margins:
    """Fitted tails serve the columns that they have, and the others are fitted here."""
    require_tails(margins)
    if not isinstance(margins, FittedTails):
        return margins
    held = {name: margins.tails[name] for name in sample.names if name in margins.tails}
    if not held:
        margins.fit(sample)
    return as_margins(ChosenTails(held, rows=margins.rows), sample.names, events_per_year=rates)


def _drifts(
    sample: Sample, margins: Margins, time: ArrayLike | None, rate: float | None
) -> tuple[Caution, ...]:
    """Of the columns whose tails are fitted here as if all years were alike."""
    if time is None or not isinstance(margins, ChosenTails):
        return ()
    steady = [
        name
        for name in sample.names
        if isinstance(own := margins.of(name), TailChoice)
        and own.scale is None
        and not (own.trend and TIME in own.trend.terms)
    ]
    stamps = as_dates(time, sample.rows)
    return drift_cautions(drifts_of_peaks(sample.select(steady), stamps, rate) if steady else {})


def _climates(margins: Margins) -> dict[str, Change]:
    fits = margins.columns.items() if isinstance(margins, ChosenTails) else ()
    return {name: fit.change for name, fit in fits if isinstance(fit, FittedTail) and fit.change}


def _likeliest_failure(
    storms: Storms, best: Method, estimates: Mapping[Method, MethodEstimate]
) -> FailurePoint | None:
    """The recommended method's, with tails that do not end if need be; or else a suitable one's."""
    for method in sorted(estimates, key=lambda method: method != best):
        if method != best and estimates[method].unsuitable_reason:
            continue
        point = estimates[method].failure_point
        if point is None and estimates[method].per_event.value == 0 and method != "predictive":
            point = endless_failure_point(storms, method)
        if point is not None:
            return point
    return None
