"""Wave periods given a wave height, where the dependence model's own band is not physical.

A period's margin is that of swell, so far out the model squeezes every storm's period against the
margin's end, or lets the sea grow steeper than it can.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.results import Caution, Estimate
from stormtail.base.wording import listed
from stormtail.dependence.conditional.fitted import ConditionalModel
from stormtail.dependence.fitted import FittedModel
from stormtail.design.levels import exponential_strata, laplace_level
from stormtail.design.predictions.plan import Stated
from stormtail.design.predictions.results import ConditionLevel, Response
from stormtail.design.wave_periods import (
    STORMS_USED,
    PeriodLaw,
    breaking_limit,
    fit_period_law,
    is_wave_height,
    is_wave_period,
    shortest_period,
)
from stormtail.margins.margin import Margin
from stormtail.margins.scales import survival_from_laplace
from stormtail.numerics.fitted import Answers
from stormtail.numerics.resampling import draw_rows

_BAND = np.array([0.05, 0.5, 0.95])
_NODES = (np.arange(200) + 0.5) / 200
_HEIGHTS = 25
_SIMULATED = 2000
_COLLAPSED = 0.5


def keep_physical(
    model: FittedModel,
    stated: Stated,
    level: ConditionLevel,
    responses: Mapping[str, Response],
    draws: int,
    confidence: float,
) -> tuple[dict[str, Response], list[Caution]]:
    """New responses for such periods, from their lognormal law given the height."""
    dependence, mended = model.point.dependence, {}
    if isinstance(dependence, ConditionalModel) and is_wave_height(level.column):
        for name in filter(is_wave_period, responses):
            try:
                pair = _Pair.of(model, dependence, stated, level, model.names.index(name))
            except InputError:
                continue
            if pair.is_unphysical(dependence, responses[name]):
                mended[name] = pair.response(responses[name], draws, confidence)
    message = (
        f"This far out the fit's band for {listed(list(mended))} collapses, passes the breaking "
        "limit or leaves the steepness of the highest storms. It is given instead by a lognormal "
        f"law of the period given '{level.column}', fitted to those storms."
    )
    return mended, [Caution("period_from_steepness", message)] * bool(mended)


@dataclass(frozen=True, eq=False)
class _Pair:
    model: FittedModel
    stated: Stated
    level: ConditionLevel
    column: int
    highest: Floats
    law: PeriodLaw

    @staticmethod
    def of(
        model: FittedModel,
        dependence: ConditionalModel,
        stated: Stated,
        level: ConditionLevel,
        column: int,
    ) -> "_Pair":
        columns = [stated.column, column]
        laplace = dependence.laplace[:, columns]
        laplace = laplace[~np.isnan(laplace).any(axis=1)]
        laplace = laplace[np.lexsort(-laplace.T[::-1])]
        heights, periods = (
            model.point.margins[j].level(survival_from_laplace(row))
            for j, row in zip(columns, laplace.T, strict=True)
        )
        count = np.count_nonzero(laplace[:, 0] > dependence.threshold(stated.column))
        highest = np.c_[heights, periods][: max(count, min(STORMS_USED, len(heights) // 2))]
        law = fit_period_law(highest, breaking_limit(model.names[column], heights, periods))
        return _Pair(model, stated, level, column, highest, law)

    def is_unphysical(self, dependence: ConditionalModel, response: Response) -> bool:
        height, survival = self.level.level.value, self.stated.survival
        if not (height > 0 and survival > 0 and math.isfinite(self.law.steepest)):
            return False
        x, rng = np.full(_SIMULATED, laplace_level(survival)), np.random.default_rng(0)
        band = np.quantile(
            dependence.simulate(self.stated.column, x, np.array([self.column]), rng), _BAND
        )
        low, median, high = self.model.point.margins[self.column].level(survival_from_laplace(band))
        least = np.fmin.reduce([low, *(each.level.value for each in response.quantiles)])
        shortest, _, longest = self.law.quantiles(height, _BAND)
        too_steep = least < shortest_period(height, self.law.steepest)
        collapsed = high - low < _COLLAPSED * (longest - shortest)
        return bool(too_steep or collapsed or median < shortest or median > longest)

    def response(self, response: Response, draws: int, confidence: float) -> Response:
        probabilities = np.array([each.probability for each in response.quantiles])
        rng, margins = np.random.default_rng(0), self.model.point.margins
        count, drawn = min(draws, len(self.model.weights)), []
        point = self._figures(self.law, margins, probabilities, self.level.level.value)
        for each in self.model.draws.margins.take(range(count)):
            try:
                rows = draw_rows(len(self.highest), 1, rng)
                law = fit_period_law(self.highest[rows], self.law.steepest)
                drawn.append(self._figures(law, each, probabilities, self.stated.under(each)[0]))
            except InputError:
                drawn.append(point * np.nan)
        table = Answers(
            point,
            np.reshape(drawn, (count, len(point))),
            self.model.weights[:count],
            np.ones(count, bool),
        ).table(confidence)
        mean, *estimates = (Estimate(*row) for row in table.tolist())
        typical = self._figures(self.law, margins, probabilities, self.level.predictive)[1:]
        quantiles = tuple(
            replace(
                each,
                level=estimates[k],
                exceedance_probability=(rarity := estimates[len(probabilities) + k]),
                return_period=self._period(rarity),
                predictive=float(typical[k]),
            )
            for k, each in enumerate(response.quantiles)
        )
        return replace(response, mean=mean, quantiles=quantiles)

    def _figures(
        self, law: PeriodLaw, margins: tuple[Margin, ...], probabilities: Floats, height: float
    ) -> Floats:
        """The mean, the quantiles, and how often the period alone passes each."""
        if self.level.mode == "at" or not 0 < height < math.inf:
            periods, found = law.quantiles(height, _NODES), law.quantiles(height, probabilities)
        else:
            margin, survival = margins[self.stated.column], self.stated.under(margins)[1]
            above = margin.level(survival * np.exp(-exponential_strata(_HEIGHTS)))
            heights = height + np.fmax(above - margin.level(survival), 0)
            periods = np.array([law.quantiles(each, _NODES) for each in heights.tolist()])
            found = np.quantile(periods, probabilities)
        return np.hstack([periods.mean(), found, margins[self.column].survival(found)])

    def _period(self, rarity: Estimate) -> Estimate:
        scale = self.level.return_period.value * self.level.exceedance_probability.value
        ends = rarity.value, rarity.upper, rarity.lower
        return Estimate(*(scale / each if each > 1e-300 else math.nan for each in ends))
