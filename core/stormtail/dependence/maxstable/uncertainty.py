"""The main model's intervals and draws, by likelihood or by Bayes."""

from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.parts import Parts, Seed, child_seeds
from stormtail.base.results import Caution, Estimate
from stormtail.dependence.maxstable.bayes import adjusted_posterior, run_chains
from stormtail.dependence.maxstable.curves import Uncertain
from stormtail.dependence.maxstable.estimation import Estimation
from stormtail.dependence.maxstable.margin_effects import (
    MARGIN_DRAWS,
    Repeater,
    margin_shifts,
    resample,
)
from stormtail.numerics.convergence import Convergence, convergence

_DRAWS = 1000


@dataclass(frozen=True)
class Inference:
    bayes: bool
    iterations: int
    chains: int
    bootstrap: int
    block: int
    confidence: float
    margins_have_posterior: bool
    ranks_stand_in: bool


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """`chains` holds each free parameter's draws, a row a chain, if the fit is Bayesian."""

    parameters: dict[str, Estimate]
    standard_errors: dict[str, float]
    around: Uncertain
    warnings: tuple[Caution, ...]
    chains: dict[str, Floats]
    convergence: Convergence | None = None


def quantify(repeater: Repeater, how: Inference, rng: Seed, parts: Parts) -> Uncertainty:
    resample_seed, margin_seed, chain_seed, draw_seed = child_seeds(rng, 4)
    fit, warnings = repeater.fit, tuple[Caution, ...]()
    shifts = np.zeros((2, len(fit.point)))
    regular = fit.usable and fit.interior.any()
    early = parts.stage(0.0, 0.4 if how.bayes else 1.0)
    split = how.bootstrap / (how.bootstrap + MARGIN_DRAWS * how.margins_have_posterior or 1)
    if regular and how.bootstrap:
        source = repeater.by_ranks() if how.ranks_stand_in else repeater
        fit, warnings = resample(
            source, how.bootstrap, how.block, resample_seed, early.stage(0.0, split)
        )
    if regular and how.margins_have_posterior:
        shifts = margin_shifts(repeater, margin_seed, early.stage(split, 1.0))
    generator = np.random.default_rng(draw_seed)
    whole = replace(fit, covariance=fit.covariance + shifts.T @ shifts / (len(shifts) - 1))
    errors = whole.standard_errors(whole.covariance)
    if not (how.bayes and regular):
        points = np.vstack([fit.point, whole.draws(_DRAWS, how.confidence, generator)])
        around = Uncertain(fit.model, points, how.confidence)
        return Uncertainty(whole.intervals(how.confidence), errors, around, warnings, {})
    posterior = adjusted_posterior(
        repeater.likelihood, fit, fit.widened(how.confidence), parts.stage(0.4, 0.6)
    )
    chains = run_chains(posterior, how.chains, how.iterations, chain_seed, parts.stage(0.6, 1.0))
    judged = convergence(chains[:, :, fit.interior])
    # Given other margins the posterior is this one, moved as far as the maximum moves.
    moves = shifts[generator.integers(len(shifts), size=chains.shape[:2])]
    chains = np.clip(chains + moves, *fit.bounds)
    draws = generator.permutation(chains.reshape(-1, len(fit.point)))
    everywhere = Uncertain(fit.model, np.vstack([np.median(draws, axis=0), draws]), how.confidence)
    traces = fit.model.parameters(chains)
    return Uncertainty(
        _posterior_intervals(fit, everywhere),
        errors,
        replace(everywhere, points=everywhere.points[: _DRAWS + 1]),
        warnings + judged.warnings(),
        {name: traces[name] for name in fit.model.free},
        judged,
    )


def _posterior_intervals(fit: Estimation, draws: Uncertain) -> dict[str, Estimate]:
    values = fit.model.parameters(draws.points)
    estimates = draws.estimates(np.column_stack(list(values.values())))
    return {
        name: Estimate(each.value) if each.lower == each.upper or name in fit.on_bound else each
        for name, each in zip(values, estimates, strict=True)
    }
