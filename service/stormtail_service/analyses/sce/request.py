"""The request and result of spatial conditional extremes."""

from typing import Annotated

from pydantic import Field

from stormtail.dependence.sce.forms import Model, ModelChoice, Residuals
from stormtail.dependence.sce.results import SceFit
from stormtail.dependence.sce.specification import (
    FEWEST_ITERATIONS,
    GREATEST_QUANTILE,
    LEAST_QUANTILE,
    STABILITY_QUANTILES,
)
from stormtail_service.analyses.contract import DataRequest, Intervals, Result
from stormtail_service.analyses.data import Names
from stormtail_service.analyses.directions import DependenceCovariates
from stormtail_service.analyses.margin_choice import MarginChoice

_Quantile = Annotated[float, Field(ge=LEAST_QUANTILE, le=GREATEST_QUANTILE)]


class SceRequest(Intervals, DataRequest):
    """Fit the sea at every site, given that it is extreme at one. Every column needs a site."""

    model: ModelChoice | None = None
    """`free`: α, β, μ and σ for each lag of a transect. `parametric_alpha`: the same with
    α = exp(−(h/κ₁)^κ₂). `distance`: any layout, with that α and the rest linear between knots.
    `auto`, which is recommended: whichever predicts held-out storms best, with skewed residuals
    and anisotropy if they help. By default `free` on a transect of up to 40 lags, and `distance`
    otherwise."""
    quantile: _Quantile = 0.9
    """The fit uses the storms where a given site is above this quantile."""
    given: Names | None = None
    """The sites to condition on, pooled in one fit; by default, all."""
    constrain: bool = False
    """Add Keef's constraint, as Shooter et al. do (transect models). It can lower the fitted
    dependence well below the observed, which is unsafe."""
    anisotropic: bool = False
    """Let dependence reach further along one bearing than across it (`distance`)."""
    residuals: Residuals = "normal"
    """The residuals' margins; `delta_laplace` fits their shape δ against distance, and
    `skewed` takes each side of their shape from the data (`distance`)."""
    knots: int = Field(5, ge=2, le=12)
    """The most knots of the curves β, μ, σ and δ (`distance`)."""
    conditioning_value: float = Field(5.0, gt=0, le=30)
    """The given site's value, on the Laplace scale, for the conditional mean and standard
    deviation; 5 is exceeded by one storm in 297."""
    compare: list[Model] = Field([], max_length=3)
    """Other models to fit and compare by DIC."""
    stability_quantiles: list[_Quantile] = Field(list(STABILITY_QUANTILES), max_length=20)
    """Other thresholds at which to repeat the fit; an empty list turns the check off."""
    iterations: int | None = Field(None, ge=FEWEST_ITERATIONS)
    """Sweeps of each chain after its warm-up. The default suits the model and the size."""
    chains: int = Field(4, ge=1, le=16)
    """Independent chains."""
    margins: MarginChoice | None = None
    """How each column is brought to the Laplace scale; by default a GPD above `quantile`, or
    `empirical` if some column has fewer than 15 exceedances."""
    covariates: DependenceCovariates | None = None
    """With a `direction`, the result also has the dependence `by_direction`. The main fit, and
    what is made from it, stay those of all directions together."""


_PARTS = (
    "Convergence LagEstimates Observed Lag Comparison Stability PairCheck Profiles BandCheck "
    "Candidate DirectedLag ByDirection"
)


class SceResult(Result, SceFit, names={part: f"Sce{part}" for part in _PARTS.split()}):
    """Values of the sea are on the standard Laplace scale."""
