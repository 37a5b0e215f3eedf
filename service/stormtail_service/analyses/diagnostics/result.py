"""The result of the dependence diagnostics."""

from pydantic import ConfigDict, Field

from stormtail.diagnostics.families import FamilyName
from stormtail.diagnostics.verdict import DependenceClass
from stormtail_service.analyses.contract import Result
from stormtail_service.analyses.diagnostics.verdicts import Verdict
from stormtail_service.shapes import Estimate, Number, Output, Site


class ChiAtLevel(Output):
    """χ(x), the probability that one column exceeds level x given that the other does."""

    level: float
    """The level x on the Pareto scale: one row in x exceeds it."""
    empirical: Estimate
    """By counting; null beyond the data."""
    model: Estimate
    """From η's model; null below its threshold."""
    conditional: Estimate
    """From the conditional extremes model given column `x`; null below its threshold."""


class DiagnosticsPair(Output):
    """Two columns, on the rows where both are present."""

    x: str
    """The first column."""
    y: str
    """The second column."""
    n: int
    """The rows where both are present."""
    distance_km: Number
    """Between the two sites; null unless every column examined has a site."""
    bearing_deg: Number
    """From `x` to `y`, clockwise from north; null without sites, or at one site."""
    spearman: Number
    """Spearman's ρ."""
    kendall: Number
    """Kendall's τ-b."""
    threshold: Number
    """The value of the lesser Pareto score above which η is fitted."""
    exceedances: int
    """The rows above the threshold."""
    eta: Estimate
    """The coefficient of tail dependence: 1 for asymptotic dependence, ½ for independence."""
    eta_at_bound: bool
    """Whether η sits at 1 or at the least value that its model allows."""
    chi_bar: Estimate
    """χ̄ = 2η − 1."""
    chi: list[ChiAtLevel]
    """χ at each of the request's `levels`."""
    verdict: Verdict | None
    """Null if the request turned it off."""


class ChiCurvePoint(Output):
    """The joint tail at one level."""

    level: float
    """The level on the Pareto scale."""
    chi: Estimate
    """The empirical χ. It settles above 0 under asymptotic dependence."""
    chi_bar: Estimate
    """The empirical χ̄. It rises to 1 under asymptotic dependence."""
    model_chi: Number
    """χ from η's model; null below its threshold."""


class EtaCurvePoint(Output):
    """η above one threshold."""

    quantile: float
    """The threshold's quantile."""
    threshold: float
    """The threshold, a value of the lesser Pareto score."""
    exceedances: int
    """The rows above it."""
    eta: Estimate
    """η by the request's model."""


class PairCurves(Output):
    """How one pair's statistics move further into the tail."""

    x: str
    """The first column."""
    y: str
    """The second column."""
    by_level: list[ChiCurvePoint]
    """χ and χ̄, up to the level that five independent events exceed."""
    by_threshold: list[EtaCurvePoint]
    """η, up to the threshold that ten independent events exceed."""


class ReferenceBand(Output):
    """A statistic's sampling spread at each `spearman`; null where the samples are too short."""

    level: Number
    """χ's level; null for η."""
    lower: list[Number]
    """The 2.5% point."""
    median: list[Number]
    """The median."""
    upper: list[Number]
    """The 97.5% point."""


class ReferenceBands(Output):
    """What one reference family gives for samples of the data's size and ties."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    family: FamilyName
    """The family. For a pair, Brown-Resnick is the same as Smith."""
    class_: DependenceClass = Field(alias="class")
    """The family's true class."""
    scored: bool
    """Whether the verdict weighs this family."""
    n: int
    """The rows in each simulated sample: the effective size of most of the pairs."""
    spearman: list[float]
    """The values of ρ, over the range that the family reaches."""
    eta: ReferenceBand
    """η by the request's model and quantile."""
    chi: list[ReferenceBand]
    """The empirical χ at each of the request's `levels`."""


class SpreadOverPairs(Output):
    """How a statistic varies among pairs; not a confidence interval. Null if none has it."""

    p10: Number
    """The 10% point."""
    median: Number
    """The median."""
    p90: Number
    """The 90% point."""


class PairGroup(Output):
    """A summary of pairs that lie alike."""

    pairs: int
    """How many pairs."""
    separation: int | None
    """Within a strip, how many places apart their sites stand."""
    distance_km: SpreadOverPairs
    """Their distances."""
    spearman: SpreadOverPairs
    """Their ρ."""
    eta: SpreadOverPairs
    """Their η."""
    chi: list[SpreadOverPairs]
    """Their empirical χ at each of the request's `levels`."""
    verdicts: dict[DependenceClass, int]
    """How many fall in each class."""


class PairOrientation(Output):
    """The pairs whose line lies within 22.5° of one bearing, either way along it."""

    name: str
    """N-S, NE-SW, E-W or SE-NW."""
    bearing_deg: float
    """0, 45, 90 or 135."""
    overall: PairGroup
    """All of them. Orientations may differ in distance, so compare `by_distance`."""
    by_distance: list[PairGroup]
    """From the nearest to the farthest."""


class SiteStrip(Output):
    """The pairs within a named line of sites."""

    name: str
    """The strip's name."""
    columns: list[str]
    """Its columns, in order."""
    overall: PairGroup
    """All its pairs."""
    by_separation: list[PairGroup]
    """From neighbours to the two ends."""


class PairHull(Output):
    """The convex hull of pairs of values. The narrower it is, the stronger the dependence."""

    strip: str | None
    """The strip, if the request names any."""
    separation: int | None
    """How many places apart in the strip."""
    distance_km: Number
    """The pairs' median distance."""
    pairs: list[tuple[str, str]]
    """The pairs pooled: at most ten."""
    points: list[tuple[float, float]]
    """The corners, anticlockwise, in the data's units."""


class SerialCheck(Output):
    """Whether consecutive rows are dependent."""

    detected: bool
    """True if they are."""
    lag_one: Number
    """The rank correlation of consecutive rows, averaged over columns."""
    block: int
    """How many consecutive rows each resample drew together."""


class DiagnosticsResult(Result):
    """η, χ and a verdict for each pair. Past 1,000 pairs, theirs are given to six decimals."""

    pairs: list[DiagnosticsPair]
    """Every pair examined."""
    reference_bands: list[ReferenceBands]
    """η and χ against ρ for each reference family; empty if no pair was scored."""
    curves: list[PairCurves]
    """For every pair if there are at most six; else for six from the strongest to the weakest."""
    by_distance: list[PairGroup]
    """From the nearest pairs to the farthest; empty without sites."""
    by_orientation: list[PairOrientation]
    """Empty without sites."""
    strips: list[SiteStrip]
    """One for each strip of the request."""
    hulls: list[PairHull]
    """By separation along each strip; without strips by distance; without sites by pair."""
    serial_dependence: SerialCheck
    """What was found, and allowed for in the intervals and the verdict."""
    sites: dict[str, Site] = Field(default_factory=dict)
    """Where each column was observed; empty unless every column examined has a site."""
