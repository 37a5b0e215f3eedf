"""The tables and the method of a conditional extremes job."""

from collections.abc import Iterator

from stormtail.dependence.conditional.results import ResponseFit
from stormtail_service.analyses import literature
from stormtail_service.analyses.conditional_extremes.models import (
    ConditionalExtremesRequest,
    ConditionalExtremesResult,
)
from stormtail_service.analyses.contract import Finished, Method, Sheet
from stormtail_service.analyses.directions import direction_method
from stormtail_service.analyses.drawing import cells, headings

Job = Finished[ConditionalExtremesRequest, ConditionalExtremesResult]


def pairs(result: ConditionalExtremesResult) -> Iterator[tuple[str, str, ResponseFit]]:
    for fit in result.fits:
        for name, response in fit.responses.items():
            yield fit.given, name, response


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    yield Sheet(
        "parameters",
        "Parameters on the Laplace scale",
        ["given", "response", *headings("alpha", "beta", "mu", "sigma")],
        lambda: (
            [given, name, *cells(r.alpha), *cells(r.beta), *cells(r.mu), *cells(r.sigma)]
            for given, name, r in pairs(result)
        ),
    )
    checks = ["exceedances", "log_likelihood", "constraint_cost", "on_bound"]
    yield Sheet(
        "checks",
        f"The conditional mean at {result.conditioning_value:g}, and checks of each fit",
        ["given", "response", *headings("conditional_mean"), *checks, "residual_p_value"],
        lambda: (
            [
                given,
                name,
                *cells(r.conditional_mean),
                *(getattr(r, check) for check in checks),
                r.residual_check.p_value,
            ]
            for given, name, r in pairs(result)
        ),
    )
    if job.request.covariates:
        yield Sheet(
            "by_direction",
            "By the storm's direction, on margins without direction",
            [
                *("given", "response", "p_value", "direction_deg", "storms"),
                *headings("alpha", "conditional_mean"),
            ],
            lambda: (
                [
                    *(given, name, r.direction_test.p_value, at.direction_deg, at.storms),
                    *(*cells(at.alpha), *cells(at.conditional_mean)),
                ]
                for given, name, r in pairs(result)
                for at in r.by_direction
                if r.direction_test
            ),
            in_report=False,
        )
    if job.request.stability_quantiles:
        estimates = headings("alpha", "beta", "conditional_mean")
        yield Sheet(
            "stability",
            "The fits at other thresholds",
            ["given", "response", "quantile", "exceedances", *estimates],
            lambda: (
                [
                    *(given, name, at.quantile, at.exceedances),
                    *(*cells(at.alpha), *cells(at.beta), *cells(at.conditional_mean)),
                ]
                for given, name, response in pairs(result)
                for at in response.stability
            ),
            in_report=False,
        )


def method(job: Job) -> Method:
    request, block = job.request, job.result.block_length
    paragraphs = [
        "Each column is brought to the standard Laplace scale. Where the given column X is above "
        f"its {request.quantile:g} quantile, every other column follows Y = αX + X^β·Z, with "
        "−1 ≤ α ≤ 1, β < 1, and a residual Z that does not depend on X. The parameters maximise "
        "the likelihood that a normal Z would have; predictions use the observed residuals "
        "instead. Each pair uses the rows where both columns have a value."
    ]
    if request.constrain:
        paragraphs.append(
            "Keef's constraints keep the largest and smallest residuals, carried to any X above "
            "10 and the largest value seen, within what perfect positive and negative dependence "
            "allow. The table of checks gives the log-likelihood that this costs."
        )
    if request.bootstrap:
        paragraphs.append(
            f"Intervals are {100 * request.confidence:g}% percentile limits from "
            f"{request.bootstrap} resamples of "
            f"{'whole rows' if block == 1 else f'blocks of {block} rows'}, each refitted from the "
            "margins on."
        )
    if request.covariates:
        paragraphs.append(direction_method("α"))
    return Method(paragraphs, [literature.HEFFERNAN_TAWN] + [literature.KEEF] * request.constrain)
