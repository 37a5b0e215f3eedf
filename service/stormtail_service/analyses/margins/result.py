"""The result of `margins`."""

import dataclasses
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from stormtail_service.analyses.contract import Result
from stormtail_service.shapes import Estimate, Number, Output

Status = Literal["ok", "irregular", "on_bound", "too_few_exceedances", "not_converged"]


def _rows(table: Any) -> Any:
    """The core holds a table as a dataclass of arrays, and JSON as a list of rows."""
    if isinstance(table, np.ndarray):
        return table.tolist()
    if not dataclasses.is_dataclass(table):
        return [] if table is None else table
    columns = {field.name: _rows(getattr(table, field.name)) for field in dataclasses.fields(table)}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


_ROWS = BeforeValidator(_rows)


class MarginReturnLevel(Output):
    """The level that is exceeded once in a period, on average."""

    period: float
    """In years."""
    level: Estimate
    """Null if it would lie below the threshold."""


class MarginQuantile(Output):
    """One ordered exceedance beside the model's."""

    survival: float
    """Its plotting position: the probability per event of exceeding it."""
    observed: float
    """Its value."""
    model: Estimate
    """The fitted quantile, and the limits that hold this order statistic if the model is right."""


class MarginGoodnessOfFit(Output):
    """How well the tail describes its exceedances."""

    quantile_discrepancy: Number
    """The mean absolute gap between observed and fitted quantiles, in the column's units."""
    anderson_darling: Number
    """A² of the exceedances."""
    p_value: Number
    """The share of refitted simulations with an A² as large; null if `bootstrap` is 0."""


class MarginStandardErrors(Output):
    """From the observed information."""

    scale: Number
    """Of the scale."""
    shape: Number
    """Of the shape."""
    correlation: Number
    """Between the two estimates."""


class MarginScanRow(Output):
    """A GPD fit at one threshold. Limits are Wald's, and null unless the status is `ok`."""

    threshold: float
    """The threshold."""
    exceedances: int
    """The number of values above it."""
    status: Status
    """How this fit went."""
    shape: Estimate
    """ξ, which is constant above a valid threshold."""
    modified_scale: Estimate
    """σ − ξu, which is too."""
    mean_excess: Estimate
    """The mean excess, which is linear there."""


class MarginMomentRow(Output):
    """The moment estimate from the k largest values."""

    k: int
    """The number of values."""
    shape: Estimate
    """γ, with its asymptotic limits."""


class MarginCandidate(Output):
    """A candidate for the automatic threshold."""

    threshold: float
    """The threshold."""
    expected_discrepancy: Number
    """The bootstrap mean of the mean absolute gap between fitted and sample quantiles."""


class MarginSubsetLevel(MarginReturnLevel):
    """The level that the storms of one sector or month exceed once in a period."""

    share: Number
    """Their share of the exceedances of the omnidirectional level for that period."""


class MarginSubset(Output):
    """The storms of one sector or month."""

    name: str
    """The sector's or month's name."""
    from_deg: float | None
    """The first direction in the sector; null for a month."""
    to_deg: float | None
    """The first direction past it; null for a month."""
    storms: int
    """The number of storms."""
    exceedances: int
    """The number above their own threshold."""
    events_per_year: Number
    """Their rate."""
    uniformity_p_value: Number
    """Of Kolmogorov's test that their transformed values are uniform."""
    return_levels: list[MarginSubsetLevel]
    """Posterior medians and intervals."""
    reason: str | None
    """Why a level is null."""


class MarginCurvePoint(Output):
    """The parameters at one angle, with any other covariate averaged out."""

    angle: float
    """Degrees from north, or 360 times the part of the year gone by."""
    threshold: Estimate
    """ψ."""
    scale: Estimate
    """σ."""
    shape: Estimate
    """ξ."""
    gamma_shape: Estimate
    """The gamma law's shape."""
    gamma_scale: Estimate
    """The gamma law's scale."""


class MarginConvergence(Output):
    """The worst over all spline coefficients and penalty weights."""

    max_rhat: Number
    """The rank-normalised R̂; null if a chain never moved."""
    min_ess: Number
    """The effective number of draws."""
    converged: bool
    """Whether R̂ is below 1.05 and the effective size above 400."""
    iterations: int
    """The sweeps that each chain made after its warm-up."""


class MarginCovariateFit(Output):
    """What only `gamma_gpd` has."""

    direction_column: str | None
    """This column's direction column."""
    location: float
    """Where the gamma law starts; its mean over the storms if it varies."""
    knots: dict[str, int]
    """The splines a covariate."""
    coefficients: dict[str, Annotated[list[float], _ROWS]]
    """The splines of log(ψ − location), the log gamma shape, log σ(1 + ξ), ξ and the location:
    posterior means, with season running fastest."""
    convergence: MarginConvergence
    """Whether the chains agree."""
    uniformity_p_value: Number
    """Of Kolmogorov's test that all the transformed values are uniform."""
    by_direction: Annotated[list[MarginCurvePoint], _ROWS]
    """The parameters against direction."""
    by_season: Annotated[list[MarginCurvePoint], _ROWS]
    """The parameters against season."""


class MarginColumn(Output):
    """One column's fit. For `gamma_gpd`, threshold, scale and shape are means over the storms."""

    n: int
    """The number of values used."""
    threshold: float
    """u; for `moment`, b."""
    exceedances: int
    """The number of values in the tail."""
    exceedance_fraction: float
    """ζ, the probability that an event exceeds the threshold."""
    scale: Estimate
    """σ; for `moment`, a; for `weibull`, s."""
    shape: Estimate
    """ξ, positive for a heavy tail; for `moment`, γ; for `weibull`, c."""
    status: Status
    """Anything but `ok` comes with a warning."""
    return_levels: list[MarginReturnLevel]
    """For all events, whatever their direction or season."""
    sectors: list[MarginSubset]
    """For `gamma_gpd` with a direction, return levels by sector."""
    months: list[MarginSubset]
    """For `gamma_gpd` with a season, return levels by month."""
    end_point: Number
    """u − σ/ξ, for a `gpd` or `moment` tail that has an upper end."""
    neg_log_likelihood: Number
    """At the maximum, for `gpd` and `weibull`."""
    standard_errors: MarginStandardErrors | None
    """For `gpd` with ξ ≥ −½."""
    goodness_of_fit: MarginGoodnessOfFit
    """Figures of merit."""
    covariates: MarginCovariateFit | None
    """For `gamma_gpd`."""
    return_curve: Annotated[list[MarginReturnLevel], _ROWS]
    """Return levels from the threshold to beyond the record."""
    qq: Annotated[list[MarginQuantile], _ROWS]
    """From the largest value down; thinned to at most 100."""
    threshold_scan: Annotated[list[MarginScanRow], _ROWS]
    """Parameter stability and mean excess."""
    moment_scan: Annotated[list[MarginMomentRow], _ROWS]
    """γ against k, as far as the threshold is positive."""
    threshold_choice: Annotated[list[MarginCandidate], _ROWS]
    """For `auto`, every candidate."""


class MarginsResult(Result):
    model: Literal["gpd", "moment", "weibull", "gamma_gpd"]
    """The model fitted."""
    events_per_year: Number
    """λ, after the filters; null if unknown."""
    columns: dict[str, MarginColumn]
    """Each column's fit."""
