"""The request for dependence diagnostics, and what the service adds to their result."""

from typing import Annotated, Literal

from pydantic import Field

from stormtail.diagnostics.eta import PRIOR_RATE
from stormtail.diagnostics.measures import MEASURES, EtaModel, Measure
from stormtail.diagnostics.results import Diagnostics
from stormtail_service.analyses.contract import DataRequest, Finished, Intervals, Result
from stormtail_service.shapes import Name, Site

ColumnPair = Annotated[list[Name], Field(min_length=2, max_length=2)]
StripColumns = Annotated[list[Name], Field(min_length=2, max_length=500)]


class DiagnosticsRequest(DataRequest, Intervals):
    """Whether the extremes of each pair of columns come together."""

    quantile: float = Field(0.9, ge=0.5, lt=1)
    """η is fitted above this quantile of the lesser of a pair's Pareto scores, and the conditional
    model above this quantile of the pair's first column."""
    levels: list[Annotated[float, Field(ge=2, le=1e12)]] = Field(
        [10, 100], min_length=1, max_length=8
    )
    """Where χ is reported. One row in 10 exceeds level 10."""
    eta_model: EtaModel = "gpd"
    """The model for the joint tail."""
    prior: Literal["pc"] | None = None
    """`pc`, the penalised complexity prior, draws η towards 1; η is then the posterior mode."""
    prior_rate: float = Field(PRIOR_RATE, ge=1e-3, le=1e3)
    """The prior's strength. The default puts probability 0.99 on η > ½."""
    pairs: list[ColumnPair] | None = Field(None, min_length=1, max_length=200_000)
    """The pairs to examine, each as [x, y]; by default, all."""
    measures: list[Measure] = Field(list(MEASURES), min_length=1, max_length=len(MEASURES))
    """What to compute; the rest is null. `chi` is by counting and from η's model. With fewer than
    all, there is no verdict unless `verdict` is sent, and by default there are intervals only if
    100 resamples are quick."""
    verdict: bool = True
    """Whether to simulate the reference bands and judge each pair against them."""
    strips: dict[Name, StripColumns] = Field({}, max_length=12)
    """Named lines of sites, each listing its columns in order, to be summarised by separation.
    Their pairs are added to `pairs`."""
    hull_separations: list[Annotated[int, Field(ge=1, le=500)]] | None = Field(
        None, min_length=1, max_length=6
    )
    """The separations along each strip that get a convex hull; by default the least, the middle
    and the greatest."""
    lag_hours: float = Field(0, ge=-1e7, le=1e7)
    """Pair x with the value of y this many hours later. The data need times."""
    lag_rows: int = Field(0, ge=-(10**9), le=10**9)
    """Pair x with the value of y this many rows later, for data without times."""
    block: int | None = Field(None, ge=1, le=10**9)
    """How many consecutive rows a resample draws together; 1 takes the rows as independent.
    By default it follows from the serial dependence found."""


class DiagnosticsResult(
    Result,
    Diagnostics,
    names={
        "Chi": "ChiAtLevel",
        "Pair": "DiagnosticsPair",
        "LevelPoint": "ChiCurvePoint",
        "ThresholdPoint": "EtaCurvePoint",
        "Curves": "PairCurves",
        "Band": "ReferenceBand",
        "Spread": "SpreadOverPairs",
        "Group": "PairGroup",
        "Orientation": "PairOrientation",
        "Strip": "SiteStrip",
        "Hull": "PairHull",
        "Serial": "SerialCheck",
    },
):
    """η, χ and a verdict for each pair. Past 1,000 pairs, theirs are given to six decimals."""

    sites: dict[str, Site] = Field(default_factory=dict)
    """Where each column was observed; empty unless every column examined has a site."""


Job = Finished[DiagnosticsRequest, DiagnosticsResult]
