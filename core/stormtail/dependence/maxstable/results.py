"""What a max-stable fit reports. θ is the extremal coefficient, or 1/η for an inverted model."""

from dataclasses import dataclass, field

from stormtail.base.arrays import Floats, Ints
from stormtail.base.results import Caution, Estimate
from stormtail.dependence.maxstable.estimation import Status
from stormtail.dependence.maxstable.fitted import FittedProcess
from stormtail.dependence.maxstable.parameters import ModelName
from stormtail.numerics.convergence import Convergence


@dataclass(frozen=True)
class Ellipse:
    """The longest and shortest σ(φ), and the bearing of the longest."""

    major_km: Estimate
    minor_km: Estimate
    ratio: Estimate
    bearing_deg: Estimate


@dataclass(frozen=True)
class CurvePoint:
    distance_km: float
    theta: Estimate


@dataclass(frozen=True)
class Curve:
    """θ against distance; `bearing_deg` is None where direction makes no difference."""

    bearing_deg: float | None
    points: tuple[CurvePoint, ...]


@dataclass(frozen=True)
class Orientation:
    """σ(φ), and θ at the fit's reference distance."""

    bearing_deg: float
    sigma_km: Estimate
    theta: Estimate


@dataclass(frozen=True)
class Transect:
    """A fit to one line of sites alone."""

    name: str
    columns: tuple[str, ...]
    bearing_deg: float
    offset_km: float
    length_km: float
    status: Status
    sigma_km: Estimate
    theta: Estimate


@dataclass(frozen=True, eq=False)
class PairTable:
    """An element a pair. `theta_empirical` is the madogram's as the model sees the data."""

    first: Ints
    second: Ints
    n: Ints
    distance_km: Floats
    bearing_deg: Floats
    nu: Floats
    theta: Floats
    theta_empirical: Floats
    theta_model: Floats


@dataclass(frozen=True)
class Bin:
    """Means over the pairs in one band of distance, and one sector of bearings unless None."""

    distance_km: float
    bearing_deg: float | None
    pairs: int
    theta_empirical: float
    theta_model: float


@dataclass(frozen=True)
class Ranked:
    model: ModelName
    inverted: bool
    anisotropic: bool
    title: str
    status: Status
    parameters: dict[str, Estimate]
    deviance: float
    clic: float
    delta_clic: float


@dataclass(frozen=True)
class VerdictCount:
    """How the diagnostics class a spread of the pairs."""

    asymptotic_dependence: int
    asymptotic_independence: int
    inconclusive: int


@dataclass(frozen=True, eq=False)
class MaxStableFit:
    """`standard_errors` take the margins as known; the intervals and the other errors do not."""

    summary: str
    status: Status
    censoring_quantile: float | None
    parameters: dict[str, Estimate]
    on_bound: tuple[str, ...]
    standard_errors: dict[str, float]
    standard_errors_with_margins: dict[str, float]
    deviance: float
    clic: float
    effective_parameters: float
    n: int
    pairs_used: int
    ellipse: Ellipse | None
    extremal_coefficient: tuple[Curve, ...]
    reference_distance_km: float
    orientations: tuple[Orientation, ...]
    transects: tuple[Transect, ...]
    madogram: PairTable = field(repr=False)
    madogram_bins: tuple[Bin, ...]
    comparison: tuple[Ranked, ...]
    convergence: Convergence | None
    verdicts: VerdictCount | None
    warnings: tuple[Caution, ...]
    chains: dict[str, Floats] = field(repr=False)
    fitted: FittedProcess = field(repr=False)
