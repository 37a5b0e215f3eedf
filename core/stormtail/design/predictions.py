"""Design values from a fitted dependence model, with the fit's uncertainty carried through."""

from collections.abc import Sequence

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, batches, child_seeds
from stormtail.base.results import Estimate
from stormtail.base.sites import Sites
from stormtail.dependence.fitted import ConditionalDependence, Fit, FittedModel, Realisation
from stormtail.design import findings
from stormtail.design.joint import upper_stretch
from stormtail.design.levels import check_common, with_limits
from stormtail.design.plan import ConditionPlan, JointPlan, plan_condition, plan_joint
from stormtail.design.refusals import require_question
from stormtail.design.results import (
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
from stormtail.design.tail_bias import lift_tail
from stormtail.numerics.resampling import Replicates

QUANTILES = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
_DEFAULT_REPLICATES = 200

_Plans = tuple[ConditionPlan | None, JointPlan | None]


def predict(
    fit: Fit | FittedModel,
    *,
    condition: Condition | None = None,
    quantiles: Sequence[float] = QUANTILES,
    joint: Joint | None = None,
    sites: Sites | None = None,
    site_names: Sequence[str] | None = None,
    events_per_year: float | None = None,
    bootstrap: int | None = None,
    confidence: float = 0.95,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Prediction:
    """Predict the other columns when one is extreme, and how often several are extreme together.

    `condition` gives the y that solves P(Y ≤ y | X = x) = p, or the same given X > x, for each p
    of `quantiles` in (0, 1). A T-year level has probability 1/(T·events_per_year) per event.
    `joint` gives P(at least m columns exceed their levels). Each stands beside what perfect
    dependence and independence give (Kereszturi, Tawn and Jonathan 2016). A spatial fit also
    predicts at unobserved `sites`. Intervals use at most `bootstrap` of the fit's replicates.

    >>> from stormtail.dependence.conditional.analysis import fit_conditional_extremes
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
    labels = _site_labels(sites, site_names)
    point = model.realise(None)
    names = model.names
    plans: _Plans = (
        plan_condition(names, point, condition, quantiles, sites, events_per_year)
        if condition
        else None,
        plan_joint(names, point, joint, events_per_year) if joint else None,
    )
    chosen = _chosen_replicates(model.replicates, bootstrap)
    seeds = child_seeds(rng, model.replicates + 1)
    values = _answer(plans, point, True, seeds[0])
    parts.report(0.05)
    items = batches([(index, seeds[index + 1]) for index in chosen], max(1, 40 // len(names)))
    done = parts.stage(0.05, 1.0).map(_answer_replicates, (model, plans), items)
    answers = [answer for part in done for answer in part]
    kept = [answer for answer in answers if answer is not None]
    tables = [with_limits(v, [each[k] for each in kept], confidence) for k, v in enumerate(values)]

    rate = np.nan if events_per_year is None else events_per_year
    level, responses, unobserved, exceedance = None, {}, {}, None
    if plans[0] is not None:
        question = plans[0].question
        stated = _level(tables[0][0], tables[0][1], rate)
        level = ConditionLevel(*stated, names[question.given], question.mode)
        for column, table in zip(question.columns, tables[1], strict=True):
            if column < len(names):
                responses[names[column]] = _response(question.probabilities, table, rate)
            else:
                unobserved[labels[column - len(names)]] = _site(question.probabilities, table, rate)
    if plans[1] is not None:
        if isinstance(point.dependence, ConditionalDependence):
            fitted = tables[-1][0]
            fitted[2] = np.minimum(fitted[2] * upper_stretch(*tables[-1][3].tolist()), 1.0)
        exceedance = _joint(names, plans[1], tables[-2], tables[-1], rate)
    resampled = Replicates(np.empty(0), np.array([each is not None for each in answers], bool))
    warnings = (
        *findings.condition_cautions(level, responses, values[1] if level else None, len(kept)),
        *findings.tail_cautions(dict(zip(names, point.margins, strict=True)), responses),
        *findings.joint_cautions(exceedance, hits=values[-1][-1] if exceedance else np.inf),
        *findings.general_cautions(events_per_year, model.replicates, bootstrap),
        *resampled.warnings(),
    )
    summary = findings.summarise(level, responses, exceedance)
    return Prediction(
        summary, level, responses, unobserved, exceedance, events_per_year, len(kept), warnings
    )


def _site_labels(sites: Sites | None, names: Sequence[str] | None) -> Sequence[str]:
    count = len(sites) if sites else 0
    if names is not None and not len(names) == len(set(names)) == count:
        raise InputError("bad_site", "site_names needs one distinct name for each site.")
    return names or [f"site{number + 1}" for number in range(count)]


def _chosen_replicates(available: int, wanted: int | None) -> list[int]:
    if wanted is not None and wanted < 0:
        raise InputError("bad_bootstrap", "bootstrap is a number of replicates: 0 or more.")
    count = min(available, _DEFAULT_REPLICATES if wanted is None else wanted)
    return [number * available // count for number in range(count)]


def _answer(
    plans: _Plans, fit: Realisation, full: bool, seed: np.random.SeedSequence
) -> list[Floats]:
    # A seed for each plan, so that asking for one does not change the other's numbers.
    return [
        table
        for plan, own in zip(plans, child_seeds(seed, 2), strict=True)
        if plan is not None
        for table in plan.answer(fit, full, np.random.default_rng(own))
    ]


def _answer_replicates(
    shared: tuple[FittedModel, _Plans], items: Sequence[tuple[int, np.random.SeedSequence]]
) -> list[list[Floats] | None]:
    model, plans = shared
    answers: list[list[Floats] | None] = []
    for index, seed in items:
        try:
            drawn, share = model.realise(index), np.random.default_rng(seed).random()
            margins = tuple(lift_tail(margin, share) for margin in drawn.margins)
            lifted = Realisation(drawn.dependence, margins)
            answers.append(_answer(plans, lifted, False, seed))
        except InputError:
            answers.append(None)
    return answers


def _estimate(row: Floats) -> Estimate:
    return Estimate(*row.tolist())


def _period(survival: Floats, rate: float) -> Estimate:
    value, lower, upper = (1 / p if p > 1e-300 else np.nan for p in (survival * rate).tolist())
    return Estimate(value, upper, lower)


def _level(level: Floats, survival: Floats, rate: float) -> tuple[Estimate, Estimate, Estimate]:
    return _estimate(level), _estimate(survival), _period(survival, rate)


def _response(probabilities: Floats, table: Floats, rate: float) -> Response:
    fitted, perfect, independent, survival = table
    quantiles = tuple(
        Quantile(
            *_level(fitted[k], survival[k], rate),
            probability,
            _estimate(perfect[k]),
            _estimate(independent[k]),
        )
        for k, probability in enumerate(probabilities.tolist())
    )
    means = (_estimate(rows[-1]) for rows in table[:3])
    return Response(next(means), next(means), next(means), quantiles)


def _site(probabilities: Floats, table: Floats, rate: float) -> SiteResponse:
    return SiteResponse(
        tuple(
            SiteQuantile(probability, _estimate(survival), _period(survival, rate))
            for probability, survival in zip(probabilities.tolist(), table[3, :-1], strict=True)
        )
    )


def _frequency(per_event: Floats, rate: float) -> tuple[Estimate, Estimate, Estimate, Estimate]:
    # An upper limit of 0 would claim that the event cannot happen.
    per_event = np.where([False, False, per_event[2] == 0], np.nan, per_event)
    per_year = per_event * rate
    annual = -np.expm1(-per_year)
    return _estimate(per_event), _estimate(per_year), _estimate(annual), _period(per_event, rate)


def _joint(
    names: tuple[str, ...], plan: JointPlan, levels: Floats, probabilities: Floats, rate: float
) -> JointExceedance:
    return JointExceedance(
        *_frequency(probabilities[0], rate),
        plan.at_least,
        {
            names[column]: Level(*_level(row[0], row[1], rate))
            for column, row in zip(plan.columns, levels, strict=True)
        },
        Frequency(*_frequency(probabilities[1], rate)),
        Frequency(*_frequency(probabilities[2], rate)),
    )
