"""The probability of failing at least once in a life, each year in its own climate.

It is the mean, over the inputs that hold for life, of 1 − exp(−the failures expected in the life).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution
from stormtail.design.failure.trials import Inputs, Trials
from stormtail.margins.climate import TIME, Change
from stormtail.margins.draws import FittedMargin
from stormtail.margins.margin import Margin, Tail, TailMargin, TwoSided
from stormtail.margins.tail import FittedTail

# Each draw of the climate meets this many structures, and each of them every third storm.
_STRUCTURES, _STRIDE = 32, 3
# A structure that fails in many storms counts once, so the weakest matter less than for a rate.
_LEANS = (1.0, 0.7, 0.4)
# Gauss's rule on this many years integrates a rate that grows a millionfold to within 1%.
_CLIMATES = 5
_PATH_ASSUMED = Caution(
    "rise_path_assumed",
    "The data have no times, or `at` has no year after them. So for the lifetime, the rise grows "
    "evenly from 0 at the start of the life to the whole at its end. If the life begins later than "
    "that, the probability is too low: give both.",
)


@dataclass(frozen=True)
class Life:
    """`shares` are those of the life for which each of the climates stands, and `years` theirs."""

    length: float
    years: tuple[float, ...] = ()
    shares: tuple[float, ...] = (1.0,)
    described: str = ""
    warnings: tuple[Caution, ...] = ()


@dataclass(frozen=True, eq=False)
class Lives:
    """`storms` is the number in a life."""

    storms: float
    shares: Floats
    for_life: Inputs
    for_storm: Inputs

    @classmethod
    def planned(cls, life: Life, rate: float, pilot: Trials, centres: Sequence[Floats]) -> "Lives":
        inputs = pilot.structure.inputs
        lasting = np.array([each.per == "structure" for each in inputs.values()], dtype=bool)
        for_life = {name: each for name, each in inputs.items() if each.per == "structure"}
        for_storm = {name: each for name, each in inputs.items() if name not in for_life}
        return cls(
            life.length * rate,
            np.array(life.shares),
            Inputs.leaning(for_life, [lean * c[lasting] for c in centres for lean in _LEANS]),
            Inputs.leaning(for_storm if for_life else {}, [c[~lasting] for c in centres]),
        )

    def probability(self, years: Sequence[Trials], per_event: Floats, number: int) -> float:
        """From the `number`-th draw's trials in each climate, and their probabilities."""
        if not self.for_life.names:
            return abs(math.expm1(-self.storms * float(self.shares @ per_event)))
        structure, size = years[0].structure, len(years[0].storm_weights)
        count, owners = size // _STRIDE, np.arange(_STRUCTURES)[:, None]
        storms = owners % _STRIDE + _STRIDE * np.arange(count)
        climates = (owners + np.arange(count)) % len(years)
        seas = np.array([each.sea for each in years]).transpose(1, 0, 2)[:, climates, storms]
        lasting = self.for_life.run(number, _STRUCTURES)
        passing = self.for_storm.run(number, storms.size)
        values = dict(zip(structure.columns, seas.reshape(len(seas), -1), strict=True))
        values |= passing.named | {n: row.repeat(count) for n, row in lasting.named.items()}
        masses = (structure.fails(values) * passing.weights).reshape(storms.shape)
        masses *= years[0].storm_weights[storms] * self.shares[climates]
        expected = self.storms * _STRIDE * len(years) * masses.sum(axis=1)
        failing = float(np.mean(-np.expm1(-expected) * lasting.weights))
        # The weights do not add up exactly, so it is the rarer outcome that is counted.
        return failing if failing < 0.5 else 1 - float(np.mean(np.exp(-expected) * lasting.weights))


def life_in(
    length: float, first_year: float | None, columns: Sequence[FittedMargin]
) -> tuple[Life, list[tuple[FittedTail, ...]]]:
    """A life, and each column's fit in each of its climates; none for one that stays as it is.

    It ends in the year that the margins are for, unless it would then begin within the record.
    """
    fits = {j: fit for j, fit in enumerate(columns) if isinstance(fit, FittedTail)}
    changes = {j: fit.change for j, fit in fits.items() if fit.change and _moves(fit.change)}
    if not changes:
        return Life(length), [()] * len(columns)
    last = max((c.last_year for c in changes.values() if c.last_year is not None), default=None)
    year = max((c.at.year for c in changes.values() if c.at.year is not None), default=None)
    if first_year is not None:
        before = first_year - 1
    elif year is None:
        before = last or 0.0
    else:
        before = year - length if last is None else max(year - length, min(last, year))
    warnings: tuple[Caution, ...] = ()
    for j, change in changes.items():
        if change.rise and not (change.last_year or math.inf) < (change.at.year or -math.inf):
            path = replace(change, last_year=before, at=replace(change.at, year=before + length))
            fits[j], warnings = replace(fits[j], change=path), (_PATH_ASSUMED,)
    nodes, weights = special.roots_legendre(_CLIMATES)
    years = (before + 0.5 + length * (nodes + 1) / 2).tolist()
    span = f" ({before + 1:g} to {before + length:g})" if before else ""
    life = Life(length, tuple(years), tuple((weights / 2).tolist()), span, warnings)
    return life, [
        tuple(map(fits[j].in_year, years)) if j in changes else () for j in range(len(columns))
    ]


def _moves(change: Change) -> bool:
    return change.rise is not None or (change.trend is not None and TIME in change.trend.terms)


@dataclass(frozen=True, eq=False)
class _Followed(FittedTail):
    """A fit whose every draw also knows what it would be in other `years`."""

    years: tuple[FittedTail, ...] = ()

    def parameters(self, scores: Floats) -> Floats:
        rises = self.change is not None and self.change.rise and self.change.rise.sd
        others = [fit.parameters(scores) for fit in self.years]
        return np.vstack([super().parameters(scores), *others, scores[-1] * bool(rises)])

    def drawn(self, parameters: Floats) -> "_FollowedMargin":
        sizes = [5 if fit.uncertain_climate else 3 for fit in (self, *self.years)]
        own, *others, (score,) = np.split(parameters, np.cumsum(sizes))
        margin, lines = super().drawn(own), []
        for fit, each in zip(self.years, others, strict=True):
            tail = fit.drawn_tail(each)
            stretch = tail.scale / margin.tail.scale
            lines.append((tail.threshold - stretch * margin.tail.threshold, stretch))
        return _FollowedMargin(margin.body, margin.tail, lines, score)


@dataclass(frozen=True, eq=False)
class _FollowedMargin(TailMargin[Tail]):
    """In each other year a level x is a + b·x, for (a, b) in `lines`."""

    lines: Sequence[tuple[float, float]]
    rise_score: float


def followed(fit: FittedMargin, years: tuple[FittedTail, ...] = ()) -> FittedMargin:
    if not isinstance(fit, FittedTail) or fit.change is None:
        return fit
    return _Followed(**{each.name: getattr(fit, each.name) for each in fields(fit)}, years=years)


def lines_of(margins: Sequence[Margin], count: int) -> Floats:
    """Indexed by year, then offset or stretch, then column."""
    steady = [(0.0, 1.0)] * count
    lines = [(own.lines if (own := _as_followed(each)) else ()) or steady for each in margins]
    return np.array(lines).transpose(1, 2, 0)


def rise_scores(margins: Sequence[Margin]) -> Floats:
    """The normal score at which each drew its rise; 0 if that is certain."""
    return np.array([own.rise_score if (own := _as_followed(each)) else 0.0 for each in margins])


def _as_followed(margin: Margin) -> _FollowedMargin | None:
    upper = margin.upper if isinstance(margin, TwoSided) else margin
    return upper if isinstance(upper, _FollowedMargin) else None
