"""The predictive failure probability: the mean over the posterior of margins and dependence."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.parts import Parts, Seed, child_seeds
from stormtail.base.results import Caution, Estimate
from stormtail.base.sample import Sample
from stormtail.dependence.conditional.fitted import ConditionalModel
from stormtail.design import weighted
from stormtail.design.failure.estimates import (
    Figures,
    Question,
    binomial_limits,
    method_estimate,
)
from stormtail.design.failure.methods import limit_for
from stormtail.design.failure.rays import Entries, weighty
from stormtail.design.failure.record import Storms
from stormtail.design.failure.results import MethodEstimate
from stormtail.design.loads.regions import Region
from stormtail.design.weighted import Climate, Weather
from stormtail.margins.draws import FittedMargin
from stormtail.margins.margin import Margin, RankMargin, Tail
from stormtail.margins.posterior import FLAT, as_prior
from stormtail.margins.scales import laplace_from_survival
from stormtail.margins.tail import FEWEST_EXCEEDANCES, FittedTail, TailChoice, fit_tail
from stormtail.margins.transform import ChosenTails, Margins
from stormtail.margins.wording import column_cautions, inherited, tail_doubts
from stormtail.numerics.fitted import Answers, propagate
from stormtail.numerics.ranks import uniform_scores

DRAWS = 512
_RUN = 8
_STORMS_A_PART = 1200
# The rarities at which each draw's load is kept, to find the limit that meets a target.
_RARITIES = np.arange(0, 44, 0.125)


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


@dataclass(frozen=True, eq=False)
class _Asked:
    """The climate's columns are in the order of their names; `order` gives the region's."""

    region: Region
    order: list[int]
    limits: Floats
    with_curve: bool

    def __call__(self, climate: Climate, is_point: bool, seed: np.random.SeedSequence) -> Floats:
        loads, weights = self.region.load(climate.values[self.order]), climate.storms.weights
        found = (loads > self.limits[:, None]) @ weights
        if not self.with_curve:
            return np.asarray(found)
        descending = np.argsort(-loads)
        passed = np.cumsum(weights[descending]) - weights[descending] / 2
        return np.append(found, np.interp(-_RARITIES, np.log(passed + 1e-300), loads[descending]))


def estimate_predictive(
    storms: Storms,
    columns: Sequence[FittedMargin],
    question: Question,
    *,
    lower: Mapping[int, FittedTail | None],
    signs: Floats,
    shares: Floats,
    block: int,
    rate: float,
    confidence: float,
    rng: Seed,
    parts: Parts,
) -> MethodEstimate:
    """The dependence, and `shares`, are of the columns times `signs`."""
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
    for_ties, for_climate = child_seeds(rng, 2)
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
        [columns[j] for j in by_name],
        shares,
        point=replace(model, laplace=untied, dependent=shares > 0.5),
        counts=(8 * _STORMS_A_PART, _STORMS_A_PART),
        draws=DRAWS,
        run=_RUN if storms.size < 20_000 else 4 * _RUN,
        block=block,
        rng=for_climate,
    )
    asked = _Asked(region, order, question.limits, question.target is not None)
    answers = propagate(fitted, asked, batch=64, parts=parts)
    typical = weather.predictive([columns[j] for j in by_name])
    point = fitted.point.storms
    found = Predictive(
        region,
        columns,
        Climate(replace(point, laplace=point.laplace[order]), tuple(typical[j] for j in order)),
        np.median(storms.values, axis=1),
    )
    figures = _figures(storms, question, answers, confidence)
    zero = "No draw of the margins and dependence reaches the region at a probability above 1e-20."
    estimate = method_estimate(storms, question, "predictive", found, figures, zero, rate)
    return replace(estimate, median_per_event=float(answers[:1].quantiles(0.5)[0, 0]))


def dependence_count(rows: int) -> int:
    """How many of each column's largest values the dependence is fitted to."""
    return max(min(rows // 10, 2000), min(rows // 4, 50), FEWEST_EXCEEDANCES + 2)


def _figures(storms: Storms, question: Question, answers: Answers, confidence: float) -> Figures:
    count = len(question.limits)
    table = answers[:count].table(confidence, mean=True)
    bare = table[:, 2] == 0
    table[bare, 2] = binomial_limits(storms, question.limits, confidence)[bare]
    limit = Estimate(math.nan)
    if question.target is not None:
        curves = answers[count:]
        value = limit_for(_MeanCurve(curves).probabilities, question.target, storms.loads, 8)
        each = [np.interp(-math.log(question.target), _RARITIES, curve) for curve in curves.draws]
        own = replace(curves, point=np.array([value]), draws=np.array(each)[:, None])
        limit = Estimate(*own.table(confidence)[0].tolist())
    stand_in = "The upper limit rests only on the number of failures seen in the record."
    return Figures(
        [Estimate(*row) for row in table.tolist()],
        limit,
        Estimate(math.nan),
        int(np.count_nonzero(~answers.succeeded)),
        stand_in if bare[0] else None,
    )


@dataclass(frozen=True, eq=False)
class _MeanCurve:
    curves: Answers

    def probabilities(self, limits: Floats) -> Floats:
        loads, rows = self.curves.draws, np.arange(len(self.curves.draws))
        found = []
        for limit in limits:
            passed = np.count_nonzero(loads <= limit, axis=1)
            cell = np.clip(passed - 1, 0, len(_RARITIES) - 2)
            low, high = loads[rows, cell], loads[rows, cell + 1]
            share = np.clip((limit - low) / np.maximum(high - low, 1e-150), 0, 1)
            survivals = np.exp(-_RARITIES[cell] - share * _RARITIES[1]) * (passed < len(_RARITIES))
            found.append(np.average(survivals, weights=self.curves.weights))
        return np.array(found)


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
