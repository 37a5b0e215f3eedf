"""The tables and the method of a failure-probability job."""

from collections.abc import Iterator

from stormtail.base.wording import series_of
from stormtail.design.failure.results import Method as MethodName
from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Finished, Method, Sheet
from stormtail_service.analyses.drawing import cells, headings
from stormtail_service.analyses.failure_probability.request import FailureInput, FailureRequest
from stormtail_service.analyses.failure_probability.result import FailureResult
from stormtail_service.analyses.failure_probability.spatial import (
    spatial_paragraphs,
    spatial_tables,
)

Job = Finished[FailureRequest, FailureResult]

_DESCRIPTIONS: dict[MethodName, str] = {
    "predictive": (
        "Each variable's tail is drawn from its posterior, under the standard prior on its shape "
        "unless the request says otherwise, and the draws are coupled as the storms' own scores "
        "are. The dependence is the conditional extremes model, fitted to the ranks of a resample, "
        "and taken as asymptotic dependence in a share of the draws equal to the verdict's "
        "probability. The figure is the mean failure probability over the draws, and the interval "
        "holds their middle."
    ),
    "shift": (
        "Each variable is standardised by its fitted tail, and c is the factor that puts (c, …, c) "
        "on the region's boundary. The probability is the number of storms that fail once "
        "multiplied by c, divided by n·c. It assumes asymptotic dependence."
    ),
    "logistic": (
        "The two tails and a logistic dependence parameter are fitted together by censored "
        "likelihood, and the fitted distribution is integrated over the region, with the observed "
        "margins below the thresholds. It assumes symmetric asymptotic dependence."
    ),
    "structure_variable": (
        "The load is worked out for each storm and its one tail is extrapolated to the limit. It "
        "assumes that the load keeps its form beyond the data."
    ),
    "ledford_tawn": (
        "The storms are shifted as for shift, but the count is divided by n·c^(1/η), with η from "
        "Hill's estimator on the least of the variables' Pareto scores. It is for asymptotic "
        "independence, and regions in which every variable is large."
    ),
    "conditional_extremes": (
        "The extreme storms are split by which variable is largest on the Laplace scale. In each "
        "part the others follow Y = αX + X^β·Z with the observed residuals Z, and X is integrated "
        "out. The observed share of failures among the remaining storms is added. It holds in "
        "either class of dependence."
    ),
}


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    estimates = result.estimates.items()
    yield Sheet(
        "estimates",
        "Each method's estimate",
        ["method", "standing", *headings("per_event", "per_year"), "return_period"],
        lambda: (
            [
                name,
                _standing(result, name),
                *cells(e.per_event),
                *cells(e.per_year),
                e.return_period.value,
            ]
            for name, e in estimates
        ),
    )
    yield from spatial_tables(result.spatial) if result.spatial else ()
    yield from structure_tables(job)
    if result.target_limit is not None:
        yield Sheet(
            "target_limits",
            f"The limit that meets {job.request.target_per_year:g} failures a year",
            ["method", *headings("limit")],
            lambda: ([name, *cells(e.target_limit)] for name, e in estimates),
        )
    if result.hazard_curve:
        yield Sheet(
            "hazard_curve",
            f"Failures against the limit, by {result.recommended}",
            ["limit", *headings("per_event", "per_year")],
            lambda: (
                [h.limit, *cells(h.per_event), *cells(h.per_year)] for h in result.hazard_curve
            ),
        )
        yield Sheet(
            "hazard_curves",
            "Failures against the limit, by every method",
            ["method", "limit", *headings("per_event", "per_year")],
            lambda: (
                [name, h.limit, *cells(h.per_event), *cells(h.per_year)]
                for name, e in estimates
                for h in e.hazard_curve
            ),
            in_report=False,
        )
    if (point := result.failure_point) is not None:
        yield Sheet(
            "failure_point",
            f"The most likely failure point, by {point.method}",
            ["column", "value", "unit", "exceedance_probability"],
            lambda: (
                [name, value, result.units.get(name), point.exceedance_probability[name]]
                for name, value in point.values.items()
            ),
        )
    fields = ["model", "threshold", "exceedance_fraction", "scale", "shape", "end_point"]
    yield Sheet(
        "margins",
        "The tails that each method extrapolates with",
        ["method", "column", *fields],
        lambda: (
            [name, column, *(getattr(tail, field) for field in fields)]
            for name, e in estimates
            for column, tail in e.margins.items()
        ),
    )
    if any(e.against_k for _, e in estimates):
        yield Sheet(
            "against_k",
            "The estimate against k",
            ["method", "k", "per_event"],
            lambda: ([name, at.k, at.per_event] for name, e in estimates for at in e.against_k),
            in_report=False,
        )
    if any(e.against_c for _, e in estimates):
        yield Sheet(
            "against_c",
            "The estimate against c",
            ["method", "c", "points", "per_event"],
            lambda: (
                [name, at.c, at.points, at.per_event] for name, e in estimates for at in e.against_c
            ),
            in_report=False,
        )


def structure_tables(job: Job) -> Iterator[Sheet]:
    request, result = job.request, job.result
    if request.solve_for and result.solved:
        yield Sheet(
            "solved",
            f"The value of '{request.solve_for.constant}' that meets each target",
            ["per_year", *headings("constant")],
            lambda: ([each.per_year, *cells(each.constant)] for each in result.solved),
        )
        yield Sheet(
            "against_constant",
            f"Failures against '{request.solve_for.constant}'",
            ["constant", *headings("per_year")],
            lambda: ([at.constant, *cells(at.per_year)] for at in result.against_constant),
            in_report=False,
        )
    if result.lifetime_probability:
        yield Sheet(
            "lifetime",
            "The probability of at least one failure in the life",
            ["years", *headings("probability")],
            lambda: [[request.lifetime_years, *cells(result.lifetime_probability)]],
        )
    if result.through_life:
        yield Sheet(
            "through_life",
            "Failures a year through the life",
            ["year", *headings("per_year")],
            lambda: ([at.year, *cells(at.per_year)] for at in result.through_life),
            in_report=False,
        )
    if result.modes:
        yield Sheet(
            "modes",
            "Each way of failing",
            ["mode", *headings("per_event", "per_year"), "share"],
            lambda: (
                [name, *cells(mode.per_event), *cells(mode.per_year), mode.share]
                for name, mode in result.modes.items()
            ),
        )
    if result.importance:
        point = result.failure_point.values if result.failure_point else {}
        likeliest = point | result.inputs_at_failure
        yield Sheet(
            "importance",
            "What the answer is owed to",
            ["source", "share", "likeliest_in_a_failure"],
            lambda: ([n, share, likeliest.get(n)] for n, share in result.importance.items()),
        )
    if request.define or request.constants or request.inputs:
        yield Sheet(
            "sheet",
            "Constants, definitions and random inputs",
            ["name", "kind", "given_as"],
            lambda: [
                *([name, "constant", value] for name, value in request.constants.items()),
                *([name, "definition", text] for name, text in request.define.items()),
                *([name, f"input, per {i.per}", _law(i)] for name, i in request.inputs.items()),
            ],
        )


def _law(given: FailureInput) -> str:
    stated = given.model_dump(include={"mean", "sd", "low", "high", "column"}, exclude_none=True)
    parts = [f"{name} {value}" for name, value in stated.items()]
    return ", ".join(
        [given.distribution, *([f"{len(given.values)} values"] if given.values else parts)]
    )


def structure_paragraphs(job: Job) -> Iterator[str]:
    request, result = job.request, job.result
    if request.at or request.margins.trends:
        yield (
            "Every storm, also in the figures, is first brought to the climate asked for: any "
            "trend is taken out, and any rise added. The errors of both are drawn with the tails."
        )
    if result.inputs_at_failure:
        yield (
            "The random inputs, and the limit that a fragility stands for, are independent of the "
            "sea and of each other. Each draw's storms are met with draws of them, taken more "
            "often where failures lie and weighted back. The yearly figures average over all "
            "inputs, so their intervals show only what the record leaves uncertain of the climate."
        )
    if result.solved:
        yield (
            "The constant is solved where the posterior mean of the failures a year meets each "
            "target. Its interval is of the value that meets the target in each draw by itself. "
            "All other figures are for the constant as stated."
        )
    if result.lifetime_probability:
        yield (
            "The lifetime probability is the mean, over the posterior and over the inputs that "
            "hold for life, of 1 − exp(−the failures expected in the life), with each year in its "
            "own climate. Storms arrive independently, and the structure neither ages nor is "
            "repaired."
        )
    if result.importance:
        yield (
            "Importance is a share of the squared reliability index, as in a first-order "
            "reliability analysis. It is read from how far each source's normal score is moved "
            "among the failures."
        )


def method(job: Job) -> Method:
    request, result = job.request, job.result
    if result.spatial is not None:
        paragraphs = [*spatial_paragraphs(job, result.spatial), *structure_paragraphs(job)]
        return Method(paragraphs, [literature.HEFFERNAN_TAWN, literature.SHOOTER])
    paragraphs = [
        f"The estimates rest on {result.n} storms, and each cross-check's tails on the {result.k} "
        "largest values of their columns unless the request says otherwise. "
        f"{result.recommendation_reason}"
    ]
    for name, estimate in result.estimates.items():
        notes = [_DESCRIPTIONS[name], estimate.zero_reason]
        if estimate.unsuitable_reason:
            notes.append(f"It is unsuitable here. {estimate.unsuitable_reason}")
        paragraphs.append(f"{name}: {' '.join(filter(None, notes))}")
    paragraphs += structure_paragraphs(job)
    for why in dict.fromkeys(result.not_applicable.values()):
        names = [name for name, own in result.not_applicable.items() if own == why]
        paragraphs.append(f"{series_of(names)} gave no answer. {why}")
    if result.bootstrap and set(result.estimates) != {"predictive"}:
        drawn = "storms" if result.block == 1 else f"blocks of {result.block} rows"
        paragraphs.append(
            f"The cross-checks' intervals hold {100 * request.confidence:g}% of {result.bootstrap} "
            f"resamples of {drawn}, each with its dependence refitted, and extrapolating with a "
            "coupled draw of the tails from their posterior, under a flat prior unless the request "
            "gives one. No interval allows for a wrong model, or for a change in the climate."
        )
    references = [literature.DE_HAAN]
    references += [literature.HEFFERNAN_TAWN] * bool(
        {"predictive", "conditional_extremes"} & set(result.estimates)
    )
    return Method(paragraphs, references + [literature.KERESZTURI] * bool(result.verdicts))


def _standing(result: FailureResult, name: MethodName) -> str:
    if name == result.recommended:
        return "recommended"
    return "unsuitable" if result.estimates[name].unsuitable_reason else ""
