"""The tables and the method of a contours job."""

import math
from collections.abc import Iterator

from stormtail_service.analyses import literature
from stormtail_service.analyses.contours.models import ContoursRequest, ContoursResult
from stormtail_service.analyses.contract import Finished, Method, Sheet
from stormtail_service.analyses.drawing import cells, headings
from stormtail_service.analyses.margins.method import PREDICTIVE
from stormtail_service.analyses.predictions.report import DRAWS

Job = Finished[ContoursRequest, ContoursResult]

_CURVES = {
    "direct_sampling": (
        "In each of 96 directions a line cuts off probability p. The contour bounds the points "
        "that lie inside every such line, so it is convex, and suits a load that is linear near "
        "its design point."
    ),
    "joint_exceedance": (
        "At each point of the contour, both columns are exceeded together with probability p. It "
        "suits a failure that needs both to be large; a load that adds the two is exceeded more "
        "often than its value on this contour suggests."
    ),
    "iform": (
        "The contour is a sphere of radius Φ⁻¹(1 − p) among independent normals, taken through the "
        "Rosenblatt transform. Each tangent there cuts off p, and so several times p lies outside."
    ),
    "isorm": (
        "The contour is the sphere among independent normals that leaves p outside, taken through "
        "the Rosenblatt transform."
    ),
    "highest_density": "The contour bounds the smallest region that leaves p outside.",
}
_DNV = (
    "Wave height is a three-parameter Weibull variable, fitted by {}. Given it, a period is "
    "lognormal and a wind speed Weibull, with the curves of DNV-RP-C205 fitted to bins of 0.5 m."
)
_MODELS = {
    "tail": (
        "The first variable, or the wave height, is as observed up to the threshold of its storm "
        "peaks. Beyond it follows their generalised Pareto tail, times a storm's rows "
        "above each level. Given it, each other variable, or a period's log, is a skewed normal "
        "fitted in bins, whose centre goes on in a straight line past the highest."
    ),
    "dnv": _DNV.format("moments"),
    "dnv_ml": _DNV.format("maximum likelihood"),
    "omae2020": (
        "Wind speed, or else wave height, is an exponentiated Weibull variable, fitted by weighted "
        "least squares. So is wave height given wind speed, and a period given wave height is "
        "lognormal, with the curves of Haselsteiner et al. (OMAE 2020) fitted to bins."
    ),
}


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    if job.request.load is not None:
        yield Sheet(
            "design_points",
            "The greatest load on each contour, and the load's own return level",
            ["period", *result.columns, *headings("load", "load_return_level"), "predictive_load"],
            lambda: (
                [
                    contour.period,
                    *(contour.design_point.values[name].value for name in result.columns),
                    *cells(contour.design_point.load),
                    *cells(contour.load_return_level),
                    contour.predictive_load,
                ]
                for contour in result.contours
                if contour.design_point is not None
            ),
        )
    if result.contours[0].design_points:
        yield Sheet(
            "sea_states",
            "Design points: where each column is largest, and down both sides of each contour",
            [
                *("period", "point", *headings(*result.columns)),
                *(f"{name}_predictive" for name in result.columns),
            ],
            lambda: (
                [
                    *(contour.period, at.name),
                    *(cell for name in result.columns for cell in cells(at.values[name])),
                    *((at.predictive or {}).get(name) for name in result.columns),
                ]
                for contour in result.contours
                for at in contour.design_points
            ),
        )
    yield Sheet(
        "extents",
        "The largest value of each column on each contour",
        ["period", "column", *headings("largest"), "predictive"],
        lambda: (
            [
                contour.period,
                name,
                *(
                    curve[:, j].max() if curve is not None and len(curve) else None
                    for curve in (contour.points, contour.lower, contour.upper, contour.predictive)
                ),
            ]
            for contour in result.contours
            for j, name in enumerate(result.columns)
        ),
    )
    if result.contours[0].outside:
        yield Sheet(
            "outside",
            "The rows and storms outside each contour",
            ["period", "record", "rows", "storms", "expected_rows", "predictive_storms"],
            lambda: (
                [each.period, name, at.rows, at.storms, at.expected_rows, at.predictive_storms]
                for each in result.contours
                for name, at in (("fitted", each.outside), ("holdout", each.holdout_outside))
                if at is not None
            ),
        )
    yield Sheet(
        "contours",
        "The points of each contour and of its limits",
        ["period", "curve", *result.columns],
        lambda: (
            [contour.period, name, *point]
            for contour in result.contours
            for name, curve in (
                ("estimate", contour.points),
                ("lower", contour.lower),
                ("upper", contour.upper),
                ("predictive", contour.predictive),
            )
            if curve is not None
            for point in curve
        ),
        in_report=False,
    )


def method(job: Job) -> Method:
    request, rate = job.request, job.result.events_per_year
    paragraphs = [
        f"With {rate:.4g} events a year, a return period T is a probability p = 1/({rate:.4g}·T) "
        f"per event. {_CURVES[request.method]}",
    ]
    paragraphs += [
        f"No sea of the contours has a steepness 2πHs/(gT²) over {limit:.3g}, with '{name}' for T."
        for name, limit in job.result.steepness_limits.items()
        if math.isfinite(limit)
    ]
    if request.model is not None:
        return Method(
            [*paragraphs, *_of_sea_states(job)], [literature.COLES] * (request.model == "tail")
        )
    paragraphs += [
        f"The joint distribution is the data themselves up to their {request.quantile} quantile, "
        "counted from either end. Beyond that it is split by which column is furthest out on the "
        "Laplace scale, and each part is importance-sampled from its own conditional extremes "
        "fit. The sample is rescaled to have exactly the fitted margins. Lower tails are GPDs too, "
        "and a column that was never negative stays so.",
    ]
    if request.bootstrap:
        paragraphs.append(
            f"Limits are {100 * request.confidence:g}% percentile limits in each direction, from "
            f"{request.bootstrap} resamples of rows (blocks of rows, if they are serially "
            f"dependent). {DRAWS}"
        )
    if job.result.contours[0].predictive is not None:
        paragraphs.append(
            f"The predictive contour maps the same storms through predictive margins. {PREDICTIVE}"
        )
    direct = request.method == "direct_sampling"
    return Method(paragraphs, [literature.HUSEBY] * direct + [literature.HEFFERNAN_TAWN])


def _of_sea_states(job: Job) -> Iterator[str]:
    request = job.request
    stated = ", ".join(f"{name} {value:.4g}" for name, value in job.result.parameters.items())
    yield _MODELS[request.model or "tail"] + (f" Its parameters are: {stated}." if stated else "")
    if request.bootstrap:
        yield (
            f"Limits are {100 * request.confidence:g}% limits from {request.bootstrap} resamples "
            "of blocks of rows"
            + (", each with a draw of the tail from its posterior." if request.margins else ".")
        )
    if job.result.contours[0].predictive is not None:
        yield f"The predictive contour takes the predictive tail. {PREDICTIVE}"
