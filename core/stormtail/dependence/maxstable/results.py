"""What a max-stable fit reports. θ is the extremal coefficient, or 1/η for an inverted model."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Floats, Ints
from stormtail.base.results import Caution, Columns, Estimate, Number, Numbers, Unserved
from stormtail.dependence.fitted import FittedModel
from stormtail.dependence.maxstable.specification import ModelName
from stormtail.numerics.convergence import Convergence

Status = Literal["converged", "on_bound", "not_identified", "not_converged"]


@dataclass(frozen=True)
class Ellipse:
    """The ellipse of σ(φ): how far dependence reaches in each direction."""

    major_km: Estimate
    """The longest reach."""
    minor_km: Estimate
    """The shortest reach."""
    ratio: Estimate
    """Longest over shortest. It cannot be below 1, so its interval is no test of isotropy."""
    bearing_deg: Estimate
    """The major axis, clockwise from north in [0, 180). Its limits may pass either end."""


@dataclass(frozen=True)
class CurvePoint:
    """The model at one distance."""

    distance_km: float
    """The distance between two sites."""
    theta: Estimate
    """The extremal coefficient: 1 is perfect dependence, 2 independence. χ = 2 − θ; for an
    inverted model, η = 1/θ."""


@dataclass(frozen=True)
class Curve:
    """The extremal coefficient against distance."""

    bearing_deg: float | None
    """The direction; null for an isotropic model."""
    points: tuple[CurvePoint, ...]
    """Out to the farthest pair used."""


@dataclass(frozen=True)
class Orientation:
    """The model in one direction."""

    bearing_deg: float
    """Clockwise from north."""
    sigma_km: Estimate
    """σ(φ) = (eᵀΣ⁻¹e)^(−½) for the unit vector e; the range, if isotropic."""
    theta: Estimate
    """The extremal coefficient at `reference_distance_km`."""


@dataclass(frozen=True)
class Transect:
    """A fit to one line of sites, with `smooth` and `dof` held at the main fit's values."""

    name: str
    """As given, or else its first and last columns."""
    columns: tuple[str, ...]
    """Its columns."""
    bearing_deg: float
    """Its direction, clockwise from north in [0, 180)."""
    offset_km: float
    """Its distance from the centre of all sites, positive to the right of the bearing."""
    length_km: float
    """From end to end."""
    status: Status
    """Only a `converged` transect has estimates."""
    sigma_km: Estimate
    """σ along it."""
    theta: Estimate
    """The extremal coefficient at `reference_distance_km`."""


@dataclass(frozen=True, eq=False)
class PairTable(Columns):
    """One pair's extremal coefficient, without a model and with."""

    first: Unserved[NDArray[np.integer]]
    """The place of `x` among the columns."""
    second: Unserved[NDArray[np.integer]]
    """The place of `y`."""
    x: tuple[str, ...]
    """The first column."""
    y: tuple[str, ...]
    """The second column."""
    n: Ints
    """The rows that have both."""
    distance_km: Floats
    """The geodesic distance."""
    bearing_deg: Floats
    """Clockwise from north in [0, 180)."""
    nu: Numbers
    """The F-madogram of all rows: half the mean gap between the two uniform scores."""
    theta: Numbers
    """(1 + 2ν)/(1 − 2ν)."""
    theta_empirical: Numbers
    """The madogram's θ with the fit's censoring and inversion: the one to set beside the model."""
    theta_model: Numbers
    """The fitted θ."""


@dataclass(frozen=True)
class Bin:
    """Means over the pairs in a band of distance."""

    distance_km: float
    """Their mean distance."""
    bearing_deg: float | None
    """The centre of a sector 45° wide; null for all directions together."""
    pairs: int
    """How many there are."""
    theta_empirical: Number
    """From the madogram."""
    theta_model: Number
    """From the model."""


@dataclass(frozen=True)
class Ranked:
    """One model's likelihood fit to the same pairs."""

    model: ModelName
    """The process."""
    inverted: bool
    """Whether it is inverted."""
    anisotropic: bool
    """Whether it is anisotropic."""
    title: str
    """The model in words."""
    status: Status
    """As for the main fit."""
    parameters: dict[str, Estimate]
    """With sandwich intervals."""
    deviance: Number
    """As for the main fit."""
    clic: Number
    """Null unless a maximum was found."""
    delta_clic: Number
    """CLIC less the best model's."""


@dataclass(frozen=True)
class VerdictCount:
    """How many of the pairs examined fall in each of the diagnostics' classes."""

    asymptotic_dependence: int
    """These suit a max-stable model."""
    asymptotic_independence: int
    """These suit an inverted one."""
    inconclusive: int
    """These could be either."""


@dataclass(frozen=True, eq=False)
class MaxStableFit:
    """Check `status` before using the parameters."""

    summary: str
    """The answer in a sentence or two."""
    status: Status
    """`converged` alone is a regular fit; each of the others comes with a warning."""
    censoring_quantile: float | None
    """The one used; null for block maxima."""
    parameters: dict[str, Estimate]
    """Maximum-likelihood values, or posterior medians. The intervals allow for the estimated
    margins. A parameter that is fixed or on a bound has none."""
    on_bound: tuple[str, ...]
    """The parameters that ended on a bound."""
    standard_errors: dict[str, Number]
    """The usual sandwich, which takes the margins as known: for comparison with other tools."""
    standard_errors_with_margins: dict[str, Number]
    """The errors behind the intervals. For a range they are up to twice the usual ones."""
    deviance: Number
    """−2 × the maximised composite log-likelihood, on unit Fréchet margins."""
    clic: Number
    """The deviance plus twice `effective_parameters`. Lower is better, among fits with the same
    data, margins, censoring, pairs and weights."""
    effective_parameters: Number
    """tr(J·H⁻¹), for the scores' covariance J and the Hessian H."""
    n: int
    """The number of rows."""
    pairs_used: int
    """The number of pairs in the likelihood."""
    ellipse: Ellipse | None
    """For an anisotropic model."""
    comparison: tuple[Ranked, ...]
    """The main model and those in `compare`, best first."""
    convergence: Convergence | None
    """For a Bayesian fit."""
    verdicts: VerdictCount | None
    """Null if not asked for, or with fewer than 100 rows."""
    extremal_coefficient: tuple[Curve, ...]
    """One curve, or two: along the major axis and across it."""
    reference_distance_km: float
    """The median distance of the pairs."""
    orientations: tuple[Orientation, ...]
    """Every 7.5°."""
    transects: tuple[Transect, ...]
    """Fits along lines of sites."""
    madogram_bins: tuple[Bin, ...]
    """The madogram and the model, by distance and by direction."""
    madogram: PairTable = field(repr=False)
    """Every pair used."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the fit."""
    chains: Unserved[dict[str, Floats]] = field(repr=False)
    """For a Bayesian fit, each free parameter's draws, a row a chain."""
    fitted: Unserved[FittedModel] = field(repr=False)
    """For `predict` and `draw_storms`."""
