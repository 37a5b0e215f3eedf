"""What `simulate` returns."""

from dataclasses import dataclass

from stormtail.base.results import Caution, Number, Unserved
from stormtail.base.sample import Sample


@dataclass(frozen=True)
class SimulatedPair:
    """The true dependence of two columns."""

    x: str
    """The first column."""
    y: str
    """The second column."""
    distance_km: float | None
    """Null without sites."""
    spearman: Number
    """Spearman's ρ."""
    chi: Number
    """The limit χ."""
    eta: Number
    """The coefficient of tail dependence η."""
    chi_10: Number
    """χ at the 0.9 quantile."""
    sample_chi_10: Number
    """The same in the first 100,000 rows drawn; 0 if neither column exceeds."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """Synthetic events, with their true dependence."""

    summary: str
    """The answer in a sentence or two."""
    sample: Unserved[Sample]
    """A row an event. It can be passed to any analysis."""
    parameters: dict[str, float]
    """The process's parameters; empty for storms in the data's own units."""
    pairs: tuple[SimulatedPair, ...]
    """Up to 45 pairs, spread over the distances; empty for storms in the data's own units."""
    warnings: Unserved[tuple[Caution, ...]]
    """Reasons to doubt the answer."""
