"""Reasons to doubt a max-stable fit, and its summary in words."""

from collections.abc import Iterator, Sequence

import numpy as np

from stormtail.base.results import Caution, Estimate
from stormtail.base.sample import Sample
from stormtail.dependence.maxstable.estimation import Estimation, Study
from stormtail.dependence.maxstable.likelihood import censoring_level
from stormtail.dependence.maxstable.results import Bin, Ellipse, Ranked, Transect, VerdictCount
from stormtail.dependence.maxstable.specification import Model

_FEW_EXCEEDANCES = 30
_LARGEST_MISFIT = 0.1
_BOUND_ADVICE = {
    "smooth": "At 2 the field is as smooth as the model allows (Brown-Resnick is then Smith); at "
    "0.05 dependence hardly changes with distance. Fix it, or choose another model.",
    "dof": "At 100 the extremal-t is in effect Brown-Resnick, which has one parameter fewer. "
    "Fit that, or fix `dof`.",
}


def about_data(sample: Sample, study: Study, left_out: int) -> Iterator[Caution]:
    exceeds = study.laplace > censoring_level(study.censoring_quantile)
    counts = exceeds.sum(axis=0)
    if np.median(counts) < _FEW_EXCEEDANCES:
        yield Caution(
            "few_exceedances",
            f"A typical site has only {np.median(counts):.0f} uncensored values, so estimates are "
            "biased and intervals too narrow. Lower `censoring_quantile`, or send more rows.",
        )
    examined = np.unique(np.linspace(0, len(counts) - 1, 10).astype(int))
    distinct = np.median([len(np.unique(sample.values[exceeds[:, j], j])) for j in examined])
    if distinct < min(10, np.median(counts) / 3):
        yield Caution(
            "heavy_ties",
            f"A typical site's uncensored values take only {distinct:.0f} distinct levels, while "
            "the likelihood takes them as continuous. Use unrounded data if there are any.",
        )
    if left_out:
        yield Caution(
            "pairs_left_out",
            f"{left_out:,} pairs are left out, because their sites are at the same place or have "
            "fewer than two rows in common.",
        )


def about_fit(fit: Estimation) -> Iterator[Caution]:
    parameters = fit.model.process(fit.point).parameters
    if fit.status == "not_converged":
        yield Caution(
            "not_converged",
            "The search for the maximum did not converge. The parameters are where it stopped and "
            "have no errors: do not use them. Fix a parameter, or choose a simpler model.",
        )
    if fit.status == "not_identified":
        yield Caution(
            "not_identified",
            "The data do not determine the parameters: very different values fit as well, so there "
            "are no errors, intervals or CLIC. The sites may be too few, or so far apart as to be "
            "independent. Fix a parameter, or choose a simpler model.",
        )
    for name in fit.on_bound:
        advice = _BOUND_ADVICE.get(name, "The model does not suit these sites; choose another.")
        yield Caution(
            "on_bound",
            f"`{name}` ended on its bound, at {parameters[name]:.4g}. It has no interval, and the "
            f"others' take it as known. {advice}",
        )


def about_model(
    model: Model, bins: Sequence[Bin], verdicts: VerdictCount | None
) -> Iterator[Caution]:
    overall = [each for each in bins if each.bearing_deg is None]
    gaps = [each.theta_model - min(each.theta_empirical, 2.0) for each in overall]
    if np.average(np.abs(gaps), weights=[each.pairs for each in overall]) > _LARGEST_MISFIT:
        worst = overall[int(np.argmax(np.abs(gaps)))]
        yield Caution(
            "poor_fit",
            f"The fitted extremal coefficient strays from the madogram's: {worst.theta_model:.2f} "
            f"against {worst.theta_empirical:.2f} at {worst.distance_km:.4g} km. "
            "Use `compare` to try other models.",
        )
    if verdicts and (against := _contradicting(model, verdicts)):
        judged = sum(vars(verdicts).values())
        consequence = (
            "dependent, but an inverted model is independent in the limit: it will understate "
            "joint extremes, which is unsafe. Fit it without `inverted`."
            if model.inverted
            else "independent, but a max-stable model is dependent at every level: it will "
            "overstate joint extremes. Set `inverted`, or use sce."
        )
        yield Caution(
            "verdict_contradicts_model",
            f"The diagnostics find {against} of {judged} pairs asymptotically {consequence}",
        )


def _contradicting(model: Model, verdicts: VerdictCount) -> int:
    """The pairs of the other class, if they outnumber the model's and are a quarter of all."""
    dependent, independent = verdicts.asymptotic_dependence, verdicts.asymptotic_independence
    against, agreeing = (dependent, independent) if model.inverted else (independent, dependent)
    return against * (against > agreeing and 3 * against >= agreeing + verdicts.inconclusive)


def about_others(comparison: Sequence[Ranked], transects: Sequence[Transect]) -> Iterator[Caution]:
    doubtful = [
        f"{each.title} ({each.status})" for each in comparison if each.status != "converged"
    ]
    if doubtful:
        yield Caution(
            "comparison_incomplete",
            f"Not every model compared has a regular maximum: {', '.join(doubtful)}. On a bound "
            "CLIC is approximate; otherwise there is none.",
        )
    failed = sum(transect.status != "converged" for transect in transects)
    if failed:
        yield Caution(
            "transect_not_fitted",
            f"{failed} of {len(transects)} transects have no estimate; see each one's `status`.",
        )


def summarise(
    fit: Estimation,
    study: Study,
    near: tuple[float, Sequence[Estimate]],
    ellipse: Ellipse | None,
    comparison: Sequence[Ranked],
    verdicts: VerdictCount | None,
) -> str:
    """`near` is the reference distance, and θ there at each bearing."""
    model, quantile = fit.model, study.censoring_quantile
    rows, sites = study.laplace.shape
    data = "block maxima" if quantile is None else f"events censored at the {quantile:g} quantile"
    text = f"The {model.title} model, fitted to {rows:,} {data} at {sites} sites, "
    if not fit.usable:
        problem = "did not converge" if fit.status == "not_converged" else "is not determined"
        return f"{text}{problem}. Do not use its parameters."
    if fit.on_bound:
        text += f"ended on the bound of {' and '.join(fit.on_bound)}, so treat it with care. It "
    distance, thetas = near
    values = sorted(1 / each.value if model.inverted else 2 - each.value for each in thetas)
    if model.inverted:
        span = " to ".join(dict.fromkeys(f"{value:.2f}" for value in (values[0], values[-1])))
        text += (
            f"gives η = {span} at {distance:.3g} km: extremes there come together less and less "
            "often as the level rises."
        )
    else:
        span = " to ".join(dict.fromkeys(f"{value:.0%}" for value in (values[0], values[-1])))
        text += (
            f"gives an extreme at one site a {span} chance of being matched {distance:.3g} km away."
        )
    if ellipse:
        bearing = ellipse.bearing_deg
        text += (
            f" Dependence reaches {ellipse.ratio.value:.2f} times as far along the bearing "
            f"{bearing.value:.0f}° as across it"
        )
        text += (
            ", but that bearing is poorly determined."
            if bearing.upper - bearing.lower > 90
            else "."
        )
    if verdicts and _contradicting(model, verdicts):
        error = "understate" if model.inverted else "overstate"
        text += (
            f" The diagnostics contradict this class of model, so it will {error} joint extremes."
        )
    if comparison:
        text += f" Of {len(comparison)} models, CLIC prefers the {comparison[0].title}."
    return text
