"""What `diagnose` returns. A number is null if it was not asked for, or a warning says why."""

from dataclasses import dataclass
from typing import Annotated, Literal

from stormtail.base.results import Caution, Estimate, Number, Omissible, Unserved, Written

DependenceClass = Literal["asymptotic_dependence", "asymptotic_independence", "inconclusive"]
FamilyName = Literal[
    "smith", "logistic", "gaussian", "inverted_logistic", "schlather", "extremal_t", "student_t"
]
_Class = Annotated[DependenceClass, Written(name="class")]


@dataclass(frozen=True, slots=True)
class Verdict:
    """Which class of reference processes the pair resembles, at its own Spearman ρ."""

    class_: _Class
    """Decided where the odds pass 19 to 1; otherwise `inconclusive`."""
    probability_dependence: Number
    """The probability of asymptotic dependence, if the pair is from one of the references and
    both classes were equally likely beforehand. Null, with a `reason`, if it was not scored."""
    best_reference: FamilyName | None
    """The reference family under which the pair's statistics are most likely."""
    fits_reference: bool
    """False if the pair is unlike all the scored families: the class is only the nearer one."""
    effective_n: int
    """The number of independent rows that the pair is worth, given any serial dependence."""
    reason: Omissible[str | None] = None
    """Why the pair was not scored against the references, if it was not."""


@dataclass(frozen=True, slots=True)
class PairVerdict:
    """The verdict for two columns."""

    x: str
    """The first column."""
    y: str
    """The second column."""
    verdict: Verdict
    """The verdict."""


@dataclass(frozen=True, slots=True)
class Chi:
    """χ(x), the probability that one column exceeds level x given that the other does."""

    level: float
    """The level x on the Pareto scale: one row in x exceeds it."""
    empirical: Estimate
    """By counting; null beyond the data."""
    model: Estimate
    """From η's model; null below its threshold."""
    conditional: Estimate
    """From the conditional extremes model given column `x`; null below its threshold."""


@dataclass(frozen=True, slots=True)
class Pair:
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
    """The rows above the threshold; 0 if η was not asked for."""
    eta: Estimate
    """The coefficient of tail dependence: 1 for asymptotic dependence, ½ for independence."""
    eta_at_bound: bool
    """Whether η sits at 1 or at the least value that its model allows."""
    chi_bar: Estimate
    """χ̄ = 2η − 1."""
    chi: tuple[Chi, ...]
    """χ at each of the request's `levels`."""
    verdict: Verdict | None
    """Null if the request turned it off."""


@dataclass(frozen=True, slots=True)
class LevelPoint:
    """The joint tail at one level."""

    level: float
    """The level on the Pareto scale."""
    chi: Estimate
    """The empirical χ. It settles above 0 under asymptotic dependence."""
    chi_bar: Estimate
    """The empirical χ̄. It rises to 1 under asymptotic dependence."""
    model_chi: Number
    """χ from η's model; null below its threshold."""


@dataclass(frozen=True, slots=True)
class ThresholdPoint:
    """η above one threshold."""

    quantile: float
    """The threshold's quantile."""
    threshold: float
    """The threshold, a value of the lesser Pareto score."""
    exceedances: int
    """The rows above it."""
    eta: Estimate
    """η by the request's model."""


@dataclass(frozen=True)
class Curves:
    """How one pair's statistics move further into the tail."""

    x: str
    """The first column."""
    y: str
    """The second column."""
    by_level: tuple[LevelPoint, ...]
    """χ and χ̄, up to the level that five independent events exceed."""
    by_threshold: tuple[ThresholdPoint, ...]
    """η, up to the threshold that ten independent events exceed."""


@dataclass(frozen=True)
class Band:
    """A statistic's sampling spread at each `spearman`; null where the samples are too short."""

    level: Number
    """χ's level; null for η."""
    lower: tuple[Number, ...]
    """The 2.5% point."""
    median: tuple[Number, ...]
    """The median."""
    upper: tuple[Number, ...]
    """The 97.5% point."""


@dataclass(frozen=True)
class ReferenceBands:
    """What one reference family gives for samples of the data's size and ties."""

    family: FamilyName
    """The family. For a pair, Brown-Resnick is the same as Smith."""
    class_: _Class
    """The family's true class."""
    scored: bool
    """Whether the verdict weighs this family."""
    n: int
    """The rows in each simulated sample: the effective size of most of the pairs."""
    spearman: tuple[float, ...]
    """The values of ρ, over the range that the family reaches."""
    eta: Band
    """η by the request's model and quantile."""
    chi: tuple[Band, ...]
    """The empirical χ at each of the request's `levels`."""


@dataclass(frozen=True, slots=True)
class Spread:
    """How a statistic varies among pairs; not a confidence interval. Null if none has it."""

    p10: Number
    """The 10% point."""
    median: Number
    """The median."""
    p90: Number
    """The 90% point."""


@dataclass(frozen=True)
class Group:
    """A summary of pairs that lie alike."""

    pairs: int
    """How many pairs."""
    separation: int | None
    """Within a strip, how many places apart their sites stand."""
    distance_km: Spread
    """Their distances."""
    spearman: Spread
    """Their ρ."""
    eta: Spread
    """Their η."""
    chi: tuple[Spread, ...]
    """Their empirical χ at each of the request's `levels`."""
    verdicts: dict[DependenceClass, int]
    """How many fall in each class."""


@dataclass(frozen=True)
class Orientation:
    """The pairs whose line lies within 22.5° of one bearing, either way along it."""

    name: str
    """N-S, NE-SW, E-W or SE-NW."""
    bearing_deg: float
    """0, 45, 90 or 135."""
    overall: Group
    """All of them. Orientations may differ in distance, so compare `by_distance`."""
    by_distance: tuple[Group, ...]
    """From the nearest to the farthest."""


@dataclass(frozen=True)
class Strip:
    """The pairs within a named line of sites."""

    name: str
    """The strip's name."""
    columns: tuple[str, ...]
    """Its columns, in order."""
    overall: Group
    """All its pairs."""
    by_separation: tuple[Group, ...]
    """From neighbours to the two ends."""


@dataclass(frozen=True)
class Hull:
    """The convex hull of pairs of values. The narrower it is, the stronger the dependence."""

    strip: str | None
    """The strip, if the request names any."""
    separation: int | None
    """How many places apart in the strip."""
    distance_km: Number
    """The pairs' median distance."""
    pairs: tuple[tuple[str, str], ...]
    """The pairs pooled: at most ten."""
    points: tuple[tuple[float, float], ...]
    """The corners, anticlockwise, in the data's units."""


@dataclass(frozen=True)
class Serial:
    """Whether consecutive rows are dependent."""

    detected: bool
    """True if they are."""
    lag_one: Number
    """The rank correlation of consecutive rows, averaged over columns."""
    block: int
    """How many consecutive rows each resample drew together."""


@dataclass(frozen=True)
class Diagnostics:
    """η, χ and a verdict for each pair."""

    summary: str
    """The answer in a sentence or two."""
    pairs: tuple[Pair, ...]
    """Every pair examined."""
    reference_bands: tuple[ReferenceBands, ...]
    """η and χ against ρ for each reference family; empty if no pair was scored."""
    curves: tuple[Curves, ...]
    """For every pair if there are at most six; else for six from the strongest to the weakest."""
    by_distance: tuple[Group, ...]
    """From the nearest pairs to the farthest; empty without sites."""
    by_orientation: tuple[Orientation, ...]
    """Empty without sites."""
    strips: tuple[Strip, ...]
    """One for each strip of the request."""
    hulls: tuple[Hull, ...]
    """By separation along each strip; without strips by distance; without sites by pair."""
    serial_dependence: Serial
    """What was found, and allowed for in the intervals and the verdict."""
    bootstrap: Unserved[int]
    """The number of resamples."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
