"""The papers' estimators by name, what each gives once it is fitted, and when each applies."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.wording import listed
from stormtail.design.failure.conditional import fit_conditional
from stormtail.design.failure.logistic import fit_logistic
from stormtail.design.failure.rays import Entries
from stormtail.design.failure.record import LOAD, Storms
from stormtail.design.failure.results import METHODS, Method
from stormtail.design.failure.shift import fit_shift, with_hill_eta
from stormtail.design.loads.regions import Region
from stormtail.margins.margin import GREATEST_RARITY, Tail
from stormtail.margins.scales import laplace_from_survival
from stormtail.margins.tail import TailChoice, estimate_tail

_DOUBLINGS = np.append(0.0, 2.0 ** np.arange(-1, 20, 1.5))
_SECTIONS = np.linspace(0, 1, 7)


class Model(Protocol):
    @property
    def tails(self) -> Sequence[Tail]:
        """The tails that it extrapolates with."""

    @property
    def parameter(self) -> float:
        """Its one measure of dependence, or NaN."""

    def probabilities(self, limits: Floats) -> Floats:
        """The probability that a storm's load is above each limit."""

    def entries(self, limit: float) -> Entries | None:
        """Where the failing storms cross the boundary, if the method can tell."""


def limit_for(
    probabilities: Callable[[Floats], Floats], probability: float, loads: Floats, rounds: int
) -> float:
    """The limit that is passed with that probability; infinite if far beyond the observed loads."""
    least, greatest = float(loads.min()), float(loads.max())
    limits = least + (greatest - least) * _DOUBLINGS
    for _ in range(rounds):
        found = probabilities(limits)
        if found[-1] > probability:
            return np.inf
        # The last crossing, since a curve made of counts need not fall steadily.
        last = int(max(np.flatnonzero(found > probability), default=0))
        (low, high), (near, far) = limits[last : last + 2], found[last : last + 2]
        limits = low + (high - low) * _SECTIONS
        limits[-1] = high
    if not near > probability >= far > 0:
        return float(high if near > probability else low)
    return float(low + (high - low) * np.log(near / probability) / np.log(near / far))


_PROBES = 20
_STRETCHES = np.geomspace(1, 20, 100)


def fit_methods(
    storms: Storms, methods: Sequence[Method], extra_count: float = 0.0
) -> tuple[dict[Method, Model], dict[Method, InputError]]:
    """The methods that could be fitted, and why the others could not."""
    models: dict[Method, Model] = {}
    refusals: dict[Method, InputError] = {}
    shift = None
    for method in methods:
        try:
            if method in ("shift", "ledford_tawn"):
                shift = shift or fit_shift(storms, extra_count)
                models[method] = shift if method == "shift" else with_hill_eta(shift)
            elif method == "logistic":
                models[method] = fit_logistic(storms)
            elif method == "structure_variable":
                models[method] = fit_structure_variable(storms)
            else:
                models[method] = fit_conditional(storms)
        except InputError as refusal:
            refusals[method] = refusal
    return models, refusals


def ruled_out(
    region: Region, falling: Sequence[str] = (), has_tails: bool = True, random: Sequence[str] = ()
) -> dict[Method, str]:
    """The methods that cannot treat this region, whose load falls as the `falling` columns rise.

    `random` names what else is uncertain.
    """
    reasons: dict[Method, str] = {}
    width = len(region.columns)
    if falling:
        reasons["shift"] = reasons["ledford_tawn"] = (
            f"It needs a load that rises with every variable, and this one falls with "
            f"{listed(falling)}."
        )
    if width != 2:
        reasons["logistic"] = f"It is for two variables, and the region has {width}."
    if not region.has_load:
        reasons["structure_variable"] = "An and/or of comparisons has no single load."
    if width == 1:
        reasons["ledford_tawn"] = reasons["conditional_extremes"] = (
            "It models dependence, and the region has one variable."
        )
    if not has_tails:
        reasons |= dict.fromkeys(METHODS[1:], "It needs one gpd, moment or weibull tail a column.")
    if random:
        reason = f"It takes the region as certain, and so cannot allow for {listed(random)}."
        reasons |= dict.fromkeys(METHODS[1:], reason)
    return reasons


def no_method_applies(reasons: Mapping[Method, str]) -> InputError:
    causes = " ".join(f"{method}: {reason}" for method, reason in reasons.items())
    return InputError(
        "no_method_applies",
        f"No method asked for applies. {causes} Change `methods` or the region.",
    )


def falling_columns(storms: Storms) -> list[str]:
    """The columns in which the load falls, judged on storms stretched until they just fail."""
    region, values = storms.region, storms.values
    chosen = np.union1d(
        np.linspace(0, storms.size - 1, 500).astype(int), np.argsort(storms.loads)[-100:]
    )
    centre = np.median(values, axis=1)[:, None, None]
    stretched = centre + (values[:, chosen, None] - centre) * np.geomspace(1, 6, 24)
    stretched = np.maximum(stretched, storms.ascending[:, :1, None])
    fails = region.load(stretched) > region.limit
    reach = np.flatnonzero(fails.any(axis=1))
    probes = stretched[:, reach, fails[reach].argmax(axis=1)]
    if len(reach) < 5:
        probes = values[:, np.argsort(storms.loads)[-20:]]
    before = region.function(probes)
    # A table's loads may waver a little without falling in earnest.
    slack = 0.02 * float(np.std(storms.loads))
    falling = []
    for j, name in enumerate(region.columns):
        raised = probes[:, None].repeat(3, axis=1)
        raised[j] += np.std(values[j]) * np.array([[0.25], [1.0], [2.0]])
        if (region.function(raised) < before - slack).any(axis=0).mean() > 0.1:
            falling.append(name)
    return falling


def low_columns(storms: Storms, limits: Sequence[float]) -> list[str]:
    """The columns that bring failure, at any of these limits, by being lower than any value seen.

    The storms are stretched on the Laplace scale. Of those that fail first, over a tenth must fail
    distinctly later once the column is held at its least value.
    """
    region, order = storms.region, np.argsort(storms.values)
    chosen = np.union1d(np.argsort(storms.loads)[-100:], order[:, np.r_[:_PROBES, -_PROBES:0]])
    scores = laplace_from_survival(storms.survivals[:, chosen, None]) * _STRETCHES
    stretched = np.array(
        [_levels(*column, storms.k) for column in zip(scores, storms.ascending, strict=True)]
    )
    loads = region.function(stretched)
    low = np.zeros(len(stretched), dtype=bool)
    for limit in limits:
        needed = np.where(loads > limit, _STRETCHES, np.inf).min(axis=1)
        first = np.argsort(needed, kind="stable")[: min(_PROBES, np.isfinite(needed).sum())]
        in_time = 1.15 * needed[first, None] >= _STRETCHES
        for j, ascending in enumerate(storms.ascending):
            held = stretched[:, first]
            held[j] = np.maximum(held[j], ascending[0])
            spared = ~((region.function(held) > limit) & in_time).any(axis=1)
            low[j] |= spared.sum() > 0.1 * len(first)
    return [name for name, is_low in zip(region.columns, low, strict=True) if is_low]


def _levels(laplace: Floats, ascending: Floats, k: int) -> Floats:
    """The observed values, continued both ways by exponential tails."""
    size = len(ascending)
    scores = laplace_from_survival(np.arange(size, 0, -1) / (size + 1))
    levels = np.interp(laplace, scores, ascending)
    levels += (ascending[-k:].mean() - ascending[-k - 1]) * np.maximum(laplace - scores[-1], 0)
    levels += (ascending[k] - ascending[:k].mean()) * np.minimum(laplace - scores[0], 0)
    # A column that is never negative, such as a height or a period, stays so.
    return np.maximum(levels, 0) if ascending[0] >= 0 else levels


def dispensable_columns(storms: Storms) -> list[str]:
    """The columns that may sit at their median in a failure, if the others are large enough."""
    middle = np.median(storms.values, axis=1)
    far = middle + 4 * (storms.ascending[:, -1] - middle)
    probes = np.where(np.eye(len(middle), dtype=bool), middle[:, None], far[:, None])
    fails = storms.region.load(probes) > storms.region.limit
    return [name for name, spared in zip(storms.region.columns, fails, strict=True) if spared]


@dataclass(frozen=True, eq=False)
class StructureVariable:
    """The load's tail above its threshold, and the observed share of storms below it."""

    loads: Floats
    tails: list[Tail]
    parameter: float = math.nan

    def probabilities(self, limits: Floats) -> Floats:
        (tail,) = self.tails
        rarities = tail.rarity(np.maximum(limits, tail.threshold))
        found = np.where(rarities < GREATEST_RARITY, np.exp(-rarities), 0.0)
        for m in np.flatnonzero(limits < tail.threshold):
            found[m] = max(np.mean(self.loads > limits[m]), tail.exceedance_fraction)
        return found

    def entries(self, limit: float) -> None:
        return None


def fit_structure_variable(storms: Storms) -> StructureVariable:
    tail = storms.imposed.get(LOAD) or estimate_tail(
        "the load", np.sort(storms.loads), TailChoice(storms.load_model), storms.k, "moment"
    )
    return StructureVariable(storms.loads, [storms.unbounded_if_asked(tail)])
