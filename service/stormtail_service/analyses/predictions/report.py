"""The tables and the method of a predictions job."""

from collections.abc import Iterator

from stormtail.design.predictions.results import (
    Frequency,
    JointExceedance,
)
from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Finished, Method, Sheet
from stormtail_service.analyses.drawing import cells, headings
from stormtail_service.analyses.predictions.request import PredictionsRequest
from stormtail_service.analyses.predictions.result import PredictionsResult

Job = Finished[PredictionsRequest, PredictionsResult]

DRAWS = (
    "Each has its own margins, drawn together from their posteriors; in a conditional extremes "
    "fit, a pair is asymptotically dependent in a share of them equal to the verdict's probability."
)
_RARITY = headings("exceedance_probability", "return_period")


def assumptions(joint: JointExceedance) -> dict[str, Frequency]:
    return {
        "perfect dependence": joint.perfect_dependence,
        "fit": joint,
        "independence": joint.independence,
    }


def tables(job: Job) -> Iterator[Sheet]:
    result, joint = job.result, job.result.joint
    if result.responses:
        baselines = ["perfect_dependence", "independence"]
        yield Sheet(
            "quantiles",
            "Quantiles of the other columns, given the condition",
            [
                "column",
                "probability",
                *headings("level"),
                *baselines,
                "return_period",
                "predictive",
            ],
            lambda: (
                [
                    *(name, q.probability, *cells(q.level)),
                    *(q.perfect_dependence.value, q.independence.value, q.return_period.value),
                    q.predictive,
                ]
                for name, response in result.responses.items()
                for q in response.quantiles
            ),
        )
        yield Sheet(
            "means",
            "Their means",
            ["column", *headings("mean"), *baselines],
            lambda: (
                [name, *cells(r.mean), r.perfect_dependence_mean.value, r.independence_mean.value]
                for name, r in result.responses.items()
            ),
        )
    if result.sites:
        yield Sheet(
            "sites",
            "Quantiles at the unobserved sites, by how rare they are there",
            ["site", "probability", *_RARITY],
            lambda: (
                [name, q.probability, *cells(q.exceedance_probability), *cells(q.return_period)]
                for name, site in result.sites.items()
                for q in site.quantiles
            ),
        )
    if joint is not None:
        fields = ("per_event", "per_year", "yearly_probability", "return_period")
        yield Sheet(
            "joint",
            f"How often at least {joint.at_least} of {len(joint.levels)} columns exceed together",
            ["assumption", *headings(*fields)],
            lambda: (
                [name, *(cell for field in fields for cell in cells(getattr(frequency, field)))]
                for name, frequency in assumptions(joint).items()
            ),
        )
        yield Sheet(
            "joint_levels",
            "The level of each of those columns",
            ["column", *headings("level"), *_RARITY, "predictive"],
            lambda: (
                [
                    name,
                    *cells(at.level),
                    *cells(at.exceedance_probability),
                    *cells(at.return_period),
                    at.predictive,
                ]
                for name, at in joint.levels.items()
            ),
        )


def method(job: Job) -> Method:
    result = job.result
    paragraphs = []
    if result.condition is not None:
        paragraphs.append(
            "The other columns are simulated from the fit with the given one "
            f"{result.condition.mode} its level, on the Laplace scale, and brought back through "
            "the fit's margins. Under perfect dependence every column is exactly as rare as the "
            "given one; under independence each keeps its own distribution."
        )
    if result.joint is not None:
        paragraphs.append(
            "For a conditional fit, storms are simulated with each column in turn above its level, "
            "by importance sampling, and a storm that N columns could have given counts 1/N. "
            "A max-stable fit gives the joint exceedance from its own joint distribution."
        )
    if result.events_per_year is not None:
        paragraphs.append(
            f"There are {result.events_per_year:.4g} events a year, so a T-year level is exceeded "
            f"by one event in {result.events_per_year:.4g}·T."
        )
    if result.replicates:
        paragraphs.append(
            f"Intervals are {100 * job.request.confidence:g}% percentile limits over "
            f"{result.replicates} of the fit's resamples or posterior draws. {DRAWS} "
            "The intervals do not cover a wrong choice of model."
        )
    return Method(paragraphs, [literature.KERESZTURI, literature.HEFFERNAN_TAWN])
