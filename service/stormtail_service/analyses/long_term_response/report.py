"""The tables and the method of a long-term-response job."""

from collections.abc import Iterator

from stormtail.design.response.results import ResponseLevel
from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Method, Sheet
from stormtail_service.analyses.drawing import cells, headings
from stormtail_service.analyses.long_term_response.request import Job, ResponseOwnLaw

_OWN = ["period", *headings("level"), "predictive"]
_OTHERS = [
    "shortcut",
    "shortcut_period",
    "cross_check",
    "cross_check_predictive",
    "hs",
    "storm_peak",
]


def tables(job: Job) -> Iterator[Sheet]:
    result = job.result
    yield Sheet(
        "return_levels",
        f"Return levels of the {result.quantity}",
        _OWN,
        lambda: map(_own, result.return_levels),
    )
    yield Sheet(
        "cross_checks",
        "The shortcut, Tromans and Vanderschuren's route, and the seas behind each level",
        ["period", *_OTHERS],
        lambda: ([row.period, *_others(row)] for row in result.return_levels),
    )
    yield Sheet(
        "curve",
        "The same against the return period",
        [*_OWN, *_OTHERS, "in_record"],
        lambda: ([*_own(row), *_others(row), row.in_record] for row in result.curve),
        in_report=False,
    )


def _own(row: ResponseLevel) -> list[float | None]:
    return [row.period, *cells(row.level), row.predictive]


def _others(row: ResponseLevel) -> list[float]:
    check = row.cross_check.value, row.cross_check_predictive
    return [row.shortcut, row.shortcut_period, *check, row.hs.value, row.storm_peak]


def method(job: Job) -> Method:
    request, result = job.request, job.result
    own, references = request.response, [literature.TROMANS]
    if isinstance(own, ResponseOwnLaw):
        parts = own.model_dump(exclude={"distribution", "name"}, exclude_none=True)
        law = f"a {own.distribution} law with " + ", ".join(f"{n} {x}" for n, x in parts.items())
    elif request.law == "rayleigh":
        law = "Rayleigh's law"
    elif own == "crest":
        law = f"Forristall's second-order law for a {request.crests}-crested sea"
        references.append(literature.FORRISTALL_CRESTS)
    else:
        law = "Forristall's law of wave heights, which has no breaking limit"
        references.append(literature.FORRISTALL_HEIGHTS)
    course = (
        f"Each storm is taken to stay at its peak for {request.storm_hours:g} hours, with the "
        f"steepness of one of the {result.courses} observed storms of most like peak."
        if request.storm_hours
        else f"A storm of any peak takes its course from the {result.courses} observed storms of "
        "most like peak, scaled to it with their steepness and duration kept."
    )
    if result.level_per_hs is not None:
        course += (
            f" Their water levels come with them, and rise by {result.level_per_hs:.3g} for each "
            "metre of Hs added, as they do within the record's storms."
        )
    paragraphs = [
        f"The record has {result.storms} storms in {result.observed_years:.3g} years. A "
        f"generalised Pareto tail is fitted to the {result.exceedances} whose peak is above "
        f"{result.threshold:.4g}. {course}",
        f"Within a sea state, cycles are independent and follow {law}. A storm's largest has the "
        "product of their distributions over all its sea states, and that is integrated over the "
        f"peak. {result.period_assumption}",
        f"The intervals hold {100 * request.confidence:g}% of draws of the tail from its "
        "posterior, each with the observed storms reweighted at random. They do not allow for a "
        "wrong short-term law, or for a change in the climate.",
        "The cross-check fits a tail to each storm's most probable maximum instead, and takes the "
        "largest value to scatter about that as it does in the highest storms.",
    ]
    return Method(paragraphs, references)
