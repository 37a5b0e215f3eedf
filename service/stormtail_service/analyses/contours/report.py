"""The tables and the method of a contours job."""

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
