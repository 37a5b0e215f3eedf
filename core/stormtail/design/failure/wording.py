"""A failure probability in words: which method suits, the answer, and reasons to doubt it."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution, Estimate
from stormtail.base.sample import Sample
from stormtail.base.wording import level_digits, listed, not_for_design, series_of
from stormtail.design.failure.lifetime import Life
from stormtail.design.failure.logistic import Logistic
from stormtail.design.failure.methods import Model, dispensable_columns, fit_methods
from stormtail.design.failure.record import Storms
from stormtail.design.failure.results import Method, MethodEstimate, StructureFindings
from stormtail.design.loads.regions import HUGE_LOAD
from stormtail.design.loads.structure import Structure
from stormtail.design.weighted import opposed
from stormtail.diagnostics.results import DependenceClass, PairVerdict
from stormtail.events.covariates import looks_like_direction
from stormtail.margins.climate import Change
from stormtail.margins.rounding import resolution
from stormtail.margins.tail import FittedTail

Estimates = Mapping[Method, MethodEstimate]

_SHORT_YEARS = 10
_FEW_EXCEEDANCES = 25
_FEW_POINTS = 5
_FEW_RESAMPLES = 100
# Two records of one climate may differ by this factor in how often they pass a threshold.
_MISMATCH = 2
_FINDINGS: dict[DependenceClass | None, str] = {
    "asymptotic_dependence": "The variables are asymptotically dependent",
    "asymptotic_independence": "The variables are asymptotically independent",
    "inconclusive": "The data do not settle one class of dependence for all the variables",
    None: "The class of dependence was not examined",
}
_MERITS: dict[Method, str] = {
    "predictive": "predictive holds in either class, and counts the uncertainty of the fit",
    "shift": "shift extrapolates under asymptotic dependence without assuming its form",
    "logistic": "logistic is a model of asymptotic dependence",
    "structure_variable": "structure_variable needs no model of dependence",
    "ledford_tawn": "ledford_tawn allows for asymptotic independence",
    "conditional_extremes": "conditional_extremes holds in either class, for any region",
}
_ON_UPPER_LIMIT = "Design on the upper limit, since no record can show that failure is impossible."
_GRAVE = {
    "no_suitable_method": "no method that ran suits the problem",
    "margins_mismatch": "a margin that was given does not describe these storms",
    "direction_as_variable": "a direction was given a tail",
    "failures_observed": "more storms have failed than the estimate allows for",
}


def common_class(verdicts: Sequence[PairVerdict]) -> DependenceClass | None:
    """The class of every pair, if they share one."""
    classes = {pair.verdict.class_ for pair in verdicts}
    return "inconclusive" if len(classes) > 1 else next(iter(classes), None)


def unsuitable(
    storms: Storms,
    found: DependenceClass | None,
    choices_fixed: bool,
    falling: Sequence[str],
    low: Sequence[str],
    unmodelled: Sequence[str],
    lesser: Sequence[str],
) -> dict[Method, str]:
    """The methods whose assumptions are known not to fit, each with the reason."""
    reasons: dict[Method, str] = {}
    if found == "asymptotic_independence":
        reasons["shift"] = reasons["logistic"] = (
            "It assumes asymptotic dependence, and the verdict is independence: expect it to "
            "overstate the probability."
        )
    if against := [storms.region.columns[j] for j in opposed(storms.values.T)]:
        reasons["shift"] = reasons["logistic"] = (
            f"It cannot hold negative dependence, which {listed(against)} "
            "have: expect it to overstate the probability."
        )
    if found == "asymptotic_dependence":
        reasons["ledford_tawn"] = (
            "It is for asymptotic independence, and the verdict is dependence: expect it to "
            "understate the probability."
        )
    elif spared := dispensable_columns(storms):
        reasons["ledford_tawn"] = (
            f"It needs every variable to be large in the region, which can be reached without a "
            f"large {listed(spared)}: expect it to understate the probability."
        )
    elif lesser:
        reasons["ledford_tawn"] = (
            f"It needs every variable to be about equally rare in the region, where "
            f"{listed(lesser)} may be over ten times less rare: expect it to understate the "
            "probability."
        )
    if choices_fixed:
        reasons["structure_variable"] = (
            "It fits the load's own tail, and so cannot use the margins that were given."
        )
    if low or len(falling) == len(storms.values):
        reasons["conditional_extremes"] = reasons["logistic"] = (
            f"It extrapolates upper tails only, and failure lies at low values of "
            f"{listed(low or falling)}: it may understate the probability by any amount."
        )
    if unmodelled:
        reasons["predictive"] = (
            f"Failure lies at low values of {listed(unmodelled)}, whose lowest are too tied for a "
            "tail: it may understate the probability by any amount."
        )
    return reasons


def refuted(storms: Storms, estimates: Estimates, inflation: float) -> dict[Method, str]:
    """The methods that expect far more failures in the record than it has."""
    seen, reasons = int(np.count_nonzero(storms.loads > storms.region.limit)), {}
    for method, estimate in estimates.items():
        chance = estimate.per_event
        least = storms.size * chance.value / _MISMATCH
        if special.gammaincc(seen / inflation + 1, least / inflation) < 0.01:
            reasons[method] = (
                f"It expects {storms.size * chance.value:.3g} of these {storms.size} storms to "
                f"fail, and {seen} do: the data refute it."
            )
    return reasons


def recommend(
    estimates: Mapping[Method, MethodEstimate], found: DependenceClass | None, width: int
) -> tuple[Method, str]:
    """Predictive; or the first that suits in the order for that class, passing over any 0."""
    order: list[Method] = ["conditional_extremes", "structure_variable", "shift", "logistic"]
    if found == "asymptotic_dependence":
        order = ["shift", "logistic", "conditional_extremes", "structure_variable"]
    finding = "The region has one variable" if width == 1 else _FINDINGS[found]
    if "predictive" in estimates and not estimates["predictive"].unsuitable_reason:
        return "predictive", f"{finding}; {_MERITS['predictive']}."
    ranked = [method for method in (*order, "ledford_tawn", "predictive") if method in estimates]
    suitable = [method for method in ranked if not estimates[method].unsuitable_reason]
    if not suitable:
        fault = estimates[ranked[0]].unsuitable_reason
        return ranked[0], f"No method that ran suits this problem; {ranked[0]} is nearest. {fault}"
    best = next((method for method in suitable if estimates[method].per_event.value), suitable[0])
    if best != suitable[0]:
        return best, f"{finding}. As {suitable[0]} gives 0, it is passed over; {_MERITS[best]}."
    if best != order[0] and width > 1:
        return best, f"{finding}. Of the methods that ran and suit, {_MERITS[best]}."
    return best, f"{finding}, and {_MERITS[best]}."


def summarise(
    storms: Storms,
    best: Method,
    estimates: Mapping[Method, MethodEstimate],
    confidence: float,
    target_per_year: float | None,
    warnings: Sequence[Caution],
    structure: tuple[str, str] = ("", ""),
) -> tuple[str, str]:
    """The summary, and the sentence in it that says what to design to.

    `structure` is what `about_structure` gives.
    """
    chosen = estimates[best]
    yearly = not math.isnan(chosen.per_year.value)
    figure, unit = (chosen.per_year, "a year") if yearly else (chosen.per_event, "a storm")
    opening = f"By the recommended method, {best}, failure ({_short(storms.region.description)})"
    doubt = not_for_design(warnings, _GRAVE)
    if figure.value == 0:
        text = (
            f"{opening} is estimated at 0, but up to {figure.upper:.2g} {unit} cannot be ruled "
            f"out. {chosen.zero_reason}"
        )
    elif yearly:
        period = chosen.return_period.value
        text = (
            f"{opening} is expected {figure.value:.2g} times a year{_limits(figure, confidence, 2)}"
            f", or once in {float(f'{period:.2g}'):,.7g} years."
        )
    else:
        text = (
            f"{opening} has a probability of {figure.value:.2g} a storm"
            f"{_limits(figure, confidence, 2)}."
        )
    advice = _advice(best, "the first figure") if figure.value else _ON_UPPER_LIMIT
    text += "" if doubt or best == "predictive" else f" {advice}"
    others = [
        (e.per_year if yearly else e.per_event).value for m, e in estimates.items() if m != best
    ]
    if others:
        span = " to ".join(dict.fromkeys(f"{x:.2g}" for x in (min(others), max(others))))
        text += f" The other {'methods give' if len(others) > 1 else 'method gives'} {span} {unit}."
    if chosen.target_limit is not None and math.isfinite(chosen.target_limit.value):
        limit = chosen.target_limit
        digits = level_digits(limit.value, float(storms.loads.std()))
        text += (
            f" The limit that meets {target_per_year:g} a year is "
            f"{limit.value:.{digits}g}{_limits(limit, confidence, digits)}."
        )
        advice = _advice(best, f"a limit of {limit.value:.{digits}g}")
    text += structure[0]
    advice = _advice("predictive", structure[1]) if structure[1] else advice
    text += f" {advice}" if best == "predictive" and not doubt else ""
    return doubt + text, doubt.strip() or advice


def about_structure(
    structure: Structure,
    findings: StructureFindings,
    life: Life | None,
    confidence: float,
    climates: Mapping[str, Change],
) -> tuple[str, str]:
    """Sentences for a summary, and what to design to if a constant was solved for."""
    text, design = "", []
    if findings.modes:
        name, mode = max(findings.modes.items(), key=lambda each: each[1].share)
        text += f" {mode.share:.0%} of failures are by '{name}'." if mode.share else ""
    if life and (chance := findings.lifetime_probability):
        text += (
            f" In a life of {life.length:g} years{life.described}, the probability of failure is "
            f"{chance.value:.2g}{_limits(chance, confidence, 2)}."
        )
    if structure.inputs and findings.importance:
        largest = [f"'{name}' ({share:.0%})" for name, share in findings.importance.items()]
        text += f" It is owed most to {series_of(largest[:3])}."
    met = [each for each in findings.solved if math.isfinite(each.constant.value)]
    for each in met:
        value = each.constant
        digits = level_digits(value.value, (value.upper - value.lower) / 4)
        design.append(f"{value.value:.{digits}g} for {each.per_year:g} a year")
        text += (
            f" {each.per_year:g} failures a year are met at {structure.constant} = "
            f"{value.value:.{digits}g}{_limits(value, confidence, digits)}."
        )
    given = [f"with {structure.constant} = {structure.start:g}"] if met else []
    given += [
        f"with '{n}' risen by {each.rise.mean:g}" for n, each in climates.items() if each.rise
    ]
    years = [
        each.year for each in climates.values() if each.at.year or (each.trend and not each.rise)
    ]
    if year := max(filter(None, years), default=None):
        given.insert(0, f"in the climate of {year:g}")
    text = f" That is {series_of(given)}.{text}" if given else text
    return text, f"{structure.constant} = {series_of(design)}" if met else ""


def _advice(best: Method, what: str) -> str:
    if best != "predictive":
        return (
            f"Design to the predictive method's figure if you can: {best} takes its fitted tails "
            "as known, and such estimates are often far too low."
        )
    return (
        f"Design to {what}, by the predictive method: it averages over all that the record leaves "
        "uncertain, and so needs no further margin for that."
    )


def _limits(estimate: Estimate, confidence: float, digits: int) -> str:
    if math.isnan(estimate.upper):
        return ""
    ends = estimate.lower, estimate.upper
    lower, upper = (f"{end:.{digits}g}" if math.isfinite(end) else "no bound" for end in ends)
    return f" ({100 * confidence:g}% interval {lower} to {upper})"


def _short(text: str) -> str:
    return text if len(text) <= 80 else text[:79] + "…"


def about_record(
    sample: Sample, storms: Storms, rate: float | None, own_rate: bool
) -> Iterator[Caution]:
    columns = list(zip(sample.names, storms.values, storms.ascending, strict=True))
    if angles := [name for name, values, _ in columns if looks_like_direction(name, values)]:
        yield Caution(
            "direction_as_variable",
            f"{listed(angles)} looks like a direction, but is extrapolated as a size, past 360°. "
            "Treat each sector by itself with `data.sector`, or make the load a column first.",
        )
    if coarse := [
        name for name, _, ordered in columns if _too_coarse(ordered[-storms.size // 4 :])
    ]:
        yield Caution(
            "coarse_rounding",
            f"The rounding step of {listed(coarse)} is about as large as the tail's whole spread. "
            "Each value is treated as an interval, but so few steps tell little of the tail's "
            "shape or of the dependence. Use finer values if there are any.",
        )
    if own_rate:
        yield Caution(
            "own_event_rate",
            "For over a year a column had no value, and storms came at another rate then. The "
            f"yearly figures use the {rate:.4g} storms a year of the time in which all had values.",
        )
    if rate is None:
        yield Caution(
            "no_event_rate",
            "The number of storms a year is unknown, so the yearly figures are null. Give "
            "`events_per_year`.",
        )
    elif (years := storms.size / rate) < _SHORT_YEARS:
        yield Caution(
            "short_record",
            f"The storms used amount to {years:.2g} years, which is a short record for a failure "
            "probability: it misses how much winters differ, and so do the intervals. Use a longer "
            "record or a hindcast, or take the margins from one.",
        )
    if storms.size < sample.rows:
        dropped = sample.values[np.isnan(sample.values).any(axis=1)]
        extreme = (dropped > storms.ascending[:, -storms.k - 1]).any(axis=1).sum()
        yield Caution(
            "incomplete_rows",
            f"{len(dropped)} of {sample.rows} storms lack a value and are left out of the fits, "
            f"but still count in the yearly rate; {extreme} of them are above a threshold in "
            "another column. If gauges fail in the worst storms, the estimates are too low.",
        )
    if storms.k < _FEW_EXCEEDANCES:
        yield Caution(
            "few_exceedances",
            f"Each tail rests on about {storms.k} storms, so the estimates are rough. Go by the "
            "upper limits, or use more storms.",
        )


def _too_coarse(top: Floats) -> bool:
    return bool(resolution(top) > 0.75 * (top.mean() - top[0]))


def about_region(storms: Storms, estimates: Estimates, falling: Sequence[str]) -> Iterator[Caution]:
    region = storms.region
    if falling and len(region.columns) > 1:
        yield Caution(
            "load_not_increasing",
            f"The load falls as {listed(falling)} rises. The joint methods extrapolate upper tails "
            "only: if failure needs values lower than any seen, they miss it. Then analyse the "
            "negative of that series.",
        )
    share = max(estimate.extrapolated_share or 0.0 for estimate in estimates.values())
    worst = storms.values[:, np.argsort(storms.loads)[-storms.k :]]
    outside = int(region.extrapolated(worst).sum())
    if share > 0.01 or outside:
        yield Caution(
            "region_extrapolated",
            f"The table or curve is extrapolated linearly from its edge: up to {share:.0%} of the "
            f"failure probability, and {outside} of the {storms.k} storms with the highest loads, "
            "lie outside it. Extend it to cover them.",
        )
    limit, either_way = np.array([region.limit]), []
    # Any method that follows storms far out shows whether the load is undefined there.
    probes: list[Method] = [m for m in estimates if m != "predictive"] or [
        "conditional_extremes" if len(region.columns) > 1 else "shift"
    ]
    for load in (HUGE_LOAD, -HUGE_LOAD):
        trial = replace(storms, region=replace(region, undefined=load), fineness=1)
        models = fit_methods(trial, probes)[0].values()
        either_way.append(np.array([model.probabilities(limit)[0] for model in models]))
    if (either_way[0] > 1.01 * either_way[1]).any():
        yield Caution(
            "load_undefined",
            "The load is undefined for some storms beyond the data, which are counted as failures. "
            "Guard its roots, logarithms and powers, as in sqrt(max(10 - wave, 0)).",
        )


def about_margins(
    storms: Storms, others: Mapping[int, FittedTail], best: Method, estimates: Estimates
) -> Iterator[Caution]:
    names = storms.region.columns
    fixed = [
        name
        for j, (name, choice) in enumerate(zip(names, storms.choices, strict=True))
        if choice.shape is not None or (j in others and others[j].evidence is None)
    ]
    if fixed or storms.dependence:
        held = [f"the margins of {listed(fixed)}"] * bool(fixed)
        held += ["the logistic dependence"] * bool(storms.dependence)
        yield Caution(
            "parameters_fixed",
            f"The intervals take what was given for {' and '.join(held)} as exact, so they are too "
            "narrow by its uncertainty. For a margin from another record, give its `exceedances`.",
        )
    for j, tail in storms.imposed.items():
        seen = int(np.count_nonzero(storms.values[j] > tail.threshold))
        expected = storms.size * tail.exceedance_fraction
        too_many = special.gammainc(seen, _MISMATCH * expected) if seen else 1.0
        if min(too_many, special.gammaincc(seen + 1, expected / _MISMATCH)) < 0.01:
            yield Caution(
                "margins_mismatch",
                f"{seen} of the {storms.size} storms have '{names[j]}' above {tail.threshold:g}, "
                f"where the margin given for it expects {expected:.0f}. Check that both records "
                "have the same unit, datum and filters, and that both are storm peaks.",
            )
    largest = dict(zip(names, storms.ascending[:, -1], strict=True))
    ending, skewed = set[str](), set[str]()
    # A cross-check's short tail shows in its own margins, and does not bear on a predictive answer.
    for method, estimate in (
        {best: estimates[best]} if best == "predictive" else estimates
    ).items():
        tops = {"load": storms.loads.max()} if method == "structure_variable" else largest
        for name, tail in estimate.margins.items():
            if tail.end_point <= tops[name] + 1e-6 * tail.scale:
                ending.add(name)
            if tail.model == "moment" and tail.scale > 0.6 * tail.threshold:
                skewed.add(name)
    if ending:
        yield Caution(
            "margin_on_bound",
            f"A tail of {listed(sorted(ending))} ends at or below the largest value seen, so it is "
            "too short. Go by the upper limit, raise k, or take the shape from a longer record.",
        )
    if skewed:
        yield Caution(
            "threshold_near_zero",
            f"The threshold of {listed(sorted(skewed))} is close to zero beside its spread, where "
            "the moment estimator depends on the datum. Compare with gpd margins.",
        )


def about_fits(
    storms: Storms, models: Mapping[Method, Model], estimates: Estimates, resamples: int
) -> Iterator[Caution]:
    if isinstance(logistic := models.get("logistic"), Logistic):
        if not logistic.fit.joint:
            yield Caution(
                "not_converged",
                "The joint logistic likelihood has no inner maximum, so that method keeps each "
                "margin's separate fit. Raise k.",
            )
        if logistic.parameter > 0.999 and not storms.dependence:
            yield Caution(
                "dependence_on_bound",
                "The logistic dependence sits on its bound of 1, which is independence.",
            )
    counted = [m for m, e in estimates.items() if e.points and e.points < _FEW_POINTS]
    if counted and "predictive" not in estimates:
        yield Caution(
            "few_points",
            f"The estimate of {' and '.join(counted)} rests on fewer than {_FEW_POINTS} storms in "
            "the shifted region. Raise k, or go by another method.",
        )
    if failed := [f"{m} {e.failed_resamples}" for m, e in estimates.items() if e.failed_resamples]:
        yield Caution(
            "failed_resamples",
            f"Some resamples could not be fitted and are left out of the intervals "
            f"({', '.join(failed)}). If that is more than a few per cent, raise k.",
        )
    if models and 0 < resamples < _FEW_RESAMPLES:
        yield Caution(
            "few_resamples",
            f"{resamples} resamples are too few for a steady upper limit. Use 200 or more.",
        )
    limits = {m: e.target_limit for m, e in estimates.items() if e.target_limit}
    if far := [m for m, e in limits.items() if any(map(math.isinf, (e.value, e.lower, e.upper)))]:
        yield Caution(
            "target_out_of_reach",
            f"For {', '.join(far)}, the limit that meets the target, or an end of its interval, is "
            "too far beyond the data to state, and is null.",
        )


def about_answer(
    storms: Storms, best: Method, estimates: Estimates, verdicts: Sequence[PairVerdict]
) -> Iterator[Caution]:
    chosen = estimates[best]
    zeros = {m: e.zero_reason for m, e in estimates.items() if e.zero_reason}
    if zeros and (best != "predictive" or best in zeros):
        cause = zeros.get(best, next(iter(zeros.values())))
        yield Caution(
            "zero_estimate",
            f"The estimate is 0, and the return period null, by {', '.join(zeros)}. {cause} That "
            "does not make failure impossible: go by the upper limit.",
        )
    if any(point.per_event.value == 0 for point in chosen.hazard_curve):
        yield Caution(
            "zero_hazard",
            "The hazard curve falls to 0 where the fitted model ends short of a limit. Go by the "
            "upper limits there.",
        )
    if chosen.unsuitable_reason:
        yield Caution("no_suitable_method", f"{best} is not suitable. {chosen.unsuitable_reason}")
    if best == "structure_variable":
        yield Caution(
            "depends_on_form",
            "structure_variable extrapolates the load as it is written, so the same region in "
            "another form, such as the square or logarithm of both sides, gives another figure.",
        )
    yield from _disagreement(estimates, best)
    seen = int(np.count_nonzero(storms.loads > storms.region.limit))
    expected = storms.size * float(np.fmax(chosen.per_event.value, chosen.per_event.upper))
    if seen and special.gammainc(seen, expected) < 0.05:
        yield Caution(
            "failures_observed",
            f"{seen} of the {storms.size} storms lie in the region, more than {best} allows for. "
            "Check those storms, the margins and the region's units.",
        )
    if any(pair.verdict.best_reference and not pair.verdict.fits_reference for pair in verdicts):
        yield Caution(
            "unlike_references",
            "A pair of variables is unlike every reference process, so its class is only the "
            "nearer one. Weigh all the methods, not just the recommended one.",
        )


def _disagreement(estimates: Estimates, best: Method) -> Iterator[Caution]:
    """Intervals that do not meet; or, among suitable methods, an estimate above another's."""
    gaps: list[tuple[float, Method, Method]] = []
    for (low, a), (high, b) in itertools.permutations(estimates.items(), 2):
        both_suit = not (a.unsuitable_reason or b.unsuitable_reason)
        if best == "predictive":
            # Cross-checks scatter widely; they matter if one that suits rules the answer out.
            if low == best and both_suit and b.per_event.lower > a.per_event.value:
                gaps.append((b.per_event.value / max(a.per_event.value, 1e-300), low, high))
            continue
        if math.isnan(a.per_event.upper) or math.isnan(b.per_event.lower):
            apart = both_suit and b.per_event.value > 10 * a.per_event.value
        else:
            apart = (b.per_event.value if both_suit else b.per_event.lower) > a.per_event.upper
        if apart:
            gaps.append((b.per_event.value / max(a.per_event.value, 1e-300), low, high))
    if gaps:
        _, low, high = max(gaps)
        yield Caution(
            "methods_disagree",
            f"The methods disagree by more than their uncertainty allows: {high} gives "
            f"{estimates[high].per_event.value:.2g} a storm and {low} "
            f"{estimates[low].per_event.value:.2g}. The choice of model matters here; unless one "
            "is marked unsuitable, design on the higher.",
        )
