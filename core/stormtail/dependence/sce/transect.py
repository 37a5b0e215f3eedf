"""The posterior of the transect models, `free` and `parametric_alpha`.

Each lag's mean must rise with x and, on request, keep under Keef's bound. A sweep of the sampler is
the paper's Metropolis blocks, then one Hamiltonian move. Neighbouring lags are so strongly
correlated that blocks alone take thousands of sweeps to move them all together.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.jit import kernel
from stormtail.dependence.conditional.keef import keef_ceiling
from stormtail.dependence.sce.chains import LEARNING, ONE_AT_A_TIME, SAMPLING, Chain
from stormtail.dependence.sce.events import Events
from stormtail.dependence.sce.forms import TransectForm
from stormtail.dependence.sce.layout import Transect
from stormtail.dependence.sce.transect_likelihood import (
    Table,
    alpha_of,
    beta_index,
    lag_terms,
    log_likelihood,
    new_work,
    set_lag,
    tabulate,
)
from stormtail.numerics.hamiltonian import drift, kick, leapfrog_steps, tuned_step
from stormtail.numerics.metropolis import (
    Proposals,
    accept,
    learn,
    new_proposals,
    propose_block,
    propose_single,
    tune_single,
)
from stormtail.numerics.newton import Maximum, maximise, measure_curvature

SCRATCH_ROWS = 5


class Constraints(NamedTuple):
    """Points `start[k]` to `start[k + 1]` can give lag k's largest residual; none without Keef."""

    threshold: float
    largest_x: float
    start: Ints
    x: Floats
    y: Floats


def transect_form(events: Events, transect: Transect, parametric: bool) -> TransectForm:
    apart = np.abs(transect.steps[:, None] - transect.steps)
    lags = np.unique(apart[events.pair_counts() > 0])
    if parametric and len(lags) < 2:
        raise InputError(
            "too_few_lags",
            "The given sites see one lag only, which cannot show how α decays. Use the model "
            "`free`, or give other sites.",
        )
    return TransectForm(parametric, transect.steps, transect.step_km, lags)


@dataclass(frozen=True, eq=False)
class TransectPosterior:
    form: TransectForm
    table: Table
    constraints: Constraints

    @classmethod
    def of(cls, form: TransectForm, events: Events, keef: bool) -> "TransectPosterior":
        table = tabulate(events, form.steps, form.lags, form.parametric)
        return cls(form, table, find_constraints(events, form.steps, form.lags, keef))

    @property
    def sweeps_a_part(self) -> int:
        return 500_000 // (len(self.table.gap) + len(self.form.names) ** 2 // 100)

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        gradient = np.empty(len(point))
        return log_likelihood(self.table, point, new_work(self.table), gradient), gradient

    def maximum(self) -> Maximum:
        lower, upper = self.form.bounds
        top = maximise(self, self._rough_start(), lower, upper)
        if not self._allowed(top.point):
            # The constraints can cut the ridge in two, so come at them from both sides.
            starts = (self.repaired(top.point), self.repaired(self._rough_start()))
            tops = [self._constrained_maximum(start, top.curvature) for start in starts]
            top = max(tops, key=lambda found: found.value)
        curvature = measure_curvature(self, top.point, lower, upper, top.curvature)
        return replace(top, curvature=curvature)

    def repaired(self, point: Floats) -> Floats:
        """A point nearby that meets the constraints, found by lowering β where it must."""
        point = np.clip(point, *self.form.bounds)
        for lag in range(len(self.form.lags)):
            at = beta_index(self.form.parametric, lag)
            while point[at] > 0 and not allowed(self.table, self.constraints, point, lag, lag + 1):
                point[at] = max(0.0, point[at] - 0.005)
        return point

    def new_chain(self, top: Maximum, root: Floats, rng: np.random.Generator) -> Chain:
        point = self.repaired(top.point + 1.5 * root @ rng.standard_normal(len(root)))
        ends = np.cumsum([len(block) for block in self.form.blocks])[:-1]
        proposals = new_proposals(np.split(2.38 / np.sqrt(np.diag(top.curvature)), ends))
        return Chain(point, root, 0.3, proposals)

    def advance(
        self, chain: Chain, stage: int, count: int, thin: int, rng: np.random.Generator
    ) -> tuple[Chain, Floats]:
        point = chain.point.copy()
        proposals = Proposals._make(np.array(field) for field in chain.proposals)
        draws, scratch = np.empty((count, len(point) + 1)), np.empty((SCRATCH_ROWS, len(point)))
        model = (self.table, self.constraints, self.form.bounds, chain.root, proposals)
        work = new_work(self.table)
        step = run_sweeps(*model, point, chain.step, stage, thin, draws, work, scratch, rng)
        return Chain(point, chain.root, step, proposals), draws

    def short_mean(self, tuned: Chain, thin: int, rng: np.random.Generator) -> Floats:
        """The posterior mean from a chain tuned on like data, which forgets in `thin` sweeps."""
        chain = replace(tuned, point=self.repaired(tuned.point))
        warm = self.advance(chain, ONE_AT_A_TIME, 8, thin, rng)[0]
        chain = replace(warm, proposals=tuned.proposals)
        return np.asarray(self.advance(chain, SAMPLING, 32, thin, rng)[1][:, :-1].mean(axis=0))

    def _allowed(self, point: Floats) -> bool:
        return allowed(self.table, self.constraints, point, 0, len(self.form.lags))

    def _rough_start(self) -> Floats:
        """β = 0.1 and μ = 0, with α and σ from the moments."""
        table = self.table
        ones, y, _, squares, _ = np.moveaxis(table.weights[table.gap == 0], 1, 0)
        alpha = np.clip(y @ table.x / (ones @ table.x**2), 0.02, 0.98)
        residual = squares.sum(axis=1) - 2 * alpha * (y @ table.x) + alpha**2 * (ones @ table.x**2)
        sigma = np.sqrt(np.maximum(residual / ones.sum(axis=1), 1e-4))
        own = np.column_stack([alpha, np.full_like(alpha, 0.1), np.zeros_like(alpha), sigma])
        if not self.form.parametric:
            return np.append(own, 0.5)
        power, level = np.polyfit(table.log_lag, np.log(-np.log(alpha)), 1)
        return np.concatenate([[level, power], own[:, 1:].ravel(), [0.5]])

    def _constrained_maximum(self, start: Floats, curvature: Floats) -> Maximum:
        from scipy.optimize import minimize  # slow to import, and seldom needed

        # In standard errors, where the search's first guess at the curvature is right.
        root = np.linalg.cholesky(np.linalg.inv(curvature))
        lower, upper = self.form.bounds
        lags = range(len(self.form.lags))
        first = np.array([beta_index(self.form.parametric, lag) for lag in lags])
        # No two lags share a β, a μ or a free α, so one difference serves all the lags.
        groups = [first, first + 1]
        groups += [0 * first, 0 * first + 1] if self.form.parametric else [first - 1]

        def lag_room(point: Floats) -> Floats:
            return np.array([slacks(self.table, self.constraints, point, lag) for lag in lags]).T

        def room(scaled: Floats) -> Floats:
            point = start + root @ scaled
            inside = np.clip(point, lower, upper - 1e-6)
            return np.concatenate([lag_room(inside).ravel(), point - lower, upper - point])

        def room_slopes(scaled: Floats) -> Floats:
            point = np.clip(start + root @ scaled, lower, upper - 1e-6)
            here, slopes = lag_room(point), np.zeros((2, len(lags), len(point)))
            for group in groups:
                moved = point.copy()
                moved[group] += 1e-7
                slopes[:, lags, group] = (lag_room(moved) - here) / 1e-7
            return np.vstack([slopes.reshape(-1, len(point)) @ root, root, -root])

        def loss(scaled: Floats) -> tuple[float, Floats]:
            value, gradient = self(np.clip(start + root @ scaled, lower, upper))
            return -value, -gradient @ root

        found = minimize(
            loss,
            np.zeros(len(start)),
            jac=True,
            method="SLSQP",
            constraints={"type": "ineq", "fun": room, "jac": room_slopes},
            options={"maxiter": 300, "ftol": 1e-5},
        )
        point = np.clip(start + root @ np.nan_to_num(found.x), lower, upper)
        # The search ends a rounding error outside; lowering β by as little brings it back.
        point[first] = np.maximum(point[first] - 2e-6 * (lag_room(point).min(axis=0) < 0), 0)
        point = max(self.repaired(point), start, key=lambda candidate: self(candidate)[0])
        return Maximum(point, *self(point), curvature, converged=bool(found.success))


def find_constraints(events: Events, steps: Ints, lags: Ints, keef: bool) -> Constraints:
    """Keep the points that no other beats with a smaller x and a larger y.

    Another point has the largest residual only when that is negative, and then the bound holds.
    """
    fronts = [np.empty((2, 0))] * len(lags)
    if keef:
        by_x = np.argsort(events.x)
        x, remote = events.x[by_x], events.laplace[events.row[by_x]]
        apart = np.abs(steps - steps[events.site[by_x], None])
        for k, lag in enumerate(lags):
            y = np.fmax.reduce(remote, axis=1, where=apart == lag, initial=-np.inf)
            record = y > np.maximum.accumulate(np.concatenate([[-np.inf], y[:-1]]))
            fronts[k] = np.array([x[record], y[record]])
    start = np.cumsum([0, *(front.shape[1] for front in fronts)])
    x, y = np.concatenate(fronts, axis=1)
    return Constraints(events.threshold, float(events.x.max()), start, x, y)


@kernel
def slacks(table: Table, constraints: Constraints, point: Floats, lag: int) -> tuple[float, float]:
    """The mean's least slope, and the room under Keef's bound. Neither is negative at β = 0."""
    at = beta_index(table.parametric, lag)
    alpha = alpha_of(table.parametric, table.log_lag, point, lag)
    beta, mu = point[at], point[at + 1]
    slope = alpha + mu * beta * constraints.threshold ** (beta - 1.0)
    if constraints.start[lag] == constraints.start[lag + 1]:
        return slope, 1.0
    z = z_plus = -math.inf
    for i in range(constraints.start[lag], constraints.start[lag + 1]):
        x, y = constraints.x[i], constraints.y[i]
        z, z_plus = max(z, (y - alpha * x) * x**-beta), max(z_plus, y - x)
    return slope, keef_ceiling(alpha, beta, z_plus, constraints.largest_x)[0] - z + 1e-10


@kernel
def allowed(table: Table, constraints: Constraints, point: Floats, first: int, stop: int) -> bool:
    """Whether the lags from `first` up to `stop` meet their constraints."""
    for lag in range(first, stop):
        slope, room = slacks(table, constraints, point, lag)
        if not (slope >= 0.0 and room >= 0.0):
            return False
    return True


@kernel
def run_sweeps(
    table: Table,
    constraints: Constraints,
    bounds: Floats,
    root: Floats,
    proposals: Proposals,
    point: Floats,
    step: float,
    stage: int,
    thin: int,
    draws: Floats,
    work: Floats,
    scratch: Floats,
    rng: np.random.Generator,
) -> float:
    """Fill `draws` with every `thin`-th point and its log-likelihood; return the tuned step."""
    size, lags = len(point), len(table.log_lag)
    trial, gradient, momentum, velocity = scratch[0], scratch[1], scratch[2], scratch[3]
    lower, upper = bounds[0], bounds[1]
    first_lag = lags - lags  # a literal 0 would compile `allowed` a second time
    # Keef's bound refuses long moves however finely they are taken.
    most_steps = 2 if len(constraints.x) else 100
    log_likelihood(table, point, work, gradient)
    for sweep in range(len(draws) * thin):
        block_sweep(table, constraints, bounds, proposals, point, stage, sweep, work, scratch, rng)
        value = log_likelihood(table, point, work, gradient)
        log_ratio, energy, moved_value = -value, 0.0, value
        for i in range(size):
            trial[i], momentum[i] = point[i], rng.standard_normal()
            log_ratio += 0.5 * momentum[i] ** 2
        for _ in range(min(most_steps, leapfrog_steps(step, rng.random()))):
            kick(momentum, gradient, root, step / 2)
            inside = drift(trial, momentum, root, lower, upper, step, velocity)
            moved_value = log_likelihood(table, trial, work, gradient) if inside else math.nan
            if not math.isfinite(moved_value):
                break
            energy = kick(momentum, gradient, root, step / 2)
        log_ratio += moved_value - energy
        if not allowed(table, constraints, trial, first_lag, lags):
            log_ratio = -math.inf
        if accept(log_ratio, rng):
            value = moved_value
            for i in range(size):
                point[i] = trial[i]
        else:
            for lag in range(lags):
                set_lag(table, point, lag, work)
        if stage != SAMPLING:
            step = tuned_step(step, log_ratio, sweep)
        for i in range(size):
            draws[sweep // thin, i] = point[i]
        draws[sweep // thin, size] = value
    return step


@kernel
def block_sweep(
    table: Table,
    constraints: Constraints,
    bounds: Floats,
    proposals: Proposals,
    point: Floats,
    stage: int,
    sweep: int,
    work: Floats,
    scratch: Floats,
    rng: np.random.Generator,
) -> None:
    """Update (κ₁, κ₂) if there are any, each lag, and ρ. `work` is kept set for `point`."""
    lags, gradient, kept = len(table.log_lag), scratch[1], scratch[4]
    start = 0
    for block in range(len(proposals.size)):
        size, lag = proposals.size[block], block - table.parametric
        values, one_lag = point[start : start + size], 0 <= lag < lags
        first, stop = (lag, lag + 1) if one_lag else (0, lags)
        before = after = 0.0
        for move in range(size if stage == ONE_AT_A_TIME else 1):
            if one_lag:
                before = lag_terms(table, point, lag, work)
            else:
                before = log_likelihood(table, point, work, gradient)
            for i in range(size):
                kept[i] = values[i]
            if stage == ONE_AT_A_TIME:
                values[move] = propose_single(proposals, block, move, kept[move], rng)
            else:
                propose_block(proposals, block, kept, values, rng)
            accepted = True
            for i in range(size):
                accepted &= bounds[0, start + i] <= values[i] <= bounds[1, start + i]
            accepted = accepted and allowed(table, constraints, point, first, stop)
            if accepted:
                if one_lag:
                    set_lag(table, point, lag, work)
                    after = lag_terms(table, point, lag, work)
                else:
                    after = log_likelihood(table, point, work, gradient)
                accepted = accept(after - before, rng)
            if not accepted:
                for i in range(size):
                    values[i] = kept[i]
                for changed in range(first, stop):
                    set_lag(table, point, changed, work)
            if stage == ONE_AT_A_TIME:
                tune_single(proposals, block, move, accepted, sweep)
            elif stage == LEARNING:
                learn(proposals, block, values, accepted)
        start += size
