"""The posterior of the `distance` model, for sites anywhere in the plane, and its maximum."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.parts import SERIAL, Parts
from stormtail.base.sites import Sites
from stormtail.dependence.sce.chains import SAMPLING, Chain
from stormtail.dependence.sce.delta_laplace import score_table
from stormtail.dependence.sce.distance_likelihood import fill_pairs, pull_back_pairs, sum_events
from stormtail.dependence.sce.events import Events
from stormtail.dependence.sce.forms import DistanceForm
from stormtail.numerics.hamiltonian import drift, kick, leapfrog_steps, tuned_step
from stormtail.numerics.metropolis import accept, new_proposals
from stormtail.numerics.newton import Maximum, maximise, measure_curvature

_GUIDED_STEP, _GUIDED_STEPS = 0.08, 22
_GUIDE_TRIALS = 12
_LARGEST_GUIDE_ERROR = 0.3
# The search finds its way on so many residuals before it takes them all.
_RESIDUALS_TO_START = 300_000
# Chains may pass over so many of them, if the log-density is then right to this.
_RESIDUALS_FOR_CHAINS, _LARGEST_THINNING_ERROR = 100_000, 0.05


@dataclass(frozen=True, eq=False)
class DistancePosterior:
    """`sums` are the count and Σ log x of each pair's events, taken both ways.

    With a `guide`, chains follow the gradient of its quadratic and pass over the data only to
    accept or refuse a move, which leaves them exact. Where `events` stand in for more, `rest` is
    the quadratic that makes up the difference. A `rough` value may be off by 0.1.
    """

    form: DistanceForm
    events: Events
    sums: Floats
    guide: Maximum | None = None
    rest: Maximum | None = None
    rough: bool = False

    @classmethod
    def of(cls, form: DistanceForm, events: Events, rough: bool = False) -> "DistancePosterior":
        sums = np.array([events.pair_counts(), events.pair_sums(np.log(events.x))])
        return cls(form, events, sums + sums.transpose(0, 2, 1), rough=rough)

    @property
    def residuals(self) -> int:
        return len(self.events.x) * len(self.form.sites)

    @property
    def sweeps_a_part(self) -> int:
        return max(1, (60_000_000 if self.guide else 10_000_000) // (self.residuals + 20_000))

    def __call__(self, point: Floats, slopes: bool = True) -> tuple[float, Floats]:
        # The search and the chains may try points so wild that they overflow.
        with np.errstate(all="ignore"):
            try:
                value, gradient = self._evaluate(point, slopes)
            except np.linalg.LinAlgError:
                value, gradient = math.nan, np.zeros(len(point))
            if self.rest is not None:
                added, slope = _quadratic(self.rest, point)
                value, gradient = value + added, gradient + slope
            return (value if math.isfinite(value + gradient.sum()) else -math.inf), gradient

    def for_chains(self, top: Maximum, root: Floats, parts: Parts) -> "DistancePosterior":
        """The quickest form that is close to this one at draws from the normal approximation.

        The maximum is a guide if its quadratic is close. With very many events, some of them are
        enough to show how the posterior departs from that quadratic.
        """
        noise = np.random.default_rng(0).standard_normal((_GUIDE_TRIALS, len(root)))
        trials = list(np.clip(top.point + noise @ root.T, *self.form.bounds))
        exact = np.array(_if_large(self, parts).map(_value, self, trials))

        def close(values: list[float], largest: float) -> bool:
            errors = exact - values
            return bool(np.isfinite(errors).all() and np.std(errors) < largest)

        chosen, stride = self, self.residuals // _RESIDUALS_FOR_CHAINS
        while stride >= 3 and chosen is self:
            thinned = self._thinned(stride, top)
            if close([_value(thinned, point) for point in trials], _LARGEST_THINNING_ERROR):
                chosen = thinned
            stride //= 3
        normal = close([_quadratic(top, point)[0] for point in trials], _LARGEST_GUIDE_ERROR)
        return replace(chosen, guide=top) if normal else chosen

    def _thinned(self, stride: int, top: Maximum) -> "DistancePosterior":
        """On fewer events, with the value, gradient and curvature of the whole at its maximum."""
        few = DistancePosterior.of(self.form, self.events.standing_in(stride))
        lower, upper = self.form.bounds
        value, gradient = few(top.point)
        curvature = measure_curvature(few, top.point, lower, upper, top.curvature)
        missing = (top.value - value, top.gradient - gradient, top.curvature - curvature)
        return replace(few, rest=Maximum(top.point, *missing, converged=True))

    def new_chain(self, top: Maximum, root: Floats, rng: np.random.Generator) -> Chain:
        point = np.clip(top.point + 1.5 * root @ rng.standard_normal(len(root)), *self.form.bounds)
        usable = math.isfinite(self(point, slopes=False)[0])
        return Chain(point if usable else top.point, root, 0.6, new_proposals([0.0]))

    def advance(
        self, chain: Chain, stage: int, count: int, thin: int, rng: np.random.Generator
    ) -> tuple[Chain, Floats]:
        """Hamiltonian moves alone: a block would cost as much as a step of all parameters."""
        point, step = chain.point, _GUIDED_STEP if self.guide else chain.step
        value, gradient = self._force(point)
        value = self(point, slopes=False)[0] if self.guide else value
        draws = np.empty((count, len(point) + 1))
        for sweep in range(count * thin):
            steps = _GUIDED_STEPS if self.guide else leapfrog_steps(step, rng.random())
            trial, momentum = point.copy(), rng.standard_normal(len(point))
            log_ratio = float(momentum @ momentum) / 2 - value
            moved = self._leapfrog(trial, momentum, gradient, chain.root, step, steps)
            log_ratio += moved[0] - float(momentum @ momentum) / 2
            if accept(log_ratio, rng):
                point, (value, gradient) = trial, moved
            if stage != SAMPLING and not self.guide:
                step = tuned_step(step, log_ratio, sweep + 20)
            draws[sweep // thin] = *point, value
        return replace(chain, point=point, step=step), draws

    def _leapfrog(
        self, point: Floats, momentum: Floats, force: Floats, root: Floats, step: float, steps: int
    ) -> tuple[float, Floats]:
        (lower, upper), velocity, value = self.form.bounds, np.empty(len(point)), 0.0
        for _ in range(steps):
            kick(momentum, force, root, step / 2)
            inside = drift(point, momentum, root, lower, upper, step, velocity)
            value, force = self._force(point) if inside else (-math.inf, force)
            if not math.isfinite(value):
                return value, force
            kick(momentum, force, root, step / 2)
        return self(point, slopes=False)[0] if self.guide else value, force

    def _force(self, point: Floats) -> tuple[float, Floats]:
        if self.guide is None:
            return self(point)
        return 0.0, self.guide.gradient - self.guide.curvature @ (point - self.guide.point)

    def _evaluate(self, point: Floats, slopes: bool) -> tuple[float, Floats]:
        from scipy.linalg import lapack  # slow to import

        form, sites = self.form, len(self.form.sites)
        events = self.events.in_passing_order[3].sum()
        distances = form.distances(point)
        decays = np.array([np.exp(point[0]), point[1], np.sinh(point[2]), point[3]])
        knots = np.concatenate([[0], form.knots_km / form.middle_km, [np.inf]])
        curves, nodes = 3 + form.delta_laplace, np.full((4, len(knots)), 2.0)
        nodes[:curves, 1:-1] = form.knot_values(point)
        nodes[:, 0], nodes[:, -1] = (nodes[0, 1], 0, 0, nodes[3, 1]), nodes[:, -2]
        pairs, correlation = np.empty((sites, 6, sites)), np.empty((sites, sites))
        shared = (distances / form.middle_km, decays, knots, nodes, self.sums, pairs)
        value = fill_pairs(*shared, correlation)
        factor = np.linalg.cholesky(correlation)
        value -= events * np.log(factor.diagonal()).sum()
        inverse = lapack.dtrtri(factor.T)[0]
        precision = inverse @ inverse.T
        table = score_table() if form.delta_laplace else np.empty((0, 0, 0))
        total, by_pair, scatter = sum_events(
            self.events, pairs, precision, table, slopes, self.rough
        )
        gradient = np.zeros(len(point))
        if not slopes:
            return float(value + total), gradient
        by_r = precision @ scatter @ precision - events * precision
        by_node, by_log_h = np.zeros(nodes.shape), np.zeros(by_r.shape)
        pull_back_pairs(*shared, by_pair, by_r, gradient, by_node, by_log_h)
        gradient[2] /= np.tanh(point[2])
        by_node[::3, 1] += by_node[::3, 0]
        gradient[4 + 2 * form.anisotropic :] = by_node[:curves, 1:-1].ravel()
        if form.anisotropic:
            by_stretch = np.nan_to_num(by_log_h * (form.geometry[0] / distances) ** 2 / 2)
            even = by_stretch.sum() / math.sqrt(1 + point[4] ** 2 + point[5] ** 2)
            gradient[4:6] = (form.geometry[1:] * by_stretch).sum(axis=(1, 2)) + even * point[4:6]
        return float(value + total), gradient


def _quadratic(about: Maximum, point: Floats) -> tuple[float, Floats]:
    step = point - about.point
    slope = about.gradient - about.curvature @ step
    return about.value + float(step @ (about.gradient + slope)) / 2, slope


def _value(posterior: DistancePosterior, point: Floats) -> float:
    return posterior(point, slopes=False)[0]


def is_large(events: Events) -> bool:
    return bool(len(events.x) * events.laplace.shape[1] > _RESIDUALS_TO_START)


def _if_large(posterior: DistancePosterior, parts: Parts) -> Parts:
    """Single passes over the data are worth sending out only if they are long."""
    return Parts(parts.executor) if is_large(posterior.events) else SERIAL


def maximise_distance_model(
    events: Events,
    sites: Sites,
    knots: int,
    anisotropic: bool,
    delta_laplace: bool,
    parts: Parts = SERIAL,
) -> tuple[DistancePosterior, Maximum]:
    distances = sites.distances()
    seen = events.pair_counts() > 0
    step_km = float(np.median(np.sort(distances, axis=1)[:, 1]))
    knots_km = place_knots(distances[seen], knots)
    form = DistanceForm(sites, sites.plane(), step_km, knots_km, anisotropic, delta_laplace)
    start = _rough_start(form, events)
    if anisotropic:
        # The knots must span the stretched distances, so find the stretch roughly first.
        stride = max(1, len(events.x) * len(sites) // _RESIDUALS_TO_START)
        thinned = DistancePosterior.of(form, events.every(stride))
        rough = maximise(thinned, start, *form.bounds, tolerance=0.1).point
        stretched = form.distances(rough)[seen]
        # A knot on a distance that many pairs share would put a kink at the maximum.
        moved = place_knots(stretched, knots)
        moved *= np.where(moved < moved[-1], 0.95, 1.05)
        curves = form.curves(rough, moved)[1 : 4 + delta_laplace]
        before, form = form, replace(form, knots_km=moved)
        start = np.concatenate([rough[:6], *curves])
        start[0] += start[1] * math.log(form.middle_km / before.middle_km)
    posterior = DistancePosterior.of(form, events)
    return posterior, _climb(posterior, start, parts)


def place_knots(distances: Floats, count: int) -> Floats:
    """Observed distances, near even steps in √h: the curves bend most at short range."""
    targets = np.linspace(math.sqrt(distances.min()), math.sqrt(distances.max()), count)
    roots = np.sqrt(distances)
    nearest = np.unique([distances[np.abs(roots - target).argmin()] for target in targets])
    apart = np.diff(np.sqrt(nearest), prepend=-np.inf) > 0.3 * (targets[1] - targets[0]) + 1e-6
    return np.asarray(nearest[apart])


def _rough_start(form: DistanceForm, events: Events) -> Floats:
    """α from the mean at the middle distances, and σ as for a Gaussian field with that α."""
    few = events.every(1 + len(events.x) // 2000)
    site, ratio = few.site, few.laplace[few.row] / few.x[:, None]
    off_middle = np.abs(form.geometry[0][site] - form.middle_km)
    off_middle[np.isnan(ratio)] = off_middle[np.arange(len(site)), site] = np.inf
    nearest = np.sort(off_middle[np.isfinite(off_middle)])
    mean = ratio[off_middle <= nearest[len(nearest) // 5]].mean()
    level = math.log(-math.log(min(max(mean, 0.05), 0.98)))
    alpha = np.exp(-math.exp(level) * form.knots_km / form.middle_km)
    ones = np.ones_like(alpha)
    own = [0.2 * ones, 0 * ones, 1.2 * np.sqrt(1 - alpha**2), 1.6 * ones][: 3 + form.delta_laplace]
    return np.concatenate([[level, 1, 0.5, 1], [0, 0] * form.anisotropic, *own])


def _climb(posterior: DistancePosterior, start: Floats, parts: Parts) -> Maximum:
    lower, upper = posterior.form.bounds
    stride, guess = posterior.residuals // _RESIDUALS_TO_START, None
    if stride > 1:
        thinned = DistancePosterior.of(posterior.form, posterior.events.every(stride))
        rough = maximise(thinned, start, lower, upper, tolerance=0.1)
        start, guess = rough.point, stride * rough.curvature
    top = maximise(posterior, start, lower, upper, curvature=guess, tolerance=1e-4)
    curvature = measure_curvature(
        posterior, top.point, lower, upper, top.curvature, _if_large(posterior, parts)
    )
    return replace(top, curvature=curvature)
