"""How unsure a fit is, with what its margins add, and the curves that follow from its draws."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import Parts, Seed, batches, child_seeds
from stormtail.base.results import Caution, Estimate
from stormtail.base.sample import Sample
from stormtail.dependence.maxstable.bayes import adjusted_posterior, run_chains
from stormtail.dependence.maxstable.estimation import Estimation, Study
from stormtail.dependence.maxstable.likelihood import Likelihood
from stormtail.dependence.maxstable.results import (
    Curve,
    CurvePoint,
    Ellipse,
    Orientation,
)
from stormtail.dependence.maxstable.specification import Model, Specification
from stormtail.dependence.processes.process import COVARIANCE, squared_distance
from stormtail.margins.scales import survival_from_laplace
from stormtail.margins.transform import (
    ChosenTails,
    EmpiricalMargins,
    FittedTails,
    KnownMargins,
    Margins,
    Standardised,
)
from stormtail.numerics.convergence import Convergence, convergence
from stormtail.numerics.resampling import bootstrap, with_limits

_DISTANCES = 24
_BEARINGS = np.arange(0.0, 180.0, 7.5)
_DRAWS = 1000
MARGIN_DRAWS = 40
_TERMS_A_PART = 20_000_000


@dataclass(frozen=True, eq=False)
class Uncertain:
    """`points` holds the estimate in its first row, and draws around it in the others."""

    model: Model
    points: Floats
    confidence: float

    def estimates(self, values: Floats) -> list[Estimate]:
        """From a row for each point and a column for each quantity."""
        return with_limits(values[0], values[1:], self.confidence)

    def theta(self, distance: Floats, bearing: Floats) -> list[Estimate]:
        return self.estimates(self.model.theta(self.points, *_offsets(distance, bearing)))

    def sigma(self, bearing: Floats) -> list[Estimate]:
        parameters = self.model.parameters(self.points[:, None])
        return self.estimates(squared_distance(parameters, *_offsets(np.ones(1), bearing)) ** -0.5)

    def ellipse(self) -> Ellipse | None:
        if not self.model.anisotropic:
            return None
        cov11, cov12, cov22 = (self.model.parameters(self.points)[name] for name in COVARIANCE)
        major = (cov11 + cov22) / 2 + np.hypot((cov11 - cov22) / 2, cov12)
        minor = (cov11 * cov22 - cov12**2) / major
        bearing = np.degrees(np.arctan2(2 * cov12, cov22 - cov11)) / 2 % 180
        # The limits may pass 0° or 180°, so that the interval is always read upwards.
        bearing = bearing[0] + (bearing - bearing[0] + 90) % 180 - 90
        axes = np.sqrt([major, minor, major / minor])
        return Ellipse(*self.estimates(np.column_stack([*axes, bearing])))

    def curves(self, farthest: float) -> tuple[Curve, ...]:
        """Along and across the major axis, if there is one."""
        distance = farthest * np.linspace(0, 1, _DISTANCES + 1)[1:] ** 1.5
        ellipse = self.ellipse()
        major = ellipse.bearing_deg.value if ellipse else None
        curves = []
        for bearing in [None] if major is None else [major, (major + 90) % 180]:
            theta = self.theta(distance, np.array([bearing or 0.0]))
            curves.append(Curve(bearing, tuple(map(CurvePoint, distance.tolist(), theta))))
        return tuple(curves)

    def orientations(self, distance: float) -> tuple[Orientation, ...]:
        distinct = _BEARINGS if self.model.anisotropic else _BEARINGS[:1]
        repeats = len(_BEARINGS) // len(distinct)
        sigma, theta = self.sigma(distinct), self.theta(np.array([distance]), distinct)
        return tuple(map(Orientation, _BEARINGS.tolist(), sigma * repeats, theta * repeats))


def _offsets(distance: Floats, bearing: Floats) -> tuple[Floats, Floats]:
    return distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing))


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """`chains` holds each free parameter's draws, a row a chain, if the fit is Bayesian."""

    parameters: dict[str, Estimate]
    standard_errors: dict[str, float]
    around: Uncertain
    warnings: tuple[Caution, ...]
    chains: dict[str, Floats]
    convergence: Convergence | None = None


@dataclass(frozen=True, eq=False)
class Repeater:
    """How far the estimate moves, by one Newton step, when the data are standardised anew.

    `posterior` says that the margins have draws of their own.
    """

    sample: Sample
    margins: Margins
    posterior: bool
    study: Study
    likelihood: Likelihood
    fit: Estimation

    def shift(self, rows: Ints | None, rng: np.random.Generator) -> Floats:
        laplace = self.margins.standardise(self.sample, rows, rng).laplace
        gradient = replace(self.likelihood, laplace=laplace).gradient(self.fit.point)
        return self.fit.inverse_curvature @ gradient

    @property
    def batch(self) -> int:
        return int(np.clip(_TERMS_A_PART // (self.likelihood.terms + 1), 1, 10))


def quantify(repeater: Repeater, how: Specification, rng: Seed, parts: Parts) -> Uncertainty:
    """The main model's intervals and draws, by likelihood or by Bayes."""
    bayes = how.method == "bayes"
    resample_seed, margin_seed, chain_seed, draw_seed = child_seeds(rng, 4)
    fit, warnings = repeater.fit, tuple[Caution, ...]()
    shifts = np.zeros((2, len(fit.point)))
    regular = fit.usable and fit.interior.any()
    early = parts.stage(0.0, 0.4 if bayes else 1.0)
    split = how.bootstrap / (how.bootstrap + MARGIN_DRAWS * repeater.posterior or 1)
    if regular and how.bootstrap:
        fit, warnings = _resample(repeater, how.bootstrap, resample_seed, early.stage(0.0, split))
    if regular and repeater.posterior:
        shifts = _margin_shifts(repeater, margin_seed, early.stage(split, 1.0))
    generator = np.random.default_rng(draw_seed)
    whole = replace(fit, covariance=fit.covariance + shifts.T @ shifts / (len(shifts) - 1))
    errors = whole.standard_errors(whole.covariance)
    if not (bayes and regular):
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


def were_estimated(margins: Margins, laplace: Floats) -> bool:
    """Data given on a standard scale were still ranked or fitted if they follow it too well."""
    if not isinstance(margins, KnownMargins):
        return True
    distances = []
    for column in laplace.T:
        uniform = np.sort(survival_from_laplace(column[~np.isnan(column)]))
        gaps = np.abs(uniform - np.linspace(0, 1, len(uniform) + 2)[1:-1])
        distances.append(gaps.max() * np.sqrt(len(uniform)))
    tied = any(len(np.unique(column)) < 0.9 * np.isfinite(column).sum() for column in laplace.T)
    # Kolmogorov's statistic falls below 0.45 in about one true sample in a hundred.
    return bool(tied or np.median(distances) < 0.45)


def has_posterior(margins: Margins, sample: Sample, standardised: Standardised) -> bool:
    if isinstance(margins, KnownMargins | EmpiricalMargins | ChosenTails | FittedTails):
        return False
    drawn = margins.standardise(sample, None, np.random.default_rng(0)).laplace
    return not np.array_equal(drawn, standardised.laplace, equal_nan=True)


def _margin_shifts(repeater: Repeater, rng: Seed, parts: Parts) -> Floats:
    """A row for each draw of the margins from their posterior.

    They are centred: sites are drawn independently, which by itself weakens their dependence.
    """
    seeds = batches(child_seeds(rng, MARGIN_DRAWS), repeater.batch)
    shifts = np.concatenate(parts.map(_shifts_of_draws, repeater, seeds))
    return np.asarray(shifts - shifts.mean(axis=0))


def _resample(
    repeater: Repeater, resamples: int, rng: Seed, parts: Parts
) -> tuple[Estimation, tuple[Caution, ...]]:
    """The fit, with its covariance from resampling storms and margins together."""
    study = repeater.study
    if repeater.posterior or (study.ranked and isinstance(repeater.margins, KnownMargins)):
        # A resample cannot fit these margins again, so ranks stand in for their estimation.
        standard = Sample(study.laplace, repeater.sample.names)
        repeater = replace(repeater, sample=standard, margins=EmpiricalMargins())
    replicates = bootstrap(
        Repeater.shift,
        repeater,
        rows=repeater.sample.rows,
        resamples=resamples,
        block=study.block,
        batch=repeater.batch,
        rng=rng,
        parts=parts,
    )
    count, fit = len(replicates.values), repeater.fit
    if 2 * count < resamples:
        raise InputError(
            "failed_resamples",
            f"The margins could not be fitted to {replicates.failed} of {resamples} resamples. "
            "Lower their quantile, use empirical margins, or set `bootstrap` to 0.",
        )
    covariance = np.atleast_2d(np.cov(replicates.values.T))
    freedom = 1 / (1 / fit.freedom + 1 / (count - 1))
    return replace(fit, covariance=covariance, freedom=freedom), replicates.warnings()


def _shifts_of_draws(repeater: Repeater, seeds: Sequence[np.random.SeedSequence]) -> Floats:
    return np.array([repeater.shift(None, np.random.default_rng(seed)) for seed in seeds])
