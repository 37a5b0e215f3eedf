"""A stored dependence fit as a climate: its storms, and margins that carry a prior."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import Seed, child_seeds
from stormtail.dependence.fitted import Dependence, FittedModel
from stormtail.design.spatial.storms import field_storms
from stormtail.design.weighted import Climate
from stormtail.margins.draws import FittedMargin, FittedRanks, couple
from stormtail.margins.margin import Margin
from stormtail.margins.posterior import FLAT, PriorChoice, as_prior
from stormtail.margins.tail import FittedTail, TailChoice, fit_tail
from stormtail.numerics.fitted import Draws, Fitted

MOST_SITES = 150

_STORMS = 3200
_STORMS_TO_COUPLE = 4000
# Draws times sites: a wide field gets fewer draws, between these limits.
_BUDGET, _FEWEST_DRAWS, _MOST_DRAWS = 14_400, 96, 512


@dataclass(frozen=True, eq=False)
class FieldClimates:
    """`run` draws of the margins share one set of storms, from the next of the fit's own draws."""

    model: FittedModel
    columns: Ints
    margins: Draws[tuple[Margin, ...]]
    run: int
    entropy: int

    def take(self, numbers: range) -> Iterator[Climate | InputError]:
        margins = iter(self.margins.take(numbers))
        for number, run in itertools.groupby(numbers, lambda each: each // self.run):
            drawn, rng = [next(margins) for _ in run], np.random.default_rng([self.entropy, number])
            try:
                storms = field_storms(self._dependence(number), self.columns, _STORMS, rng)
            except InputError as error:
                yield from [error] * len(drawn)
            else:
                yield from (Climate(storms, each) for each in drawn)

    def _dependence(self, number: int) -> Dependence:
        if not (count := len(self.model.weights)):
            return self.model.point.dependence
        (drawn,) = self.model.draws.dependence.take(range(number % count, number % count + 1))
        return drawn


def with_prior(
    name: str, fit: FittedMargin, prior: PriorChoice | None, events_per_year: float | None
) -> FittedMargin:
    """The fit's own prior, unless one is given; the standard one if it has none. Ranks get a
    tail."""
    if isinstance(fit, FittedRanks):
        wanted = as_prior(prior or "standard", "gpd") or FLAT
        choice = TailChoice(prior=wanted, events_per_year=events_per_year)
        return fit_tail(name, fit.point.values, choice)
    if isinstance(fit, FittedTail) and (prior or fit.prior is None):
        return fit.under(as_prior(prior or "standard", fit.point.tail.model) or FLAT)
    return fit


def require_width(width: int) -> None:
    if width > MOST_SITES:
        raise InputError(
            "too_many_variables",
            f"The region names {width} sites, and the limit is {MOST_SITES}. Choose fewer.",
        )


def effort(width: int) -> tuple[int, int]:
    """The draws, and how many share their storms."""
    draws = min(max(_BUDGET // width // 32 * 32, _FEWEST_DRAWS), _MOST_DRAWS)
    return draws, 4 if width <= 30 else 8


def field_climate(
    model: FittedModel, columns: Ints, margins: Sequence[FittedMargin], rng: Seed
) -> Fitted[Climate]:
    """At those of the model's columns, whose margins are given."""
    for_point, for_margins, for_storms = child_seeds(rng, 3)
    own, dependence = np.random.default_rng(for_point), model.point.dependence
    draws, run = effort(len(columns))
    storms = field_storms(dependence, columns, _STORMS * (4 if len(columns) <= 30 else 1), own)
    # A fit does not keep its storms, so the model's own show how the margins' errors go together.
    record = own.choice(
        len(storms.weights), _STORMS_TO_COUPLE, p=storms.weights / storms.weights.sum()
    )
    coupled = couple(margins, storms.laplace[:, record].T, draws, for_margins)
    entropy = int(for_storms.generate_state(1)[0])
    return Fitted(
        Climate(storms, coupled.point),
        FieldClimates(model, columns, coupled.draws, run, entropy),
        coupled.weights,
    )
