"""The tables and the method of still water levels."""

from collections.abc import Iterator

from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Method, Sheet
from stormtail_service.analyses.drawing import cells, headings, unpack
from stormtail_service.analyses.margins.method import PREDICTIVE, RISE
from stormtail_service.analyses.still_water_levels.request import Job

_ALLOWED = {
    "trend": "The linear trend of the mean high water is removed first, which brings the record to "
    "its last year; the trend's error comes from the scatter of the yearly means.",
    "nodal_cycle": "The peaks are those predicted for a whole nodal cycle of 18.6 years or, "
    "failing a prediction, the record's own, with each part of a whole cycle weighted alike.",
    "season": "Each month's tides meet that month's surges; above the threshold, the months share "
    "one tail in proportion to their exceedances.",
    "clustering": "Tides above a level within two days are one storm. Their ratio is taken from "
    "the record, as far as 40 storms reach, and goes to 1 at the highest water seen.",
}


def tables(job: Job) -> Iterator[Sheet]:
    result, surge, curve = job.result, job.result.surge, job.result.return_curve
    methods = {"joint_probability": result.return_levels, "direct": result.direct}
    yield Sheet(
        "return_levels",
        "Still water levels, and those of a direct fit",
        ["method", "period", *headings("level"), "predictive"],
        lambda: (
            [name, row.period, *cells(row.level), row.predictive]
            for name, rows in methods.items()
            for row in rows
        ),
    )
    yield Sheet(
        "surge_tail",
        "The tail of the skew surge",
        ["threshold", "exceedances", *headings("scale", "shape"), "extremal_index"],
        lambda: [
            [
                *(surge.threshold, surge.exceedances, *cells(surge.scale), *cells(surge.shape)),
                result.extremal_index,
            ]
        ],
    )
    if result.effects:
        yield Sheet(
            "allowances",
            "What each allowance adds to each level",
            ["allowance", "period", "change"],
            lambda: ([each.allowance, each.period, each.change] for each in result.effects),
        )
    yield Sheet(
        "return_curve",
        "The return-level curve",
        ["period", *headings("level"), "predictive"],
        lambda: zip(curve.period, *unpack(curve.level), curve.predictive, strict=True),
        in_report=False,
    )


def method(job: Job) -> Method:
    request = job.request
    paragraphs = [
        "The yearly rate above a level z is the tides a year times the mean, over predicted peaks, "
        "of the probability that the skew surge passes z less the peak. The surge's law is as "
        "observed up to a threshold, and generalised Pareto above; it is taken not to depend on "
        "the tide's height, which is tested.",
        " ".join(dict.fromkeys(_ALLOWED[each.allowance] for each in job.result.effects))
        or "Every row is taken as it is.",
        "Levels are likelihood estimates, with the intervals of a flat prior."
        if request.prior == "none"
        else f"Levels are posterior medians, with equal-tailed intervals. {PREDICTIVE}",
        "The direct fit is a generalised Pareto tail of the storms' highest waters, with the same "
        "prior, trend and rise.",
    ]
    if request.basis == "annual_maximum":
        paragraphs.append("The T-year level is here the 1 − 1/T quantile of the annual maximum.")
    if request.at and request.at.rise is not None:
        paragraphs.append(RISE)
    return Method(paragraphs, [literature.BATSTONE, literature.COLES])
