"""Reasons to doubt a failure probability."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.wording import listed
from stormtail.design.failure.logistic import Logistic
from stormtail.design.failure.methods import fit_methods
from stormtail.design.failure.model import Method, Model
from stormtail.design.failure.ray_kernels import HUGE_LOAD
from stormtail.design.failure.results import MethodEstimate
from stormtail.design.failure.storms import Storms
from stormtail.design.failure.tails import TailChoice
from stormtail.diagnostics.results import PairVerdict

_SHORT_YEARS = 10
_FEW_EXCEEDANCES = 25
_FEW_POINTS = 5
_FEW_RESAMPLES = 100
# Two records of one climate may differ by this factor in how often they pass a threshold.
_MISMATCH = 2

Estimates = Mapping[Method, MethodEstimate]


def about_record(sample: Sample, storms: Storms, rate: float | None) -> Iterator[Caution]:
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
    limit = np.array([region.limit])
    either_way = []
    for load in (HUGE_LOAD, -HUGE_LOAD):
        trial = replace(storms, region=replace(region, undefined=load), fineness=1)
        models = fit_methods(trial, list(estimates))[0].values()
        either_way.append(np.array([model.probabilities(limit)[0] for model in models]))
    if (either_way[0] > 1.01 * either_way[1]).any():
        yield Caution(
            "load_undefined",
            "The load is undefined for some storms beyond the data, which are counted as failures. "
            "Guard its roots, logarithms and powers, as in sqrt(max(10 - wave, 0)).",
        )


def about_margins(
    storms: Storms, choices: Sequence[TailChoice], estimates: Estimates
) -> Iterator[Caution]:
    names = storms.region.columns
    fixed = [
        name
        for name, choice in zip(names, choices, strict=True)
        if choice.shape is not None and choice.exceedances is None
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
    for method, estimate in estimates.items():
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
    if counted:
        yield Caution(
            "few_points",
            f"The estimate of {' and '.join(counted)} rests on fewer than {_FEW_POINTS} storms in "
            "the shifted region. Raise k, or go by another method.",
        )
    if failed := [f"{m} {e.failed_resamples}" for m, e in estimates.items() if e.failed_resamples]:
        yield Caution(
            "failed_resamples",
            f"Of {resamples} resamples, some could not be fitted and are left out of the intervals "
            f"({', '.join(failed)}). If that is more than a few per cent, raise k.",
        )
    if 0 < resamples < _FEW_RESAMPLES:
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
    if zeros := {m: e.zero_reason for m, e in estimates.items() if e.zero_reason}:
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
    yield from _disagreement(estimates)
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


def _disagreement(estimates: Estimates) -> Iterator[Caution]:
    """Intervals that do not meet; or, among suitable methods, an estimate above another's."""
    gaps = []
    for (low, a), (high, b) in itertools.permutations(estimates.items(), 2):
        both_suit = not (a.unsuitable_reason or b.unsuitable_reason)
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
