"""The result of spatial conditional extremes. Values of the sea are on the Laplace scale."""

from stormtail.dependence.sce.forms import Model
from stormtail_service.analyses.contract import Result
from stormtail_service.shapes import Estimate, Number, Output


class SceConvergence(Output):
    """The worst over all parameters."""

    max_rhat: Number
    """Rank-normalised R̂, wanted below 1.05; null if a chain never moved."""
    min_ess: Number
    """The bulk effective size, wanted above 400."""


class SceLagEstimates(Output):
    """Given x at one site, another is αx + x^β·(μ + σZ)."""

    alpha: Estimate
    """The slope, from 0 to 1."""
    beta: Estimate
    """How fast the spread grows with x, from 0 to 1."""
    mu: Estimate
    """The residual's mean."""
    sigma: Estimate
    """The residual's standard deviation."""
    delta: Estimate | None
    """The residual's shape, 1 for Laplace and 2 for normal; null unless it is fitted."""
    conditional_mean: Estimate
    """The remote site's mean when the given one is at `conditioning_value`."""
    conditional_sd: Estimate
    """Its standard deviation there."""
    chi: Estimate
    """The chance that the remote site is above the threshold when the given one is."""


class SceObserved(Output):
    """The data at a lag: those with the given site within 0.5 of `conditioning_value`, or else
    the nearest 20."""

    n: int
    """How many values those are."""
    conditioning_value: Number
    """The given site's mean among them."""
    mean: Number
    """The remote site's mean among them."""
    standard_error: Number
    """Of that mean about the fitted one, counting each storm once."""
    fitted_mean: Number
    """The model's mean for the same values of the given site."""
    sd: Number
    """The remote site's standard deviation about the fitted mean among them."""
    residual_sd: Number
    """The spread of all the lag's standardised residuals: 1 if the fitted spread is right."""
    chi: Number
    """The empirical χ at the threshold, from all values at the lag."""


class SceLag(SceLagEstimates):
    """One lag of a transect, or one class of distances. Limits come from resampling storms."""

    distance_km: float
    """The distance; with anisotropy, after the stretch that removes it and keeps areas."""
    n: int
    """The values at this lag in the pseudo-likelihood."""
    posterior: SceLagEstimates
    """Posterior means and intervals, as in the paper. They count a storm once for each site where
    it is extreme, so their width is wrong."""
    observed: SceObserved
    """What the data show."""


class SceComparison(Output):
    """One model on the same storms."""

    model: Model
    """Its name."""
    parameters: int
    """How many it has."""
    log_likelihood: Number
    """The maximum of its pseudo-likelihood."""
    effective_parameters: Number
    """The mean deviance less the deviance at the posterior mean."""
    dic: Number
    """Lower is better."""
    delta_dic: Number
    """Its excess over the least. A pseudo-likelihood overstates it: tens of units mean little."""
    convergence: SceConvergence
    """Of its chains."""


class SceStability(Output):
    """The fit at one threshold, with a value for each of `lags`."""

    quantile: float
    """The threshold."""
    status: str
    """`ok`, or the code of the reason why the lists are empty."""
    alpha: list[Number]
    """The slope."""
    beta: list[Number]
    """The growth of the spread."""
    conditional_mean: list[Number]
    """At `conditioning_value`."""
    conditional_sd: list[Number]
    """At `conditioning_value`."""


class ScePairCheck(Output):
    """Up to 400 pairs at one distance."""

    distance_km: float
    """The distance."""
    x: list[Number]
    """The given site."""
    observed: list[Number]
    """The remote site."""
    simulated: list[Number]
    """The remote site as the fit simulates it for the same x."""


class SceProfiles(Output):
    """Whole storms that are about 4 at one outlying site. Each list has a value a site."""

    sites: list[str]
    """The given site, then the others by distance from it."""
    distance_km: list[Number]
    """From the given site; on a transect, negative on its shorter side."""
    given_from: Number
    """The least value at the given site among these storms."""
    given_to: Number
    """The greatest."""
    lower: list[Number]
    """The lower limit of the predictive band, at `confidence`."""
    median: list[Number]
    """The predictive median."""
    upper: list[Number]
    """The upper limit."""
    inside: Number
    """The share of the values observed at the other sites that lie in the band."""
    observed: list[list[Number]]
    """Up to 30 observed storms; null is a missing value."""
    simulated: list[list[Number]]
    """Three simulated storms."""


class SceResult(Result):
    """Values of the sea are on the standard Laplace scale."""

    model: Model
    """The model fitted."""
    threshold: float
    """The Laplace value of `quantile`."""
    conditioning_value: float
    """The given site's value for the conditional mean and standard deviation."""
    exceedances: int
    """The exceedances of all given sites together."""
    storms: int
    """The storms with at least one of them."""
    step_km: float
    """A transect's step; for `distance`, the median distance to a nearest neighbour."""
    lags: list[SceLag]
    """By distance. Values are posterior means on a transect, and the maximum for `distance`."""
    rho: Estimate
    """The residual field's correlation over `step_km`."""
    parameters: dict[str, Estimate]
    """Those that belong to no lag: `rho`; `kappa1` (in steps), `kappa1_km` and `kappa2` of α; the
    residual correlation's `range_km` and `smooth`; `anisotropy_ratio`, and the bearing of the
    longest reach, `anisotropy_bearing_deg`, whose limits may pass 0 or 180."""
    posterior_parameters: dict[str, Estimate]
    """The same from the posterior."""
    knots_km: list[float]
    """The knots of the model `distance`."""
    log_likelihood: Number
    """The maximum of the pseudo-likelihood."""
    constraint_cost: Number
    """How much Keef's constraint lowers it; 0 without `constrain`."""
    on_bound: list[str]
    """The parameters whose maximum is on a bound, as NAME[lag] or NAME[knot]."""
    dic: Number
    """The deviance information criterion."""
    effective_parameters: Number
    """The mean deviance less the deviance at the posterior mean."""
    convergence: SceConvergence
    """Of the chains."""
    block_length: int
    """The rows drawn together in resampling; 1 unless they are serially dependent."""
    comparison: list[SceComparison]
    """This model and those of `compare`."""
    stability: list[SceStability]
    """At `quantile` and each of `stability_quantiles`."""
    pair_checks: list[ScePairCheck]
    """Simulated against observed pairs at up to three distances."""
    profiles: SceProfiles
    """Observed storms against the predictive band."""
