"""The method of a margins job, for its report."""

import math

from stormtail.margins.maxima.record import MODELS as MAXIMA
from stormtail_service.analyses import literature
from stormtail_service.analyses.contract import Finished, Method
from stormtail_service.analyses.margins.request import MarginsRequest
from stormtail_service.analyses.margins.result import MarginsResult

PREDICTIVE = (
    "A predictive level is the one whose rate of exceedance, averaged over the posterior, is 1/T a "
    "year."
)
RISE = (
    "The rise is added from the record's last year, in place of extrapolating a trend. Its "
    "uncertainty is normal, and is counted in every interval and predictive level."
)
_TREND = (
    "The location and the log scale of the annual maximum are linear in the trend's terms, and are "
    "fitted by the point-process likelihood; a threshold moves with them. Every value is then "
    "brought to one climate, where the tail is fitted. The slopes' errors are taken as normal, and "
    "are counted in the intervals, which come from the posterior even without a prior."
)
_PROFILE = "Intervals are profile-likelihood intervals, with the rate of exceedance free too."
_FORMS = {"gpd": "a generalised Pareto distribution", "weibull": "a conditional Weibull tail"}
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
    of_maxima = job.result.model in MAXIMA
    text, reference = (
        (_of_maxima(job.request), literature.COLES) if of_maxima else _MODELS[job.result.model]
    )
    if job.request.has_prior and job.result.model in _FORMS:
        text = _by_posterior(job.request, job.result)
    paragraphs, references = [text], [reference]
    if job.request.has_prior and job.result.model == "gamma_gpd":
        paragraphs.append(f"The prior is on the mean of the shape over the storms. {PREDICTIVE}")
    if job.request.trend:
        paragraphs.append(_TREND)
    if job.request.at and job.request.at.rise is not None:
        paragraphs.append(RISE)
    if job.request.compare:
        paragraphs.append(
            "In the comparison every level is the one that storms pass once in its period on "
            "average, which for maxima is the exp(−1/T) quantile. A tail is fitted to a series "
            "only after its storms are picked, at the 0.9 quantile and 24 hours apart."
        )
    if job.request.threshold == "auto":
        paragraphs.append(
            "The threshold is the candidate with the least expected quantile discrepancy: the "
            "bootstrap mean of the mean absolute gap between a fitted GPD's quantiles and the "
            "sample's. The intervals do not cover the uncertainty of that choice."
        )
        references.append(literature.MURPHY)
    paragraphs.append(
        "The goodness of fit is the Anderson-Darling statistic of the values fitted; its p-value "
        "comes from fitting samples simulated from the fitted tail."
    )
    return Method(paragraphs, references)


def _of_maxima(request: MarginsRequest) -> str:
    law = "exp(−exp(−(x − μ)/σ))" if request.model == "gumbel" else "exp(−(1 + ξ(x − μ)/σ)^(−1/ξ))"
    used = (
        "the joint density of each year's largest values"
        if request.model == "r_largest"
        else "the annual maxima"
    )
    how = "by maximum likelihood, with profile-likelihood intervals for the levels."
    if request.estimator == "l_moments":
        how = "by L-moments; intervals come from simulations, reflected about the estimates."
    elif request.has_prior:
        how = (
            "under the request's prior on the shape, flat in the location and the log scale, by "
            f"quadrature. Levels are posterior medians with equal-tailed intervals. {PREDICTIVE}"
        )
    return (
        f"The annual maximum has the distribution {law}, and the T-year level is its 1 − 1/T "
        f"quantile. It is fitted to {used} {how} In a series, a year is left out unless it was "
        "observed for four fifths of the time in which large values come."
    )


def _by_posterior(request: MarginsRequest, result: MarginsResult) -> str:
    prior = next(iter(result.columns.values())).prior
    shape = "flat"
    if prior is not None and math.isfinite(prior.sd):
        shape = f"normal with mean {prior.mean:g} and standard deviation {prior.sd:g}"
    if request.pool_shape:
        shape = (
            "what the other columns lend: their shapes vary about a common one by a spread that is "
            "learnt, and the errors of their estimates are correlated as the shared storms show"
        )
    start = "about the top quarter of true storms" if request.threshold is None else "as requested"
    history = " The historical period adds its events and their Poisson count." * bool(
        request.historical
    )
    return (
        f"Values above the threshold ({start}) follow {_FORMS[result.model]}, and come as a "
        "Poisson process. The prior is flat in the logs of the scale and the rate, and for the "
        f"shape it is {shape}.{history} The posterior is found by quadrature; rounded values count "
        "as intervals, and dependent rows as their effective number. Levels are posterior medians "
        f"with equal-tailed intervals. {PREDICTIVE}"
    )
