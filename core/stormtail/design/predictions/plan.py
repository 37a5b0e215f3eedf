"""A request for predictions, checked against the fit and answered for one realisation of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.sample import column_index
from stormtail.base.sites import Sites
from stormtail.dependence.fitted import (
    ConditionalDependence,
    Realisation,
    SpatialDependence,
    as_conditional,
)
from stormtail.design import levels, refusals
from stormtail.design.levels import exponential_strata, laplace_level
from stormtail.design.predictions import joint as joints
from stormtail.design.predictions.results import Condition, Joint
from stormtail.margins.margin import Margin
from stormtail.margins.scales import laplace_from_survival, survival_from_laplace

# Simulated values to spend on the fit itself and on each replicate, and the limits on rows.
_FIT_BUDGET = (8_000_000, 20_000, 400_000)
_REPLICATE_BUDGET = (200_000, 2_000, 10_000)
# A mean is taken over this many equally likely quantiles.
_NODES = 1000
# Rank margins cannot place the last few of those; the largest value seen stands in for them.
_NODES_BEYOND = 10


@dataclass(frozen=True, eq=False)
class Question:
    """`columns` are the observed responses, followed by any unobserved sites."""

    given: int
    mode: Literal["at", "above"]
    columns: Ints
    probabilities: Floats


def response_table(
    question: Question,
    survival: float,
    dependence: ConditionalDependence,
    margins: tuple[Margin, ...],
    draws: int,
    rng: np.random.Generator,
) -> Floats:
    """By response: levels under the fit, perfect dependence and independence; then the fit's
    exceedance probabilities. Each row holds the quantiles and then the mean, or in the last row the
    chance of being rarer than the condition's level.

    A level beyond what its margin can tell is inf, so that it still sorts as the largest.
    """
    x = np.full(draws, laplace_level(survival))
    above = question.mode == "above"
    if above:
        x += exponential_strata(draws)
    ordered = np.sort(dependence.simulate(question.given, x, question.columns, rng).T, axis=1)
    count = len(question.probabilities)
    probabilities = np.r_[question.probabilities, (np.arange(_NODES) + 0.5) / _NODES]
    positions = probabilities * (draws - 1)
    below = np.minimum(positions.astype(int), draws - 2)
    laplace = ordered[:, below] + (positions - below) * (ordered[:, below + 1] - ordered[:, below])
    fitted = survival_from_laplace(laplace)
    perfect = survival * (1 - probabilities if above else np.ones_like(probabilities))

    table = np.full((len(question.columns), 4, count + 1), np.nan)
    table[:, 3, :count] = fitted[:, :count]
    rarer = np.mean(ordered > laplace_level(survival), axis=1)
    table[:, 3, count] = np.where(np.isnan(ordered[:, 0]), np.nan, rarer)
    for rows, column, survivals in zip(table, question.columns, fitted, strict=True):
        if column < len(margins):
            wanted = np.array([survivals, perfect, 1 - probabilities])
            levels = margins[column].level(wanted.ravel()).reshape(wanted.shape)
            levels[np.isnan(levels) & ~np.isnan(wanted)] = np.inf
            rows[:3, :count] = levels[:, :count]
            rows[:3, count] = [_mean(nodes) for nodes in levels[:, count:]]
    return table


def _mean(nodes: Floats) -> float:
    beyond = np.isinf(nodes)
    if 0 < np.count_nonzero(beyond) <= _NODES_BEYOND:
        nodes = np.minimum(nodes, nodes[~beyond].max())
    return float(nodes.mean())


@dataclass(frozen=True)
class Stated:
    """A column's level. A stated `value` stays fixed across replicates; else `survival` does."""

    column: int
    survival: float
    value: float | None

    def under(self, margins: tuple[Margin, ...]) -> tuple[float, float]:
        """The level, inf if the margin cannot tell it, and its probability per event."""
        if self.value is None:
            level = float(margins[self.column].level(self.survival))
            return (np.inf if np.isnan(level) else level), self.survival
        survival = float(margins[self.column].survival(self.value))
        return self.value, self.survival if np.isnan(survival) else survival


@dataclass(frozen=True, eq=False)
class ConditionPlan:
    level: Stated
    question: Question
    sites: Sites | None

    def answer(self, fit: Realisation, full: bool, rng: np.random.Generator) -> list[Floats]:
        """The condition's level and probability, and the responses' table."""
        level, survival = self.level.under(fit.margins)
        dependence = as_conditional(fit.dependence)
        if self.sites is not None and isinstance(dependence, SpatialDependence):
            dependence = dependence.with_sites(self.sites)
        # In a replicate a stated value may lie past the end point; it then stands at the end.
        held = min(max(survival, levels.LEAST_SURVIVAL), 0.499)
        width = len(self.question.columns)
        # An exact max-stable field takes many storms.
        draws = _draws(width, full, 1 if dependence is fit.dependence else max(width // 15, 1))
        table = response_table(self.question, held, dependence, fit.margins, draws, rng)
        return [np.array([level, survival]), table]


@dataclass(frozen=True, eq=False)
class JointPlan:
    levels: tuple[Stated, ...]
    at_least: int
    rates: Floats

    @property
    def columns(self) -> Ints:
        return np.array([level.column for level in self.levels])

    def answer(self, fit: Realisation, full: bool, rng: np.random.Generator) -> list[Floats]:
        """Each level and its probability; then the joint probability three ways, and the number of
        simulated hits.
        """
        table = np.array([level.under(fit.margins) for level in self.levels])
        survivals, draws = table[:, 1], _draws(len(table), full)
        fitted, hits = joints.joint_probability(
            fit.dependence, self.columns, survivals, self.rates, self.at_least, draws, rng
        )
        perfect = joints.under_perfect_dependence(survivals * self.rates, self.at_least)
        independent = joints.under_independence(survivals * self.rates, self.at_least)
        return [table, np.array([fitted, perfect, independent, hits])]


def plan_condition(
    names: tuple[str, ...],
    fit: Realisation,
    condition: Condition,
    quantiles: Sequence[float],
    sites: Sites | None,
    rates: Mapping[str, float],
) -> ConditionPlan:
    if sites is not None and not isinstance(fit.dependence, SpatialDependence):
        raise refusals.sites_not_supported()
    if (condition.return_period is None) == (condition.value is None):
        raise InputError("bad_condition", "A condition takes a return_period or a value: one only.")
    if condition.mode not in ("at", "above"):
        raise InputError("bad_condition", "A condition's mode is 'at' or 'above'.")
    if not (len(quantiles) and all(0 < probability < 1 for probability in quantiles)):
        raise InputError("bad_quantile", "Give one or more quantiles, each between 0 and 1.")
    name = condition.column
    level = _state(names, fit, name, condition.value, condition.return_period, rates)
    margin = fit.margins[level.column]
    if level.survival < levels.LEAST_SURVIVAL:
        raise InputError(
            "beyond_end_point",
            f"The fitted tail of '{name}' does not reach {condition.value:g}: it ends near "
            f"{float(margin.level(levels.LEAST_SURVIVAL)):.4g}. Choose a lower value or a return "
            "period.",
        )
    threshold = as_conditional(fit.dependence).threshold(level.column)
    levels.require_modelled(name, margin, levels.laplace_level(level.survival), threshold)
    columns = np.delete(np.arange(len(names) + (len(sites) if sites else 0)), level.column)
    question = Question(level.column, condition.mode, columns, np.array(quantiles, dtype=float))
    return ConditionPlan(level, question, sites)


def plan_joint(
    names: tuple[str, ...], fit: Realisation, joint: Joint, rates: Mapping[str, float]
) -> JointPlan:
    values: Mapping[str, float] = joint.levels or {}
    chosen, at_least = joint_columns(names, joint)
    stated = tuple(
        _state(names, fit, name, values.get(name), joint.return_period, rates) for name in chosen
    )
    own = np.array([rates.get(name, 1.0) for name in chosen])
    plan = JointPlan(stated, at_least, own / own.max())
    possible = [level for level in stated if level.survival > 0]
    if isinstance(fit.dependence, ConditionalDependence) and len(possible) >= max(plan.at_least, 2):
        columns = np.array([level.column for level in possible])
        laplace = laplace_from_survival([level.survival for level in possible])
        starts = joints.conditioning_levels(fit.dependence, columns, laplace, plan.at_least)
        for position, start in starts.items():
            column = int(columns[position])
            threshold = fit.dependence.threshold(column)
            levels.require_modelled(names[column], fit.margins[column], start, threshold)
    return plan


def joint_columns(names: tuple[str, ...], joint: Joint) -> tuple[list[str], int]:
    """The set of columns and how many must exceed, with the defaults filled in and checked."""
    values = joint.levels or {}
    chosen = list(joint.columns or (values if joint.return_period is None else names))
    for name in (*values, *chosen):
        column_index(names, name)
    if joint.return_period is None and (not values or set(chosen) - set(values)):
        problem = "needs a level for every column: give a return_period, or complete `levels`"
    elif len(set(chosen)) < max(len(chosen), 2):
        problem = "needs two or more columns, each named once"
    elif set(values) - set(chosen):
        problem = "has a level for a column that is not in its `columns`"
    elif joint.at_least is not None and not 1 <= joint.at_least <= len(chosen):
        problem = f"has {len(chosen)} columns, so at_least must lie between 1 and {len(chosen)}"
    else:
        return chosen, joint.at_least or len(chosen)
    raise InputError("bad_joint", f"`joint` {problem}.")


def _state(
    names: tuple[str, ...],
    fit: Realisation,
    name: str,
    value: float | None,
    period: float | None,
    rates: Mapping[str, float],
) -> Stated:
    column = column_index(names, name)
    if value is not None:
        return Stated(column, levels.survival_of_value(name, fit.margins[column], value), value)
    assert period is not None
    return Stated(column, levels.survival_of_period(period, rates.get(name)), None)


def _draws(width: int, full: bool, cost: int = 1) -> int:
    values, fewest, most = _FIT_BUDGET if full else _REPLICATE_BUDGET
    return min(max(values // width, fewest), most) // min(cost, 4)
