"""What `fit_sce` gives. Values of the sea are on the standard Laplace scale throughout."""

from dataclasses import dataclass, field

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution, Estimate, Number, Omissible, Unserved
from stormtail.dependence.direction import DirectionTest
from stormtail.dependence.fitted import FittedModel
from stormtail.dependence.sce.forms import Model, Residuals
from stormtail.numerics.convergence import Convergence


@dataclass(frozen=True)
class LagEstimates:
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


@dataclass(frozen=True)
class Observed:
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


@dataclass(frozen=True)
class BandCheck:
    """Whether the fit's band from 5% to 95% holds the values at a lag."""

    inside: Number
    """The share that it holds: 0.9 if the fit is right."""
    standard_error: Number
    """Of that share, counting each storm once."""
    spread: Number
    """The values' standard deviation about the fit, over the fitted one: 1 if it is right."""
    held_out: bool
    """Whether each value was predicted by a fit that had not seen its storm, as with `auto`."""


@dataclass(frozen=True)
class Candidate:
    """One model that `auto` tried."""

    model: Model
    """Its name."""
    anisotropic: bool
    """Whether its dependence may reach further along one bearing."""
    residuals: Residuals
    """Its residuals' margins."""
    score: float
    """The mean quantile score on held-out storms, over the best one's. Lower is better."""
    standard_error: float
    """Of its gap to the best."""
    chosen: bool
    """True for the first, and simplest, whose gap is within that error."""


@dataclass(frozen=True)
class Lag(LagEstimates):
    """One lag of a transect, or one class of distances. Limits come from resampling storms."""

    distance_km: float
    """The distance; with anisotropy, after the stretch that removes it and keeps areas."""
    n: int
    """The values at this lag in the pseudo-likelihood."""
    posterior: LagEstimates
    """Posterior means and intervals, as in the paper. They count a storm once for each site where
    it is extreme, so their width is wrong."""
    observed: Observed
    """What the data show."""
    band: Omissible[BandCheck | None] = None
    """How well the fit's band holds them."""


@dataclass(frozen=True)
class DirectedLag:
    """One of `lags`, for storms from one direction."""

    distance_km: float
    """The distance."""
    alpha: Estimate
    """The slope."""
    conditional_mean: Estimate
    """The remote site's mean when the given one is at `conditioning_value`."""
    conditional_sd: Estimate
    """Its standard deviation there."""
    chi: Estimate
    """The chance that the remote site is above the threshold when the given one is."""


@dataclass(frozen=True)
class ByDirection:
    """The fit for storms from one direction, on margins that have had direction removed."""

    direction_deg: float
    """Where the storm comes from at the given site, clockwise from north."""
    storms: int
    """The storms within 30° of it."""
    range_ratio: Estimate
    """How far their dependence reaches, over that of all storms."""
    lags: tuple[DirectedLag, ...]
    """By distance."""


@dataclass(frozen=True)
class Comparison:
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
    convergence: Convergence
    """Of its chains."""


@dataclass(frozen=True)
class Stability:
    """The fit at one threshold, with a value for each of `lags`."""

    quantile: float
    """The threshold."""
    status: str
    """`ok`, or the code of the reason why the lists are empty."""
    alpha: tuple[Number, ...] = ()
    """The slope."""
    beta: tuple[Number, ...] = ()
    """The growth of the spread."""
    conditional_mean: tuple[Number, ...] = ()
    """At `conditioning_value`."""
    conditional_sd: tuple[Number, ...] = ()
    """At `conditioning_value`."""


@dataclass(frozen=True)
class PairCheck:
    """Up to 400 pairs at one distance."""

    distance_km: float
    """The distance."""
    x: tuple[Number, ...]
    """The given site."""
    observed: tuple[Number, ...]
    """The remote site."""
    simulated: tuple[Number, ...]
    """The remote site as the fit simulates it for the same x."""


@dataclass(frozen=True)
class Profiles:
    """Whole storms that are about 4 at one outlying site. Each list has a value a site."""

    sites: tuple[str, ...]
    """The given site, then the others by distance from it."""
    distance_km: tuple[Number, ...]
    """From the given site; on a transect, negative on its shorter side."""
    given_from: Number
    """The least value at the given site among these storms."""
    given_to: Number
    """The greatest."""
    lower: tuple[Number, ...]
    """The lower limit of the predictive band, at `confidence`."""
    median: tuple[Number, ...]
    """The predictive median."""
    upper: tuple[Number, ...]
    """The upper limit."""
    inside: Number
    """The share of the values observed at the other sites that lie in the band."""
    observed: tuple[tuple[Number, ...], ...]
    """Up to 30 observed storms; null is a missing value."""
    simulated: tuple[tuple[Number, ...], ...]
    """Three simulated storms."""


@dataclass(frozen=True, eq=False)
class Draws:
    """The chains after their warm-up."""

    names: tuple[str, ...]
    """The parameters as they are reported, then the log-likelihood."""
    values: Floats
    """By chain, draw and name."""
    thin: int
    """The sweeps from one draw to the next."""


@dataclass(frozen=True, eq=False)
class SceFit:
    """Values of the sea are on the standard Laplace scale."""

    summary: str
    """The answer in a sentence or two."""
    model: Model
    """The model fitted; with `auto`, the one chosen."""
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
    lags: tuple[Lag, ...]
    """By distance. Values are posterior means on a transect, and the maximum for `distance`."""
    rho: Estimate
    """The residual field's correlation over `step_km`."""
    parameters: dict[str, Estimate]
    """Those that belong to no lag: `rho`; `kappa1` (in steps), `kappa1_km` and `kappa2` of α; the
    residual correlation's `range_km` and `smooth`; `anisotropy_ratio`, and the bearing of the
    longest reach, `anisotropy_bearing_deg`, whose limits may pass 0 or 180."""
    posterior_parameters: dict[str, Estimate]
    """The same from the posterior."""
    knots_km: tuple[float, ...]
    """The knots of the model `distance`."""
    log_likelihood: Number
    """The maximum of the pseudo-likelihood."""
    constraint_cost: Number
    """How much Keef's constraint lowers it; 0 without `constrain`."""
    on_bound: tuple[str, ...]
    """The parameters whose maximum is on a bound, as NAME[lag] or NAME[knot]."""
    dic: Number
    """The deviance information criterion."""
    effective_parameters: Number
    """The mean deviance less the deviance at the posterior mean."""
    convergence: Convergence
    """Of the chains."""
    block_length: int
    """The rows drawn together in resampling; 1 unless they are serially dependent."""
    comparison: tuple[Comparison, ...]
    """This model and those of `compare`."""
    stability: tuple[Stability, ...] = field(repr=False)
    """At `quantile` and each of `stability_quantiles`."""
    pair_checks: tuple[PairCheck, ...] = field(repr=False)
    """Simulated against observed pairs at up to three distances."""
    profiles: Profiles = field(repr=False)
    """Observed storms against the predictive band."""
    draws: Unserved[Draws] = field(repr=False)
    """The chains' draws."""
    fitted: Unserved[FittedModel] = field(repr=False)
    """For `predict` and `draw_storms`."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the fit."""
    residuals: Omissible[Residuals | None] = None
    """The residuals' margins, as asked for or as `auto` chose."""
    candidates: Omissible[tuple[Candidate, ...]] = ()
    """With `auto`, the models tried."""
    by_direction: Omissible[tuple[ByDirection, ...]] = field(default=(), repr=False)
    """With a direction: every 30°, wherever there are storms."""
    direction_test: Omissible[DirectionTest | None] = None
    """With a direction: whether the variation is more than noise."""
