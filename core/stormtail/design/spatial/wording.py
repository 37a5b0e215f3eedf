"""Spatial risk in words: the summary and the warnings."""

import math
from collections.abc import Iterator, Mapping, Sequence

from stormtail.base.results import Caution
from stormtail.base.wording import listed, not_for_design, plain, with_interval, years
from stormtail.dependence.fitted import FittedModel
from stormtail.design.failure.assessment import Demands
from stormtail.design.failure.results import MethodEstimate, StructureFindings
from stormtail.design.failure.wording import about_structure
from stormtail.design.loads.structure import Structure
from stormtail.design.spatial.results import SpatialRisk
from stormtail.margins.draws import FittedMargin, FittedRanks
from stormtail.margins.tail import FittedTail
from stormtail.margins.wording import column_cautions

ONLY_METHOD = "It is the one method that takes its storms from a fitted dependence model."
ZERO = "No simulated storm reaches the region in any draw of the margins and dependence."

_FEWEST_DRAWS = 10
_FEWEST_HITS = 25
_LONGEST_DESCRIPTION = 80
_GRAVE = {
    "not_converged": "a fit has not converged",
    "maximum_not_found": "the fit's maximum was not found",
    "verdict_contradicts_model": "the verdict contradicts the fit's class of dependence",
    "end_point_below_data": "a fitted tail ends below the largest value seen",
}


def summarise(
    structure: Structure,
    estimate: MethodEstimate,
    spatial: SpatialRisk,
    findings: StructureFindings,
    demands: Demands,
    fits: Mapping[str, FittedMargin],
    warnings: Sequence[Caution],
) -> tuple[str, str]:
    """The summary, and the sentence in it that says what to design to."""
    yearly, what = not math.isnan(demands.rate), structure.held().description
    what = what if len(what) <= _LONGEST_DESCRIPTION else f"{what[:_LONGEST_DESCRIPTION]}…"
    scale, unit = (demands.rate, "a year") if yearly else (1.0, "a storm")
    figure, design = estimate.per_year if yearly else estimate.per_event, "the first figure"
    if not figure.value:
        text = f"Failure ({what}) is estimated at 0, which means too rare to tell. {ZERO}"
        design = "the value under perfect dependence"
    elif yearly:
        period = years(float(f"{estimate.return_period.value:.2g}"))
        text = (
            f"Failure ({what}) is expected {with_interval(figure, '.2g')} times a year, or once in "
            f"{period} years."
        )
    else:
        text = f"Failure ({what}) has a probability of {with_interval(figure, '.2g')} a storm."
    perfect, independent = (
        "too little to simulate" if math.isnan(each) else f"{plain(scale * each)} {unit}"
        for each in (spatial.perfect_dependence, spatial.independence)
    )
    text += f" Perfect dependence would give {perfect}, and independence {independent}."
    name, site = max(spatial.sites.items(), key=lambda each: each[1].share)
    if len(spatial.sites) > 1 and site.share > 0:
        text += f" The largest share, {site.share:.1%}, is that of '{name}'."
    if (limit := estimate.target_limit) and demands.target and math.isfinite(limit.value):
        target = demands.target * demands.rate
        text += f" The limit that meets {target:g} a year is {with_interval(limit, '.4g')}."
        design = f"a limit of {limit.value:.4g}"
    climates = {n: f.change for n, f in fits.items() if isinstance(f, FittedTail) and f.change}
    more, solved = about_structure(structure, findings, demands.life, demands.confidence, climates)
    advice = (
        f"Design to {solved or design}: it allows for all that the fit leaves uncertain."
        if figure.value
        else f"Design to {design}."
    )
    doubt = not_for_design(warnings, _GRAVE)
    return (f"{doubt}{text}{more}", doubt.strip()) if doubt else (f"{text}{more} {advice}", advice)


def cautions(
    spatial: SpatialRisk,
    estimate: MethodEstimate,
    fits: Mapping[str, FittedMargin],
    model: FittedModel,
    near_threshold: bool,
    hits: float,
    events_per_year: float | None,
    counted: bool,
) -> Iterator[Caution]:
    if not estimate.per_event.value:
        yield Caution("zero_probability", f"{ZERO} That is too small to tell, not impossible.")
    elif hits < _FEWEST_HITS:
        yield Caution(
            "few_simulated_hits",
            "Few simulated storms fail, so the probability is good only to its order of magnitude. "
            "For a count of sites, `predictions` with `joint` simulates more closely.",
        )
    if near_threshold:
        yield Caution(
            "near_threshold",
            "Some failures at a limit asked about come from storms in which no site is above the "
            "fit's threshold. The fit does not model those, so that figure is rough. Fit with a "
            "lower quantile.",
        )
    if spatial.dependence_draws < _FEWEST_DRAWS:
        yield Caution(
            "dependence_taken_as_known",
            f"Only {spatial.dependence_draws} draws of the dependence were used, so the intervals "
            "are too narrow. Fit again with `bootstrap` at 50 or more, or take fewer sites.",
        )
    if estimate.failed_resamples:
        yield Caution(
            "failed_resamples",
            f"{estimate.failed_resamples} of {spatial.draws} draws gave no storms, and are left "
            "out.",
        )
    own = dict(zip(model.names, model.columns, strict=True))
    if ranked := [name for name in fits if isinstance(own[name], FittedRanks)]:
        yield Caution(
            "margins_extended",
            f"The fit's margins are empirical for {listed(ranked)}, and cannot pass the largest "
            "value seen. Each was given the GPD tail that `margins` would fit.",
        )
    changed = {
        name: ["prior_conflict"] * fit.contradicts_prior()
        + ["rise_unit"] * ("rise_unit" in fit.doubts)
        for name, fit in fits.items()
        if fit is not own[name] and isinstance(fit, FittedTail)
    }
    yield from column_cautions(changed)
    if events_per_year is None:
        yield Caution(
            "no_event_rate",
            "Yearly figures are null, since the number of events a year is not known. Give "
            "`events_per_year`.",
        )
    if not counted:
        yield Caution(
            "record_not_counted",
            "The fit's data are not at hand, so `observed_failures` is 0 without a count.",
        )
