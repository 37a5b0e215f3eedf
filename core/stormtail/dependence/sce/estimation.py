"""From a specification and data to parameters: the fit, its resamples, and other thresholds."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed
from stormtail.base.sample import Sample
from stormtail.dependence.sce.chains import Chain, Run, normal_covariance, root_of, run_chains
from stormtail.dependence.sce.classes import skewed_form, with_shapes
from stormtail.dependence.sce.distance import DistancePosterior, is_large, maximise_distance_model
from stormtail.dependence.sce.events import Events, find_events
from stormtail.dependence.sce.forms import DistanceForm, Form, SkewedForm
from stormtail.dependence.sce.layout import as_transect
from stormtail.dependence.sce.specification import Specification
from stormtail.dependence.sce.transect import TransectPosterior, transect_form
from stormtail.margins.transform import Margins
from stormtail.numerics.convergence import Convergence, convergence
from stormtail.numerics.newton import Maximum, Rules, bounded_step, maximise
from stormtail.numerics.resampling import Replicates, bootstrap

_LONGEST_MEMORY = 60
_TOLERANCE = 0.03
_RESAMPLE_RULES = Rules(share_left=1e-4, most_left=0.3)


@dataclass(frozen=True, eq=False)
class Refit:
    """How to repeat an estimate on like data, starting from what the full fit learnt.

    A transect's estimate is its posterior mean, from a short chain that forgets in `memory`
    sweeps. The distance model's is the maximum, as each of its sweeps passes over all the data.
    """

    specification: Specification
    form: Form
    top: Maximum
    tuned: Chain
    memory: int
    skewed: SkewedForm | None = None

    def __call__(
        self, events: Events, rng: np.random.Generator, drawn: Ints | None = None
    ) -> Floats:
        """`drawn` are the rows, if the events are those of a resample."""
        if not isinstance(self.form, DistanceForm):
            transect = TransectPosterior.of(self.form, events, self.specification.constrain)
            return transect.short_mean(self.tuned, self.memory, rng)
        if drawn is None:
            found = climb_from(self.top, self.form, events)
        else:
            found = _climb_resample(self.top, self.form, events.merged(drawn))
        if not found.converged:
            raise InputError("not_converged", "The search for the maximum did not converge.")
        if self.skewed is None:
            return found.point
        return with_shapes(self.skewed, self.form, found.point, events)


def climb_from(top: Maximum, form: DistanceForm, events: Events) -> Maximum:
    """The maximum on events that are like those which gave `top`."""
    posterior = DistancePosterior.of(form, events, rough=is_large(events))
    return maximise(
        posterior, top.point, *form.bounds, curvature=top.curvature, tolerance=_TOLERANCE
    )


def _climb_resample(top: Maximum, form: DistanceForm, events: Events) -> Maximum:
    """The last step is taken on trust, as checking it would cost a pass over the data.

    The more often a storm counts in the pseudo-likelihood, the further its resamples' maxima lie
    from the fit's own, so the search stops at a share of the rise that it expects. Stopping much
    sooner would narrow the resamples' spread, in the directions where the likelihood is flattest.
    """
    posterior, (lower, upper) = DistancePosterior.of(form, events, rough=True), form.bounds
    found = maximise(
        posterior,
        top.point,
        lower,
        upper,
        curvature=top.curvature,
        tolerance=_TOLERANCE,
        rules=_RESAMPLE_RULES,
    )
    if not found.converged:
        return found
    step = bounded_step(found.curvature, found.gradient, found.point, lower.copy(), upper.copy())[0]
    return replace(found, point=np.clip(found.point + step, lower, upper))


@dataclass(frozen=True, eq=False)
class Estimation:
    specification: Specification
    posterior: TransectPosterior | DistancePosterior
    top: Maximum
    run: Run
    convergence: Convergence
    skewed: SkewedForm | None = None

    @property
    def form(self) -> Form:
        return self.posterior.form

    @property
    def point(self) -> Floats:
        return self.top.point if isinstance(self.form, DistanceForm) else self.run.mean

    def reported(self, events: Events) -> tuple[Form, Floats]:
        """The fit as it is used: skewed residuals are found once the rest is."""
        if self.skewed is None or not isinstance(self.form, DistanceForm):
            return self.form, self.point
        return self.skewed, with_shapes(self.skewed, self.form, self.point, events)

    @property
    def effective_parameters(self) -> float:
        return 2 * (self.posterior(self.run.mean)[0] - float(self.run.log_likelihood.mean()))

    @property
    def dic(self) -> float:
        return self.effective_parameters - 2 * float(self.run.log_likelihood.mean())

    def refit(self) -> Refit:
        sweeps = self.run.log_likelihood.size * self.run.thin
        memory = int(np.clip(round(sweeps / max(self.convergence.min_ess, 1)), 2, _LONGEST_MEMORY))
        return Refit(self.specification, self.form, self.top, self.run.tuned, memory, self.skewed)


def find_maximum(
    specification: Specification, events: Events, parts: Parts = SERIAL
) -> tuple[TransectPosterior | DistancePosterior, Maximum]:
    sites, model = specification.sites, specification.model
    if model == "distance":
        shaped = specification.residuals == "delta_laplace"
        knots, anisotropic = specification.knots, specification.anisotropic
        posterior, top = maximise_distance_model(events, sites, knots, anisotropic, shaped, parts)
        if not math.isfinite(top.value):
            raise InputError(
                "degenerate_sites",
                "The likelihood cannot be evaluated, as some sites are too close together for "
                "the extent of the rest. Leave out one of each such pair.",
            )
        return posterior, top
    form = transect_form(events, as_transect(sites), model == "parametric_alpha")
    transect = TransectPosterior.of(form, events, specification.constrain)
    return transect, transect.maximum()


def estimate(
    specification: Specification,
    events: Events,
    chains: int,
    iterations: int,
    rng: Seed,
    parts: Parts,
) -> Estimation:
    posterior, top = find_maximum(specification, events, parts)
    sampled, skewed = posterior, None
    if isinstance(posterior, DistancePosterior):
        if specification.residuals == "skewed":
            skewed = skewed_form(posterior.form, top.point, events)
        root = root_of(normal_covariance(posterior.form, top))
        sampled = posterior.for_chains(top, root, parts)
    parts.report(0.1)
    run = run_chains(sampled, top, chains, iterations, rng, parts.stage(0.1, 1))
    judged = convergence(run.points, parts.stage(1, 1))
    return Estimation(specification, posterior, top, run, judged, skewed)


def resample(
    estimation: Estimation,
    sample: Sample,
    margins: Margins,
    resamples: int,
    block: int,
    rng: Seed,
    parts: Parts,
) -> Replicates:
    """The estimate on resamples of whole storms, from the margins on."""
    refit = estimation.refit()
    cost = 10 if isinstance(refit.form, DistanceForm) else 40 * refit.memory
    batch = max(1, min(10, estimation.posterior.sweeps_a_part // cost))
    return bootstrap(
        _resampled,
        (refit, sample, margins),
        rows=sample.rows,
        resamples=resamples,
        block=block,
        batch=batch,
        rng=rng,
        parts=parts,
    )


def _resampled(work: tuple[Refit, Sample, Margins], rows: Ints, rng: np.random.Generator) -> Floats:
    refit, sample, margins = work
    laplace = margins.standardise(sample, rows, rng).laplace
    return refit(
        find_events(laplace, refit.specification.given, refit.specification.quantile), rng, rows
    )


def at_quantile(
    work: tuple[Refit, Floats], item: tuple[float, np.random.SeedSequence]
) -> tuple[Form, Floats] | str:
    """The estimate with another threshold, or why there is none."""
    (refit, laplace), (quantile, seed) = work, item
    specification = replace(refit.specification, quantile=quantile)
    try:
        events = find_events(laplace, specification.given, quantile)
        if isinstance(refit.form, DistanceForm):
            if is_large(events):
                # Curvature grows with the events; a search that knows it takes half as long.
                more = (1 - quantile) / (1 - refit.specification.quantile)
                refit = replace(refit, top=replace(refit.top, curvature=more * refit.top.curvature))
            return refit.skewed or refit.form, refit(events, np.random.default_rng(seed))
        posterior, top = find_maximum(specification, events)
    except InputError as error:
        return error.code
    return posterior.form, run_chains(posterior, top, 1, 200 * refit.memory, seed, SERIAL).mean
