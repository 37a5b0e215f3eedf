"""The method of a margins job, for its report."""

from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Finished, Method
from stormtail_service.analyses.margins.request import MarginsRequest
from stormtail_service.analyses.margins.result import MarginsResult

_PROFILE = "Intervals are profile-likelihood intervals, with the threshold and ζ held fixed."
_MODELS = {
    "gpd": (
        "Excesses of the threshold u are fitted by maximum likelihood to a generalised Pareto "
        "distribution with scale σ and shape ξ ≥ −1. With λ events a year, of which a fraction ζ "
        f"exceed u, the T-year level is u + (σ/ξ)((Tλζ)^ξ − 1). {_PROFILE}",
        literature.COLES,
    ),
    "moment": (
        "The shape γ and scale a are moment estimates from the k largest values, above the "
        "(k+1)-th largest, b. With λ events a year and ζ = k/n, the T-year level is "
        "b + (a/γ)((Tλζ)^γ − 1). Intervals come from resampling, with each resample's b, "
        "log a and γ reflected about the estimates.",
        literature.DE_HAAN,
    ),
    "weibull": (
        "Above the threshold u, P(X > x | X > u) = exp((u/s)^c − (x/s)^c), fitted by maximum "
        "likelihood. With λ events a year, of which a fraction ζ exceed u, the T-year level is "
        f"s((u/s)^c + log Tλζ)^(1/c). {_PROFILE}",
        literature.DE_HAAN,
    ),
    "gamma_gpd": (
        "Values follow a gamma law up to its τ quantile ψ, and a generalised Pareto law above. The "
        "parameters are periodic cubic B-splines in the covariates, with a roughness penalty whose "
        "weight is sampled with them in four Markov chains. A sector's T-year level is the one "
        "that its storms exceed once in T years, at the rate and covariates observed, so the "
        "sectors' exceedance rates add up to the omnidirectional rate. Estimates are posterior "
        "medians, with equal-tailed intervals.",
        literature.ROSS,
    ),
}


def method(job: Finished[MarginsRequest, MarginsResult]) -> Method:
    text, reference = _MODELS[job.result.model]
    paragraphs, references = [text], [reference]
    if job.request.threshold == "auto":
        paragraphs.append(
            "The threshold is the candidate with the least expected quantile discrepancy: the "
            "bootstrap mean of the mean absolute gap between a fitted GPD's quantiles and the "
            "sample's. The intervals do not cover the uncertainty of that choice."
        )
        references.append(literature.MURPHY)
    paragraphs.append(
        "The goodness of fit is the Anderson-Darling statistic of the exceedances; its p-value "
        "comes from fitting samples simulated from the fitted tail."
    )
    return Method(paragraphs, references)
