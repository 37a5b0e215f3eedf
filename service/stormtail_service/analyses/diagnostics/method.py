"""The method, for the report."""

from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Finished, Method
from stormtail_service.analyses.diagnostics.request import DiagnosticsRequest
from stormtail_service.analyses.diagnostics.result import DiagnosticsResult

Job = Finished[DiagnosticsRequest, DiagnosticsResult]

_MODELS = {
    "gpd": "a generalised Pareto distribution with shape η",
    "hill": "the power law c·x^(−1/η) (Hill's estimator)",
    "two_term": "the two-term law c·x^(−1/η) + d·x^(−2)",
}


def method(job: Job) -> Method:
    request, serial = job.request, job.result.serial_dependence
    fitted = (
        f"as the posterior mode under a penalised complexity prior of rate {request.prior_rate:g}"
        if request.prior
        else "by maximum likelihood"
    )
    paragraphs = [
        "Each pair uses the rows where both columns are present, ranked within them and put on the "
        f"Pareto scale. The lesser of the two scores is modelled above its {request.quantile:g} "
        f"quantile by {_MODELS[request.eta_model]}, fitted {fitted}, with 0 < η ≤ 1.",
        "χ(x) is the probability that one column exceeds the level passed by one row in x, given "
        "that the other does. It is estimated by counting, from η's model, and from the "
        "conditional extremes model of Heffernan and Tawn given the pair's first column, with "
        "empirical margins and no constraints.",
    ]
    if request.lag_hours or request.lag_rows:
        lag = f"{request.lag_hours:g} hours" if request.lag_hours else f"{request.lag_rows} rows"
        paragraphs.append(f"The second column of each pair is taken {lag} after the first.")
    if request.verdict:
        paragraphs.append(
            "The verdict compares Hill's η and χ at two or more levels with their distribution in "
            "simulated samples of the same effective size, ties and Spearman ρ: from the Smith and "
            "logistic models, which are asymptotically dependent, and the Gaussian and inverted "
            "logistic, which are not. Odds above 19 to 1 decide. The verdict is relative to these "
            "references, and data unlike all four can be misjudged. Pairs that share a site are "
            "not independent evidence."
        )
    if request.bootstrap:
        drawn = f"blocks of {serial.block} rows" if serial.block > 1 else "whole rows"
        paragraphs.append(
            f"Intervals are {100 * request.confidence:g}% intervals from "
            f"{request.bootstrap} resamples of {drawn}, each ranked and fitted afresh. Where few "
            "events stand behind an empirical χ, its interval is widened to the exact binomial one."
        )
    return Method(
        paragraphs,
        [
            literature.KERESZTURI,
            literature.LEDFORD_TAWN,
            literature.HEFFERNAN_TAWN,
        ],
    )
