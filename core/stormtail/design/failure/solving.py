"""The value of a constant, such as a crest level, at which failures are as rare as a target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.results import Caution, Estimate
from stormtail.base.wording import series_of
from stormtail.design.failure.results import AtConstant, Solved
from stormtail.design.failure.trials import Trials
from stormtail.numerics.fitted import Answers

MOST_TARGETS = 10
_HALVINGS = 6
_NODES = 2**_HALVINGS - 1
# The nodes run from where most storms fail to where failure is this much rarer than any target.
_BEYOND = 1e-5
_TINY = 1e-300


@dataclass(frozen=True)
class SolveFor:
    """One of the `constants`, and the failures a year for which its value is wanted.

    The search starts from the constant's stated value, and stays `between` two others if given.
    """

    constant: str
    per_year: Sequence[float]
    between: tuple[float, float] | None = None

    def check(self) -> None:
        if not 0 < len(self.per_year) <= MOST_TARGETS:
            raise InputError("bad_target", f"Give `solve_for` from 1 to {MOST_TARGETS} targets.")
        if self.between is not None and not -1e100 < self.between[0] < self.between[1] < 1e100:
            raise InputError("bad_target", "`solve_for.between` is a lower and a higher value.")


@dataclass(frozen=True, eq=False)
class Search:
    """Values of the constant, from the weakest structure to the strongest.

    It is `steady` if a storm that spares one spares all the stronger, so that halving will do.
    """

    nodes: Floats
    steady: bool = True

    def probabilities(self, trials: Trials) -> Floats:
        structure, values, weights = trials.structure, trials.values(), trials.weights
        if not self.steady:
            return np.array([structure.fails(values, node) @ weights for node in self.nodes])
        failed = np.zeros(len(weights), dtype=np.int64)
        for step in 2 ** np.arange(_HALVINGS)[::-1]:
            failed += step * structure.fails(values, self.nodes[failed + step - 1])
        return np.cumsum(np.bincount(failed, weights, _NODES + 1)[:0:-1], dtype=np.float64)[::-1]

    def meeting(self, probabilities: Floats, targets: Floats) -> Floats:
        """Infinite, on the proper side, for a target that lies beyond the nodes."""
        rarities = -np.log(np.maximum.accumulate(probabilities[::-1])[::-1] + _TINY)
        far = math.copysign(math.inf, self.nodes[-1] - self.nodes[0])
        return np.asarray(np.interp(-np.log(targets), rarities, self.nodes, -far, far))

    def refined(self, trials: Trials, targets: Floats) -> "Search":
        """With the nodes closest where the probability changes fastest, and near the targets."""
        found = np.log(np.maximum(self.probabilities(trials), _BEYOND * targets.min()))
        near = np.arcsinh(np.subtract.outer(found, np.log(targets))).mean(axis=1)
        steps = np.abs(np.diff(near + found / 5))
        along = np.append(0, np.cumsum(steps + steps.mean() / 5 + 1e-9))
        return replace(self, nodes=np.interp(np.linspace(0, along[-1], _NODES), along, self.nodes))

    def checked(self, trials: Trials, targets: Floats) -> "Search":
        halved = self.probabilities(trials)
        places = np.unique(
            np.abs(np.subtract.outer(np.log(halved + _TINY), np.log(targets))).argmin(0)
        )
        direct = Search(self.nodes[places], steady=False).probabilities(trials)
        return replace(self, steady=np.allclose(direct, halved[places], rtol=0.01, atol=0))


def first_search(trials: Trials, wanted: SolveFor, rate: float) -> Search:
    """Over the stretch around the nearest solution in which the probability moves one way."""
    start, targets = trials.structure.start, np.array(wanted.per_year) / rate
    if wanted.between is None:
        steps = (abs(start) or 1.0) * 2.0 ** np.arange(-4, 17)
        towards_zero = start * 4.0 ** -np.arange(1, 9)
        ladder = np.unique([start, *(start + steps), *(start - steps), *towards_zero])
    else:
        ladder = np.linspace(*wanted.between, 33)
    found = Search(ladder, steady=False).probabilities(trials)
    above = found[:, None] > targets
    crossings = np.flatnonzero((above[1:] != above[:-1]).any(axis=1))
    if not len(crossings):
        raise out_of_reach(wanted, wanted.per_year, ladder, rate * found)
    first = int(crossings[np.argmin(np.abs(crossings + 0.5 - np.searchsorted(ladder, start)))])
    if found[first] < found[first + 1]:
        ladder, found, first = ladder[::-1], found[::-1], len(ladder) - 2 - first
    last = first + 1
    while first > 0 and found[first] < 0.5 and found[first - 1] >= 0.999 * found[first]:
        first -= 1
    least = _BEYOND * targets.min()
    while last < len(ladder) - 1 and least < found[last] >= 0.999 * found[last + 1]:
        last += 1
    nodes = np.interp(np.linspace(first, last, _NODES), np.arange(len(ladder)), ladder)
    return Search(nodes).refined(trials, targets).checked(trials, targets)


def solutions(
    search: Search, answers: Answers, wanted: SolveFor, rate: float, confidence: float
) -> tuple[tuple[Solved, ...], tuple[AtConstant, ...], tuple[Caution, ...]]:
    """From each draw's probabilities at the nodes. The value is where their mean meets a target."""
    targets, curve = np.array(wanted.per_year) / rate, answers.table(confidence, mean=True)
    values = search.meeting(curve[:, 0], targets)
    missed = [t for t, value in zip(wanted.per_year, values, strict=True) if math.isinf(value)]
    refusal = out_of_reach(wanted, missed, search.nodes, rate * curve[:, 0])
    if len(missed) == len(targets):
        raise refusal
    each = np.array([search.meeting(drawn, targets) for drawn in answers.draws])
    table = replace(answers, point=values, draws=each.reshape(-1, len(targets))).table(confidence)
    warnings = [Caution(refusal.code, refusal.message)] if missed else []
    if np.isinf(table[np.isfinite(values)]).any():
        warnings.append(
            Caution(
                "solution_unbounded",
                f"In some of the climates that the record allows, no value of '{wanted.constant}' "
                "that was tried meets a target, so an end of its interval is null.",
            )
        )
    shown = (curve[:, 0] > targets.min() / 100) & (curve[:, 0] < targets.max() * 1000)
    return (
        tuple(
            Solved(t, Estimate(*row))
            for t, row in zip(wanted.per_year, table.tolist(), strict=True)
        ),
        tuple(
            AtConstant(float(search.nodes[i]), Estimate(*(rate * curve[i]).tolist()))
            for i in np.argsort(search.nodes)
            if shown[i]
        ),
        tuple(warnings),
    )


def out_of_reach(
    wanted: SolveFor, targets: Sequence[float], tried: Floats, per_year: Floats
) -> InputError:
    return InputError(
        "target_out_of_reach",
        f"No value of '{wanted.constant}' from {tried.min():.4g} to {tried.max():.4g} gives "
        f"{series_of([f'{target:g}' for target in targets])} failures a year: they stay between "
        f"{per_year.min():.2g} and {per_year.max():.2g}. Another mode or input may decide. Change "
        "the target, the constant's stated value, or `solve_for.between`.",
    )
