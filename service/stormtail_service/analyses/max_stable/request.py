"""The request and result of a max-stable fit."""

from typing import Annotated, Literal

from pydantic import Field

from stormtail.dependence.maxstable.results import MaxStableFit
from stormtail.dependence.maxstable.specification import Model, ModelName, rivals
from stormtail_service.analyses.contract import DataRequest, Intervals, Result
from stormtail_service.analyses.data import Names
from stormtail_service.analyses.margin_choice import MarginChoice
from stormtail_service.shapes import Input, Name, Probability


class ProcessParameters(Input):
    """Parameters of a spatial process. Σ has x east and y north."""

    cov11: float | None = Field(None, gt=0, le=1e18)
    """Σ's variance eastwards, in km². Smith and anisotropic models have Σ in place of `range`."""
    cov12: float | None = Field(None, ge=-1e18, le=1e18)
    """Σ's covariance, in km²; positive where storms stretch from south-west to north-east."""
    cov22: float | None = Field(None, gt=0, le=1e18)
    """Σ's variance northwards, in km²."""
    range: float | None = Field(None, gt=0, le=1e9)
    """The distance, in km, at which (h/range)^smooth is 1."""
    smooth: float | None = Field(None, ge=0.01, le=2)
    """The power of distance: twice the Hurst exponent."""
    dof: float | None = Field(None, ge=0.2, le=100)
    """The extremal-t process's degrees of freedom."""


class MaxStableModel(Input):
    """A model to fit."""

    model: ModelName = "brown_resnick"
    """The process."""
    inverted: bool = False
    """Fit the inverted process, which is asymptotically independent."""
    anisotropic: bool = False
    """Let dependence vary with direction, through Σ. The sites must not lie on one line."""
    fixed: ProcessParameters | None = None
    """Parameters to hold at these values."""

    def as_model(self) -> Model:
        fixed = self.fixed.model_dump(exclude_none=True) if self.fixed else None
        return Model(self.model, self.inverted, self.anisotropic, fixed)


class MaxStableRequest(DataRequest, Intervals, MaxStableModel):
    """Every column needs a site."""

    censoring_quantile: Probability | Literal["auto"] | None = "auto"
    """Values up to this quantile count only as not exceeding it; null censors nothing, for block
    maxima. `auto` is null for one event a year, or up to 150 rows at an unknown rate; otherwise it
    is 0.9 from 500 rows, 0.8 above 150 rows, and 0.5. The job's request shows the choice."""
    method: Literal["likelihood", "bayes"] = "likelihood"
    """Maximum composite likelihood, or the posterior from the curvature-adjusted one."""
    margins: MarginChoice | None = None
    """By default, `empirical`. A `gamma_gpd` job's posterior is carried into the intervals."""
    max_distance_km: float | None = Field(None, gt=0, le=1e7)
    """Use only pairs of sites at most this far apart."""
    weight_distance_km: float | None = Field(None, ge=1e-6, le=1e7)
    """Weight each pair by exp(−distance/this)."""
    compare: list[ModelName | MaxStableModel] = Field([], max_length=24)
    """Other models to rank by CLIC. A name alone takes the main model's `inverted`, `anisotropic`
    and fixed `smooth`."""
    transects: Annotated[dict[Name, Names], Field(max_length=200)] | None = None
    """Named lines of columns, each fitted alone. By default the rows, columns and diagonals of a
    regular grid; {} for none."""
    verdict: bool = True
    """Check the model's class against the diagnostics' verdict on up to 20 pairs."""
    iterations: int = Field(3000, ge=100)
    """For `bayes`, the draws kept from each chain."""
    chains: int = Field(4, ge=1, le=64)
    """For `bayes`, the number of chains."""
    bootstrap: int | None = Field(None, ge=0)
    """0, the default, takes intervals from a sandwich that allows for the estimated margins.
    20 or more takes them from resampling storms and margins instead."""

    def others(self) -> list[Model]:
        named = [each if isinstance(each, str) else each.as_model() for each in self.compare]
        return rivals(self.as_model(), named)


class MaxStableResult(
    Result,
    MaxStableFit,
    names={
        "Ellipse": "MaxStableEllipse",
        "CurvePoint": "MaxStablePoint",
        "Curve": "MaxStableCurve",
        "Orientation": "MaxStableOrientation",
        "Transect": "MaxStableTransect",
        "PairTable": "MaxStablePair",
        "Bin": "MaxStableBin",
        "Ranked": "MaxStableRanked",
        "VerdictCount": "MaxStableVerdicts",
        "Convergence": "MaxStableConvergence",
    },
):
    """Check `status` before using the parameters."""
