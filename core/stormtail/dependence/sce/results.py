"""What `fit_sce` gives. Values of the sea are on the standard Laplace scale throughout."""

from dataclasses import dataclass, field

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution, Estimate
from stormtail.dependence.sce.dependence import FittedSce
from stormtail.dependence.sce.forms import Model
from stormtail.numerics.convergence import Convergence


@dataclass(frozen=True)
class LagEstimates:
    """`chi` is the chance that the remote site is above the threshold when the given one is."""

    alpha: Estimate
    beta: Estimate
    mu: Estimate
    sigma: Estimate
    delta: Estimate | None
    conditional_mean: Estimate
    conditional_sd: Estimate
    chi: Estimate


@dataclass(frozen=True)
class Observed:
    """The `n` values whose given site is nearest the conditioning value.

    `chi` and `residual_sd`, which the model takes to be 1, are from all the lag's values.
    """

    n: int
    conditioning_value: float
    mean: float
    standard_error: float
    fitted_mean: float
    sd: float
    residual_sd: float
    chi: float


@dataclass(frozen=True)
class Lag(LagEstimates):
    """Limits come from resampling storms; those of `posterior` are the paper's."""

    distance_km: float
    n: int
    posterior: LagEstimates
    observed: Observed


@dataclass(frozen=True)
class Comparison:
    model: Model
    parameters: int
    log_likelihood: float
    effective_parameters: float
    dic: float
    delta_dic: float
    convergence: Convergence


@dataclass(frozen=True)
class Stability:
    """The fit at another threshold, a value a lag; none unless `status` is "ok"."""

    quantile: float
    status: str
    alpha: tuple[float, ...] = ()
    beta: tuple[float, ...] = ()
    conditional_mean: tuple[float, ...] = ()
    conditional_sd: tuple[float, ...] = ()


@dataclass(frozen=True)
class PairCheck:
    """Values at one distance from a given site at `x`, as observed and as the fit simulates."""

    distance_km: float
    x: tuple[float, ...]
    observed: tuple[float, ...]
    simulated: tuple[float, ...]


@dataclass(frozen=True)
class Profiles:
    """Storms between `given_from` and `given_to` at the first of `sites`, with a predictive band.

    `inside` is the share of the values observed at the other sites that lie within the band.
    """

    sites: tuple[str, ...]
    distance_km: tuple[float, ...]
    given_from: float
    given_to: float
    lower: tuple[float, ...]
    median: tuple[float, ...]
    upper: tuple[float, ...]
    inside: float
    observed: tuple[tuple[float, ...], ...]
    simulated: tuple[tuple[float, ...], ...]


@dataclass(frozen=True, eq=False)
class Draws:
    """`values` has shape (chains, draws, names), a draw being every `thin`-th sweep."""

    names: tuple[str, ...]
    values: Floats
    thin: int


@dataclass(frozen=True, eq=False)
class SceFit:
    """`log_likelihood` is the maximum. `rho` is the residuals' correlation over `step_km`."""

    summary: str
    model: Model
    threshold: float
    conditioning_value: float
    exceedances: int
    storms: int
    step_km: float
    lags: tuple[Lag, ...]
    rho: Estimate
    parameters: dict[str, Estimate]
    posterior_parameters: dict[str, Estimate]
    knots_km: tuple[float, ...]
    log_likelihood: float
    constraint_cost: float
    on_bound: tuple[str, ...]
    dic: float
    effective_parameters: float
    convergence: Convergence
    block_length: int
    comparison: tuple[Comparison, ...]
    stability: tuple[Stability, ...] = field(repr=False)
    pair_checks: tuple[PairCheck, ...] = field(repr=False)
    profiles: Profiles = field(repr=False)
    draws: Draws = field(repr=False)
    fitted: FittedSce = field(repr=False)
    warnings: tuple[Caution, ...]
