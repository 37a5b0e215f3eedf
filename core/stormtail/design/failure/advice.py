"""Which method suits the data and the region, and the answer in words."""

import math
from collections.abc import Mapping, Sequence

from stormtail.base.results import Caution, Estimate
from stormtail.base.wording import level_digits, listed, not_for_design
from stormtail.design.failure.methods import dispensable_columns
from stormtail.design.failure.model import Method
from stormtail.design.failure.results import MethodEstimate
from stormtail.design.failure.storms import Storms
from stormtail.diagnostics.results import DependenceClass, PairVerdict

_FINDINGS: dict[DependenceClass | None, str] = {
    "asymptotic_dependence": "The variables are asymptotically dependent",
    "asymptotic_independence": "The variables are asymptotically independent",
    "inconclusive": "The data do not settle one class of dependence for all the variables",
    None: "The class of dependence was not examined",
}
_MERITS: dict[Method, str] = {
    "shift": "shift extrapolates under asymptotic dependence without assuming its form",
    "logistic": "logistic is a model of asymptotic dependence",
    "structure_variable": "structure_variable needs no model of dependence",
    "ledford_tawn": "ledford_tawn allows for asymptotic independence",
    "conditional_extremes": "conditional_extremes holds in either class, for any region",
}
_GRAVE = {
    "no_suitable_method": "no method that ran suits the problem",
    "margins_mismatch": "a margin that was given does not describe these storms",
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
    lesser: Sequence[str],
) -> dict[Method, str]:
    """The methods whose assumptions are known not to fit, each with the reason."""
    reasons: dict[Method, str] = {}
    if found == "asymptotic_independence":
        reasons["shift"] = reasons["logistic"] = (
            "It assumes asymptotic dependence, and the verdict is independence: expect it to "
            "overstate the probability."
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
    return reasons


def recommend(
    estimates: Mapping[Method, MethodEstimate], found: DependenceClass | None, width: int
) -> tuple[Method, str]:
    """The first suitable method in the order for that class, passing over estimates of 0."""
    order: list[Method] = ["conditional_extremes", "structure_variable", "shift", "logistic"]
    if found == "asymptotic_dependence":
        order = ["shift", "logistic", "conditional_extremes", "structure_variable"]
    ranked = [method for method in (*order, "ledford_tawn") if method in estimates]
    suitable = [method for method in ranked if not estimates[method].unsuitable_reason]
    if not suitable:
        fault = estimates[ranked[0]].unsuitable_reason
        return ranked[0], f"No method that ran suits this problem; {ranked[0]} is nearest. {fault}"
    best = next((method for method in suitable if estimates[method].per_event.value), suitable[0])
    finding = "The region has one variable" if width == 1 else _FINDINGS[found]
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
) -> str:
    chosen = estimates[best]
    yearly = not math.isnan(chosen.per_year.value)
    figure, unit = (chosen.per_year, "a year") if yearly else (chosen.per_event, "a storm")
    opening = f"By the recommended method, {best}, failure ({_short(storms.region.description)})"
    doubt = not_for_design(warnings, _GRAVE)
    if figure.value == 0:
        text = (
            f"{opening} is estimated at 0, but up to {figure.upper:.2g} {unit} cannot be ruled "
            f"out{'' if doubt else ': design on that upper limit'}. {chosen.zero_reason}"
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
    if 0 < 100 * figure.value < figure.upper and not doubt:
        text += " The data bound it only loosely from above: design on the upper limit."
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
    return doubt + text


def _limits(estimate: Estimate, confidence: float, digits: int) -> str:
    if math.isnan(estimate.upper):
        return ""
    return (
        f" ({100 * confidence:g}% interval {estimate.lower:.{digits}g} to "
        f"{estimate.upper:.{digits}g})"
    )


def _short(text: str) -> str:
    return text if len(text) <= 80 else text[:79] + "…"
