"""Design values from a fitted dependence model, with the fit's uncertainty carried through."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.cache import Cache
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Caution, Estimate
from stormtail.base.sites import Sites
from stormtail.dependence.fitted import Fit, FittedModel, Realisation
from stormtail.design.levels import check_common, from_the_fit, require_resamples
from stormtail.design.predictions import wording
from stormtail.design.predictions.periods import keep_physical
from stormtail.design.predictions.plan import (
    ConditionPlan,
    JointPlan,
    Stated,
    plan_condition,
    plan_joint,
)
from stormtail.design.predictions.results import (
    Condition,
    ConditionLevel,
    Frequency,
    Joint,
    JointExceedance,
    Level,
    Prediction,
    Quantile,
    Response,
    SiteQuantile,
    SiteResponse,
)
from stormtail.design.refusals import require_question
from stormtail.design.weighted import with_verdicts
from stormtail.margins.draws import FittedMargin
from stormtail.margins.tail import FittedTail
from stormtail.numerics.fitted import Answers, propagate

QUANTILES = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
_DEFAULT_REPLICATES = 200


def predict(
    fit: Fit | FittedModel,
    *,
    condition: Condition | None = None,
    quantiles: Sequence[float] = QUANTILES,
    joint: Joint | None = None,
    sites: Sites | None = None,
    site_names: Sequence[str] | None = None,
    events_per_year: float | None = None,
    column_rates: Mapping[str, float] | None = None,
    bootstrap: int | None = None,
    confidence: float = 0.95,
    cache: Cache | None = None,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Prediction:
    """Predict the other columns when one is extreme, and how often several are extreme together.

    `condition` gives the y that solves P(Y ≤ y | X = x) = p, or the same given X > x, for each p
    of `quantiles` in (0, 1). A T-year level has probability 1/(T·events_per_year) per event.
    `joint` gives P(at least m columns exceed their levels). Each stands beside what perfect
    dependence and independence give (Kereszturi, Tawn and Jonathan 2016). A spatial fit also
    predicts at unobserved `sites`. Intervals use at most `bootstrap` of the fit's replicates.
    `column_rates` are the events a year of columns that were observed in only some years. `cache`
    is as in `failure_probability`.

    >>> from stormtail.dependence.conditional.fit import fit_conditional_extremes
    >>> x, noise = np.random.default_rng(1).normal(size=(2, 2000))
    >>> fit = fit_conditional_extremes({"a": x, "b": x + noise}, bootstrap=0)
    >>> found = predict(fit, condition=Condition("a", 100), quantiles=[0.5], events_per_year=20)
    >>> median = found.responses["b"].quantiles[0]
    >>> median.independence.value < median.level.value < median.perfect_dependence.value
    True
    """
    model = fit if isinstance(fit, FittedModel) else fit.fitted
    check_common(events_per_year, confidence)
    require_question(condition, joint, sites)
    require_resamples(bootstrap or 0)
    labels, names, point = _site_labels(sites, site_names), model.names, model.point
    rates = (
        dict.fromkeys(names, events_per_year) | dict(column_rates or {}) if events_per_year else {}
    )
    asked = _Asked(
        plan_condition(names, point, condition, quantiles, sites, rates) if condition else None,
        plan_joint(names, point, joint, rates) if joint else None,
    )
    most = _DEFAULT_REPLICATES if bootstrap is None else bootstrap
    has_prior = any(map(_has_prior, model.columns))
    if has_prior or (most and len(model.weights)):
        model = _with_verdicts(model, asked, has_prior, cache, parts.stage(0, 0.1))
    batch = max(1, 40 // len(names))
    answers = propagate(model, asked, most=most, batch=batch, rng=rng, parts=parts.stage(0.1, 1))
    reader = _Reader(model, [rates.get(name, math.nan) for name in names], confidence, has_prior)

    level, responses, unobserved, exceedance, table, used = None, {}, {}, None, None, 0
    periods, mended = dict[str, Response](), list[Caution]()
    if (plan := asked.condition) is not None:
        question = plan.question
        stated = reader.stated(plan.level, answers[:2])
        level = ConditionLevel(**vars(stated), column=names[question.given], mode=question.mode)
        shape = len(question.columns), 4, len(question.probabilities) + 1
        used = 2 + math.prod(shape)
        table = answers.point[2:used].reshape(shape)
        tables = reader.table(answers[2:used]).reshape(*shape, 3)
        for column, rows in zip(question.columns.tolist(), tables, strict=True):
            if column < len(names):
                responses[names[column]] = reader.response(column, question.probabilities, rows)
            else:
                site = _site(question.probabilities, rows, events_per_year or math.nan)
                unobserved[labels[column - len(names)]] = site
        periods, mended = keep_physical(model, plan.level, level, responses, most, confidence)
    if asked.joint is not None:
        exceedance = reader.joint(asked.joint, answers[used:])

    warnings = (
        *wording.condition_cautions(level, responses, table, len(answers.draws), has_prior),
        *wording.tail_cautions(dict(zip(names, point.margins, strict=True)), responses),
        *wording.joint_cautions(exceedance, hits=answers.point[-1] if exceedance else np.inf),
        *wording.general_cautions(events_per_year, len(model.weights), bootstrap),
        *mended,
        *answers.warnings(),
        *from_the_fit(model),
    )
    responses |= periods
    summary = wording.summarise(level, responses, exceedance)
    advice = wording.design_advice(level, has_prior, len(answers.draws), warnings)
    summary = f"{advice} {summary}" if advice.startswith("Do not") else f"{summary} {advice}"
    return Prediction(
        summary, level, responses, unobserved, exceedance, events_per_year, len(answers.draws),
        warnings, advice,
    )  # fmt: skip


def _site_labels(sites: Sites | None, names: Sequence[str] | None) -> Sequence[str]:
    count = len(sites) if sites else 0
    if names is not None and not len(names) == len(set(names)) == count:
        raise InputError("bad_site", "site_names needs one distinct name for each site.")
    return names or [f"site{number + 1}" for number in range(count)]


@dataclass(frozen=True, eq=False)
class _Asked:
    condition: ConditionPlan | None
    joint: JointPlan | None

    def __call__(self, fit: Realisation, is_point: bool, seed: np.random.SeedSequence) -> Floats:
        # A seed for each plan, so that asking for one does not change the other's numbers.
        plans = zip((self.condition, self.joint), child_seeds(seed, 2), strict=True)
        tables = [
            table.ravel()
            for plan, own in plans
            if plan is not None
            for table in plan.answer(fit, is_point, np.random.default_rng(own))
        ]
        return np.concatenate(tables)


def _with_verdicts(
    model: FittedModel, asked: _Asked, has_prior: bool, cache: Cache | None, parts: Parts
) -> FittedModel:
    pairs = list(itertools.combinations(asked.joint.columns.tolist(), 2)) if asked.joint else []
    if asked.condition:
        question = asked.condition.question
        pairs += [(question.given, column) for column in question.columns.tolist()]
    return with_verdicts(model, pairs, has_prior, cache, parts)


def _has_prior(column: FittedMargin) -> bool:
    return isinstance(column, FittedTail) and column.prior is not None


@dataclass(frozen=True, eq=False)
class _Reader:
    """From answers to results. With a prior, a joint probability is its mean over the draws."""

    model: FittedModel
    rates: Sequence[float]
    confidence: float
    has_prior: bool

    def table(self, answers: Answers, mean: bool = False) -> Floats:
        table = answers.table(self.confidence, mean=mean)
        return np.where(np.isinf(table), np.nan, table)

    def level(self, column: int, level: Floats, survival: Floats) -> Level:
        fit, predictive = self.model.columns[column], math.nan
        if isinstance(fit, FittedTail) and fit.prior:
            predictive = float(fit.predictive.level(survival[0]))
        period = _period(survival, self.rates[column])
        return Level(_estimate(level), _estimate(survival), period, predictive=predictive)

    def stated(self, stated: Stated, answers: Answers) -> Level:
        """One column's own level and rarity are those that `fit_margins` gives."""
        level, survival = self.table(answers)
        fit = self.model.columns[stated.column]
        if isinstance(fit, FittedTail) and fit.prior:
            if stated.value is None:
                level = fit.summary(np.array([stated.survival]), self.confidence)[:, 2]
            else:
                mean = float(fit.predictive.survival(stated.value))
                survival = np.array(
                    [mean, np.minimum(survival[1], mean), np.maximum(survival[2], mean)]
                )
        return self.level(stated.column, level, survival)

    def response(self, column: int, probabilities: Floats, table: Floats) -> Response:
        fitted, perfect, independent, survival = table
        quantiles = tuple(
            Quantile(
                **vars(self.level(column, fitted[k], survival[k])),
                probability=probability,
                perfect_dependence=_estimate(perfect[k]),
                independence=_estimate(independent[k]),
            )
            for k, probability in enumerate(probabilities.tolist())
        )
        means = (_estimate(rows[-1]) for rows in table[:3])
        return Response(next(means), next(means), next(means), quantiles, _estimate(survival[-1]))

    def joint(self, plan: JointPlan, answers: Answers) -> JointExceedance:
        rate = max(self.rates[column] for column in plan.columns)
        fitted, perfect, independent = self.table(answers[-4:-1], mean=self.has_prior)
        return JointExceedance(
            *_frequency(fitted, rate),
            plan.at_least,
            {
                self.model.names[stated.column]: self.stated(stated, answers[2 * i : 2 * i + 2])
                for i, stated in enumerate(plan.levels)
            },
            Frequency(*_frequency(perfect, rate)),
            Frequency(*_frequency(independent, rate)),
        )


def _estimate(row: Floats) -> Estimate:
    return Estimate(*row.tolist())


def _period(survival: Floats, rate: float) -> Estimate:
    value, lower, upper = (1 / p if p > 1e-300 else np.nan for p in (survival * rate).tolist())
    return Estimate(value, upper, lower)


def _site(probabilities: Floats, table: Floats, rate: float) -> SiteResponse:
    return SiteResponse(
        tuple(
            SiteQuantile(probability, _estimate(survival), _period(survival, rate))
            for probability, survival in zip(probabilities.tolist(), table[3, :-1], strict=True)
        ),
        _estimate(table[3, -1]),
    )


def _frequency(per_event: Floats, rate: float) -> tuple[Estimate, Estimate, Estimate, Estimate]:
    # An upper limit of 0 would claim that the event cannot happen.
    per_event = np.where([False, False, per_event[2] == 0], np.nan, per_event)
    per_year = per_event * rate
    annual = -np.expm1(-per_year)
    return _estimate(per_event), _estimate(per_year), _estimate(annual), _period(per_event, rate)
