"""The diagnosis in words: its summary and its warnings."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence

import numpy as np

from stormtail.base.arrays import Ints
from stormtail.base.results import Caution, Estimate
from stormtail.base.wording import listed, with_interval
from stormtail.diagnostics.effort import Effort
from stormtail.diagnostics.families import FAMILIES
from stormtail.diagnostics.groups import spread
from stormtail.diagnostics.measures import Measure
from stormtail.diagnostics.results import Chi, DependenceClass, Group, Pair, Verdict
from stormtail.diagnostics.verdict import prevailing_class
from stormtail.margins.tail import FEWEST_EXCEEDANCES

_FEW_EXCEEDANCES = 30
_ADVICE: dict[DependenceClass, str] = {
    "asymptotic_dependence": (
        "For design, expect the rarest extremes to come together. Run failure-probability, or "
        "max-stable for a field of sites."
    ),
    "asymptotic_independence": (
        "For design, joint extremes grow less likely the rarer they are, and a model that assumes "
        "asymptotic dependence will overstate them. Run conditional-extremes, sce for a field of "
        "sites, or failure-probability."
    ),
    "inconclusive": (
        "For design, allow for either class: run conditional-extremes, or sce for a field of "
        "sites, and take asymptotic dependence as the cautious case."
    ),
}


def summary(
    pairs: Sequence[Pair], by_distance: Sequence[Group], overall: Group, wanted: Collection[Measure]
) -> str:
    verdicts = [pair.verdict for pair in pairs if pair.verdict]
    if len(pairs) == 1:
        sentences = [_one_verdict(pairs[0]), _one_pair(pairs[0], wanted)]
    else:
        sentences = [_many_verdicts(verdicts), _many_pairs(pairs, by_distance, overall)]
    if verdicts:
        sentences.append(_ADVICE[prevailing_class(verdicts)])
    else:
        alone = "η and χ alone" if {"eta", "chi"} <= set(wanted) else "These measures alone"
        sentences.append(f"{alone} do not settle the class: ask for the verdict.")
    return " ".join(filter(None, sentences))


def cautions(
    pairs: Sequence[Pair], quantile: float, wanted: Collection[Measure]
) -> Iterator[Caution]:
    unfitted = [pair for pair in pairs if math.isnan(pair.eta.value)] * ("eta" in wanted)
    fitted = [pair for pair in pairs if "eta" not in wanted or not math.isnan(pair.eta.value)]

    def caution(code: str, concerned: Sequence[Pair], text: str) -> Iterator[Caution]:
        if concerned:
            yield Caution(code, f"{_for_pairs(concerned, len(pairs))}: {text}")

    def lacking(name: Measure, estimate: Callable[[Chi], Estimate]) -> tuple[list[Pair], str]:
        asked = fitted if name in wanted else []
        gaps = [(p, c.level) for p in asked for c in p.chi if math.isnan(estimate(c).value)]
        levels = ", ".join(f"{level:g}" for level in sorted({level for _, level in gaps}))
        return list({id(pair): pair for pair, _ in gaps}.values()), levels

    yield from caution(
        "pair_not_fitted",
        unfitted,
        f"there is no η, as fewer than {FEWEST_EXCEEDANCES} shared rows lie above the threshold or "
        "one series is constant where they overlap. Lower the quantile, or leave the pair out.",
    )
    ranks = [name for name in ("spearman", "kendall") if name in wanted and "eta" not in wanted]
    yield from caution(
        "pair_not_fitted",
        [pair for pair in pairs if ranks and math.isnan(getattr(pair, ranks[0]))],
        "there is no rank correlation, as they share no rows or one series is constant where they "
        "overlap. Leave the pair out.",
    )
    yield from caution(
        "few_exceedances",
        [pair for pair in fitted if 0 < pair.exceedances < _FEW_EXCEEDANCES],
        f"η rests on fewer than {_FEW_EXCEEDANCES} exceedances and is rough. Lower the quantile.",
    )
    yield from caution(
        "eta_at_bound",
        [pair for pair in fitted if pair.eta_at_bound],
        "η sits on a bound of its model. At 1 that is usual for strong dependence of either class; "
        "at the lower bound the extremes are independent or avoid each other.",
    )
    concerned, levels = lacking("chi", lambda chi: chi.empirical)
    yield from caution(
        "level_beyond_data",
        concerned,
        f"no value reaches level {levels}, so there is no empirical χ there. The model and "
        "conditional values are extrapolations.",
    )
    concerned, levels = lacking("chi", lambda chi: chi.model)
    yield from caution(
        "level_below_threshold",
        concerned,
        f"level {levels} lies below the threshold of η's model, which gives no χ there. Use the "
        "empirical χ, or lower the quantile."
        if "eta" in wanted
        else f"η's model gives no χ at level {levels}, which lies below its threshold, or too few "
        "rows lie above that. Use the empirical χ, or lower the quantile.",
    )
    concerned, levels = lacking("conditional_chi", lambda chi: chi.conditional)
    yield from caution(
        "no_conditional_chi",
        concerned,
        f"the conditional model gives no χ at level {levels}. It holds from level "
        f"{1 / (1 - quantile):.4g} up, and needs 10 exceedances that differ. Lower the quantile.",
    )
    yield from caution(
        "model_chi_low",
        [pair for pair in fitted if _understated(pair)],
        "the pair looks asymptotically dependent, yet the fitted η is below 1, as ranks bias it. "
        "Far above the threshold the model's χ then runs low: rely on its upper limit, or on the "
        "empirical χ at the highest level that the data reach.",
    )
    unscored = [p for p in pairs if p.verdict and math.isnan(p.verdict.probability_dependence)]
    yield from caution(
        "verdict_not_scored",
        unscored,
        "there is no probability of dependence; `reason` says why. "
        + next((f"{p.verdict.reason}" for p in unscored if p.verdict), ""),
    )
    yield from caution(
        "no_reference_fits",
        [pair for pair in pairs if pair.verdict and _misfit(pair.verdict)],
        "no scored reference fits. The verdict names the nearer class, and its probability "
        "overstates the evidence. Mixed directions or seasons often cause this: filter the data, "
        "read χ over levels, and prefer conditional-extremes, which allows either class.",
    )


def on_data(serial_ignored: bool, coarse: Sequence[str]) -> Iterator[Caution]:
    if serial_ignored:
        yield Caution(
            "serial_dependence_ignored",
            "Consecutive rows are dependent, but `block` is 1: the intervals are too narrow and "
            "the verdict too sure. Leave `block` out.",
        )
    if coarse:
        yield Caution(
            "coarse_ties",
            f"The high values of {listed(coarse)} are coarsely rounded, which biases η and makes "
            "it jump with the threshold. The references share the ties, so trust the verdict "
            "over η.",
        )


def on_intervals(effort: Effort, resamples: int, failed: Ints) -> Iterator[Caution]:
    if effort.has_intervals and not resamples and not effort.default_bootstrap():
        yield Caution(
            "no_intervals",
            "A job this large has no intervals by default. Name fewer `pairs`, or set `bootstrap`.",
        )
    if 0 < resamples < 20:
        yield Caution(
            "few_resamples", f"{resamples} resamples are too few for an interval. Use 100 or more."
        )
    conditional = "conditional_chi" in effort.measures
    if resamples and conditional and not effort.resamples_conditional(resamples):
        yield Caution(
            "conditional_not_resampled",
            "In a job this large the conditional χ has no interval. For one, name fewer `pairs`.",
        )
    if failed.any() and "eta" in effort.measures:
        yield Caution(
            "failed_resamples",
            f"η could not be fitted in up to {failed.max()} of {resamples} resamples, for "
            f"{np.count_nonzero(failed):,} of {len(failed):,} pairs; its intervals leave those "
            "out. If that is more than a few per cent, lower the quantile.",
        )


def _understated(pair: Pair) -> bool:
    dependent = pair.verdict is not None and pair.verdict.class_ == "asymptotic_dependence"
    far = any(chi.level > 3 * pair.threshold for chi in pair.chi)
    return dependent and far and pair.eta.value < 1


def _misfit(verdict: Verdict) -> bool:
    return verdict.best_reference is not None and not verdict.fits_reference


def _for_pairs(pairs: Sequence[Pair], total: int) -> str:
    names = "; ".join(f"'{pair.x}' and '{pair.y}'" for pair in pairs[:3])
    if len(pairs) <= 3:
        return f"For {names}"
    return f"For {len(pairs):,} of {total:,} pairs ({names}; …)"


def _one_verdict(pair: Pair) -> str:
    verdict, both = pair.verdict, f"'{pair.x}' and '{pair.y}'"
    if verdict is None:
        return ""
    if verdict.best_reference is None:
        opening = "have no verdict" if verdict.class_ == "inconclusive" else "rise and fall as one"
        return f"{both} {opening}. {verdict.reason}"
    probability = verdict.probability_dependence
    chance = (
        "above 0.99" if probability > 0.99 else "below 0.01" if probability < 0.01 else None
    ) or f"{probability:.2f}"
    finding = {
        "asymptotic_dependence": f"{both} look asymptotically dependent",
        "asymptotic_independence": f"{both} look asymptotically independent",
        "inconclusive": f"The data do not settle whether the extremes of {both} come together",
    }[verdict.class_]
    family = FAMILIES[verdict.best_reference].title
    fit = "" if verdict.fits_reference else ", though no reference fits"
    return f"{finding} (probability of dependence {chance}; nearest reference {family}{fit})."


def _one_pair(pair: Pair, wanted: Collection[Measure]) -> str:
    stated = {"Spearman's ρ": pair.spearman}
    if not {"spearman", "eta"} <= set(wanted):
        stated["Kendall's τ"] = pair.kendall
    figures = [f"{name} is {value:.2f}" for name, value in stated.items() if not math.isnan(value)]
    figures += [f"η is {with_interval(pair.eta, '.2f')}"] * ("eta" in wanted)
    clauses = [" and ".join(figures)] * bool(figures)
    for chi in pair.chi:
        estimate = chi.empirical if "chi" in wanted else chi.conditional
        if not math.isnan(estimate.value):
            clauses.append(
                f"{'when' if figures else 'When'} one is at a 1-in-{chi.level:g} level or above, "
                f"so is the other with probability {with_interval(estimate, '.2f')}"
            )
            break
    return "; ".join(clauses) + "." if clauses else ""


def _many_verdicts(verdicts: Sequence[Verdict]) -> str:
    if not verdicts:
        return ""
    counts = Counter(verdict.class_ for verdict in verdicts)
    misfits = sum(map(_misfit, verdicts))
    return (
        f"Of {len(verdicts):,} pairs, asymptotically dependent: "
        f"{counts['asymptotic_dependence']:,}; asymptotically independent: "
        f"{counts['asymptotic_independence']:,}; inconclusive: {counts['inconclusive']:,}."
    ) + (f" No reference fits {misfits:,} of them." if misfits else "")


def _many_pairs(pairs: Sequence[Pair], by_distance: Sequence[Group], overall: Group) -> str:
    medians = {"Spearman's ρ": overall.spearman.median, "η": overall.eta.median}
    if any(map(math.isnan, medians.values())):
        medians["Kendall's τ"] = spread([pair.kendall for pair in pairs]).median
        chi = f"χ({pairs[0].chi[0].level:g})"
        medians[chi] = overall.chi[0].median
        medians[f"conditional {chi}"] = spread([p.chi[0].conditional.value for p in pairs]).median
    figures = [f"{name} {value:.2f}" for name, value in medians.items() if not math.isnan(value)]
    text = f"The median pair has {' and '.join(figures)}." if figures else ""
    known = [group for group in by_distance if not math.isnan(group.chi[0].median)]
    if len(known) < 2:
        return text
    near, far = (
        f"{group.chi[0].median:.2f} at {group.distance_km.median:,.4g} km"
        for group in (known[0], known[-1])
    )
    return f"{text} χ({pairs[0].chi[0].level:g}) goes from {near} to {far}."
