"""The posterior of the transect models, `free` and `parametric_alpha`."""

from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.dependence.sce.chains import Chain
from stormtail.dependence.sce.constraints import Constraints, allowed, find_constraints, slacks
from stormtail.dependence.sce.events import Events
from stormtail.dependence.sce.forms import TransectForm
from stormtail.dependence.sce.layout import Transect
from stormtail.dependence.sce.likelihood import beta_index, log_likelihood, new_work
from stormtail.dependence.sce.sweep import ONE_AT_A_TIME, SAMPLING, SCRATCH_ROWS, run_sweeps
from stormtail.dependence.sce.table import Table, tabulate
from stormtail.numerics.metropolis import Proposals, new_proposals
from stormtail.numerics.newton import Maximum, maximise, measure_curvature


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
