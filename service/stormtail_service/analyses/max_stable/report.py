"""The tables and method text of a max-stable fit."""

from collections.abc import Iterator, Sequence

import numpy as np

from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Finished, Method, Sheet
from stormtail_service.analyses.drawing import cells, headings
from stormtail_service.analyses.max_stable.request import MaxStableRequest, MaxStableResult

Job = Finished[MaxStableRequest, MaxStableResult]

UNITS = {"cov11": "km²", "cov12": "km²", "cov22": "km²", "range": "km"}
_RANKED = ("model", "inverted", "anisotropic", "status", "deviance", "clic", "delta_clic")
_PARAMETERS = ("range", "cov11", "cov12", "cov22", "smooth", "dof")
_BINNED = ("distance_km", "bearing_deg", "pairs", "theta_empirical", "theta_model")
_PAIRED = ("x", "y", "n", "distance_km", "bearing_deg", "nu", "theta", *_BINNED[-2:])
_PLACE = ("name", "bearing_deg", "offset_km", "length_km", "status")


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    yield Sheet(
        "parameters",
        "The parameters. The second standard error, like the interval, allows for the margins.",
        ["parameter", "unit", "value", "lower", "upper", "standard_error", "with_margins"],
        lambda: _parameter_rows(result),
    )
    if result.comparison:
        used = [n for n in _PARAMETERS if any(n in each.parameters for each in result.comparison)]
        yield Sheet(
            "comparison",
            "The models ranked by CLIC, best first.",
            [*_RANKED, *used],
            lambda: (
                [*_pick(each, _RANKED), *(cells(each.parameters.get(name))[0] for name in used)]
                for each in result.comparison
            ),
        )
    yield Sheet(
        "extremal_coefficient",
        "The fitted extremal coefficient against distance.",
        ["bearing_deg", "distance_km", *headings("theta")],
        lambda: (
            [curve.bearing_deg, point.distance_km, *cells(point.theta)]
            for curve in result.extremal_coefficient
            for point in curve.points
        ),
        in_report=False,
    )
    yield Sheet(
        "orientations",
        f"σ(φ), and the extremal coefficient at {result.reference_distance_km:.4g} km, by bearing.",
        ["bearing_deg", *headings("sigma_km", "theta")],
        lambda: (
            [each.bearing_deg, *cells(each.sigma_km), *cells(each.theta)]
            for each in result.orientations
        ),
        in_report=False,
    )
    if result.transects:
        yield Sheet(
            "transects",
            "Fits along single lines of sites.",
            [*_PLACE, "sites", *headings("sigma_km", "theta")],
            lambda: (
                [*_pick(each, _PLACE), len(each.columns), *cells(each.sigma_km), *cells(each.theta)]
                for each in result.transects
            ),
            in_report=len(result.transects) <= 20,
        )
    yield Sheet(
        "madogram_bins",
        "The madogram's extremal coefficient and the model's, by distance and direction.",
        _BINNED,
        lambda: (_pick(each, _BINNED) for each in result.madogram_bins),
        in_report=False,
    )
    yield Sheet(
        "madogram",
        "Each pair's F-madogram and extremal coefficients.",
        _PAIRED,
        lambda: zip(
            *(np.asarray(getattr(result.madogram, name), object) for name in _PAIRED), strict=True
        ),
        in_report=False,
    )


def method(job: Job) -> Method:
    request, quantile = job.request, job.result.censoring_quantile
    likelihood = (
        "The rows are taken as block maxima, and each pair contributes its density."
        if quantile is None
        else f"Values up to the {quantile:g} quantile are censored: with F = exp(−V), a pair "
        "contributes the mixed derivative of F, one derivative, or F itself, as both, one or "
        "neither of its values exceed."
    )
    errors = (
        f"The covariance comes from {request.bootstrap} resamples of whole storms, each with its "
        "margins fitted anew and one Newton step from the estimate."
        if request.bootstrap
        else "The covariance is a sandwich of the true Hessian and each event's score, to which "
        "the event's effect on the estimated margins is added."
    )
    paragraphs = [
        f"The {request.as_model().title} process is fitted on unit Fréchet margins by composite "
        f"likelihood, summed over {job.result.pairs_used:,} pairs of sites. {likelihood}",
        f"{errors} Margins with a posterior add the spread of the estimate over draws from it. "
        "CLIC is the deviance plus twice the trace of the scores' covariance times the inverse "
        "Hessian.",
        "The extremal coefficient θ runs from 1, for perfect dependence, to 2, for independence; "
        "for an inverted model it is 1/η. It is set beside the F-madogram's, censored as the fit "
        "is. σ(φ) is the distance in direction φ at which the scaled distance is 1.",
    ]
    references = [literature.ROSS, literature.KERESZTURI]
    if job.result.convergence:
        paragraphs.append(
            f"The posterior is sampled by {request.chains} adaptive Metropolis chains of "
            f"{request.iterations:,} draws, on the composite likelihood with its curvature "
            "adjusted to that covariance. The prior is uniform in the logarithms of the ranges "
            "and degrees of freedom, in smooth, and in the inverse tanh of Σ's correlation."
        )
        references.append(literature.ROBERTS)
    return Method(paragraphs, references)


def _parameter_rows(result: MaxStableResult) -> Iterator[list[object]]:
    for name, estimate in result.parameters.items():
        errors = (result.standard_errors[name], result.standard_errors_with_margins[name])
        yield [name, UNITS.get(name), *cells(estimate), *errors]
    for name, estimate in vars(result.ellipse).items() if result.ellipse else ():
        unit = {"km": "km", "deg": "degrees"}.get(name.rpartition("_")[2])
        yield [name, unit, *cells(estimate), None, None]


def _pick(row: object, names: Sequence[str]) -> list[object]:
    return [getattr(row, name) for name in names]
