"""The predictive failure probability: the mean over the posterior of margins and dependence."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.parts import Parts, Seed, child_seeds
from stormtail.base.results import Caution, Estimate
from stormtail.base.sample import Sample
from stormtail.dependence.conditional.fitted import ConditionalModel
from stormtail.design import weighted
from stormtail.design.failure.assessment import Assessment, Demands, assess
from stormtail.design.failure.estimates import (
    Figures,
    Question,
    binomial_limits,
    method_estimate,
)
from stormtail.design.failure.lifetime import followed
from stormtail.design.failure.rays import Entries, weighty
from stormtail.design.failure.record import Storms
from stormtail.design.failure.results import MethodEstimate
from stormtail.design.loads.regions import Region
from stormtail.design.loads.structure import Structure
from stormtail.design.weighted import Climate, Weather
from stormtail.margins.climate import At
from stormtail.margins.draws import FittedMargin
from stormtail.margins.margin import Margin, RankMargin, Tail
from stormtail.margins.posterior import FLAT, as_prior
from stormtail.margins.scales import laplace_from_survival
from stormtail.margins.tail import FEWEST_EXCEEDANCES, FittedTail, TailChoice, fit_tail
from stormtail.margins.transform import ChosenTails, Margins, in_climate
from stormtail.margins.wording import column_cautions, inherited, tail_doubts
from stormtail.numerics.ranks import uniform_scores

DRAWS = 512
_RUN = 8
_STORMS_A_PART = 1200


def fit_margins(
    sample: Sample, storms: Storms, margins: Margins, k: int | None, rate: float | None
) -> list[FittedMargin]:
    """Each column's margin among the complete storms, from all the values that it has."""
    if not isinstance(margins, ChosenTails):
        return list(margins.fit(sample))
    columns: list[FittedMargin] = []
    for name, column, complete in zip(sample.names, sample.values.T, storms.ascending, strict=True):
        own = margins.of(name)
        if isinstance(own, TailChoice):
            own = fit_tail(name, column, _with_prior(own), k)
        elif own.prior is None:
            prior = as_prior(margins.others.prior or "standard", own.point.tail.model)
            own = own.under(prior or FLAT)
        columns.append(own.among(rate, RankMargin(complete)))
    return columns


def to_climate(
    sample: Sample, margins: Margins, at: At | None, time: ArrayLike | None, k: int | None
) -> tuple[Sample, Margins]:
    """As `in_climate`, with the tails that change fitted as this method fits any other."""
    if isinstance(margins, ChosenTails):
        columns = dict(margins.columns)
        for name, column in zip(sample.names, sample.values.T, strict=True):
            own, count = margins.of(name), np.count_nonzero(~np.isnan(column))
            if isinstance(own, TailChoice) and (own.changes or (at and at.of(name).rise)):
                by_count = k is not None and own.quantile is None
                quantile = 1 - (k or 0) / (count - 1) if by_count else own.quantile
                columns[name] = replace(_with_prior(own), quantile=quantile)
        margins = replace(margins, columns=columns)
    return in_climate(sample, margins, at, time)


def _with_prior(choice: TailChoice) -> TailChoice:
    return replace(choice, prior=FLAT if choice.prior == "none" else choice.prior or "standard")


@dataclass(frozen=True, eq=False)
class Predictive:
    """`typical` has each variable's predictive margin, and shows where the failures lie."""

    region: Region
    columns: Sequence[FittedMargin]
    typical: Climate
    centre: Floats
    parameter: float = math.nan

    @property
    def tails(self) -> dict[str, Tail]:
        named = zip(self.region.columns, self.columns, strict=True)
        return {name: fit.point.tail for name, fit in named if isinstance(fit, FittedTail)}

    @property
    def margins(self) -> Sequence[Margin]:
        return self.typical.margins

    def entries(self, limit: float) -> Entries | None:
        values, safe = self.typical.values, self.centre[:, None]
        masses = self.typical.storms.weights * (self.region.load(values) > limit)
        if not len(failing := weighty(masses)) or self.region.load(safe)[0] > limit:
            return None
        return Entries.between(self.region, limit, safe, values[:, failing], masses[failing])


def estimate_predictive(
    storms: Storms,
    columns: Sequence[FittedMargin],
    question: Question,
    structure: Structure,
    demands: Demands,
    *,
    years: Sequence[tuple[FittedTail, ...]],
    lower: Mapping[int, FittedTail | None],
    signs: Floats,
    shares: Floats,
    block: int,
    rng: Seed,
    parts: Parts,
) -> tuple[MethodEstimate, Assessment]:
    """The dependence, and `shares`, are of the columns times `signs`.

    `years` has each column's fit in each climate of the life.
    """
    region = storms.region
    # Neither the order in which a region names its columns nor that of the rows may matter.
    by_name = sorted(range(len(columns)), key=region.columns.__getitem__)
    order, values = np.argsort(by_name).tolist(), storms.values[by_name].T
    if block == 1:
        values = values[np.lexsort(values.T)]
    weather = Weather(
        signs[by_name],
        {place: lower[j] for place, j in enumerate(by_name) if j in lower},
        weighted.floors_of(values),
        weighted.FARTHEST,
    )
    for_ties, for_climate, for_step = child_seeds(rng, 3)
    signed, shares = values * weather.signs, shares[np.ix_(by_name, by_name)]
    survivals = np.array([uniform_scores(-column) for column in signed.T]).T
    model = ConditionalModel(
        laplace_from_survival(survivals),
        tuple(range(len(columns))),
        1 - dependence_count(storms.size) / storms.size,
        constrain=False,
    )
    untied = weighted.laplace_ranks(signed, np.random.default_rng(for_ties))
    fitted = weighted.fitted_climate(
        weather,
        model,
        [followed(columns[j], years[j]) for j in by_name],
        shares,
        point=replace(model, laplace=untied, dependent=shares > 0.5),
        counts=(8 * _STORMS_A_PART, _STORMS_A_PART),
        draws=DRAWS,
        run=_RUN if storms.size < 20_000 else 4 * _RUN,
        block=block,
        rng=for_climate,
    )
    names = sorted(region.columns)
    stepped = weighted.with_margins_in_step(fitted, DRAWS // 4, for_step) if names[1:] else None
    assessed = assess(
        fitted,
        names,
        structure,
        demands,
        observed_loads=storms.loads,
        widening=stepped,
        parts=parts,
    )
    shown = at_likeliest_inputs(storms, structure, assessed)
    typical = weather.predictive([columns[j] for j in by_name])
    point = fitted.point.storms
    found = Predictive(
        shown.region,
        columns,
        Climate(replace(point, laplace=point.laplace[order]), tuple(typical[j] for j in order)),
        np.median(storms.values, axis=1),
    )
    figures = _figures(storms, question, assessed, demands.confidence)
    zero = "No draw of the margins and dependence reaches the region at a probability above 1e-20."
    estimate = method_estimate(shown, question, "predictive", found, figures, zero, demands.rate)
    return replace(estimate, median_per_event=assessed.median), assessed


def dependence_count(rows: int) -> int:
    """How many of each column's largest values the dependence is fitted to."""
    return max(min(rows // 10, 2000), min(rows // 4, 50), FEWEST_EXCEEDANCES + 2)


def _figures(storms: Storms, question: Question, found: Assessment, confidence: float) -> Figures:
    table = found.probabilities.copy()
    bare = table[:, 2] == 0
    table[bare, 2] = binomial_limits(storms, question.limits, confidence)[bare]
    stand_in = "The upper limit rests only on the number of failures seen in the record."
    return Figures(
        [Estimate(*row) for row in table.tolist()],
        found.target_limit,
        Estimate(math.nan),
        found.failed,
        stand_in if bare[0] else None,
    )


def at_likeliest_inputs(storms: Storms, structure: Structure, found: Assessment) -> Storms:
    """For showing where failure lies, which at the inputs' medians may be far off or nowhere."""
    if not structure.inputs:
        return storms
    return replace(storms, region=found.region, loads=found.region.load(storms.values))


def lower_tails(
    storms: Storms, falling: Sequence[str], rate: float | None
) -> dict[int, FittedTail | None]:
    """For the columns whose lowest values bear on failure, or come with another's highest."""
    names, choice = storms.region.columns, TailChoice(prior="standard", events_per_year=rate)
    needed = {*map(names.index, falling), *weighted.opposed(storms.values.T).tolist()}
    return {j: weighted.lower_tail(names[j], storms.values[j], choice) for j in sorted(needed)}


def margin_cautions(
    names: Sequence[str], columns: Sequence[FittedMargin], low: Mapping[str, FittedTail | None]
) -> tuple[Caution, ...]:
    fits = {n: fit for n, fit in zip(names, columns, strict=True) if isinstance(fit, FittedTail)}
    own = {n: set(tail_doubts(fit)) - set(fit.doubts) for n, fit in fits.items()}
    own |= {f"-{name}": set(tail_doubts(fit)) for name, fit in low.items() if fit is not None}
    return (*column_cautions(own), *inherited({name: fit.doubts for name, fit in fits.items()}))
