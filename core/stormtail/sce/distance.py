"""The posterior of the `distance` model, for sites anywhere in the plane."""

import math
from dataclasses import dataclass, replace

import numpy as np

from stormtail.arrays import Floats, Ints
from stormtail.numerics.hamiltonian import drift, kick, leapfrog_steps, tuned_step
from stormtail.numerics.metropolis import accept, new_proposals
from stormtail.numerics.newton import Maximum, maximise, measure_curvature
from stormtail.sce.chains import Chain
from stormtail.sce.delta_laplace import score_table
from stormtail.sce.events import Events
from stormtail.sce.field import ALPHA, BETA, DELTA, MU, SIGMA, SPREAD, sum_events
from stormtail.sce.forms import DistanceForm
from stormtail.sce.sweep import SAMPLING
from stormtail.sites import Sites

# The search finds its way on so many residuals before it takes them all.
_RESIDUALS_TO_START = 300_000
# α, β, μ, σ, δ and √(1 − r²) that give the conditioning site itself a residual of 0.
_AT_GIVEN_SITE = (1.0, 0.0, 0.0, 1.0, 2.0, 0.0)


@dataclass(frozen=True, eq=False)
class DistancePosterior:
    """`counts` and `sum_log_x` are over the events of each pair `first`, `second`, both ways."""

    form: DistanceForm
    events: Events
    first: Ints
    second: Ints
    counts: Floats
    sum_log_x: Floats

    @classmethod
    def of(cls, form: DistanceForm, events: Events) -> "DistancePosterior":
        first, second = np.triu_indices(len(form.sites), 1)
        sums = (events.pair_counts(), events.pair_sums(np.log(events.x)))
        counts, sum_log_x = (table[first, second] + table[second, first] for table in sums)
        return cls(form, events, first, second, counts, sum_log_x)

    @property
    def residuals(self) -> int:
        return len(self.events.x) * len(self.form.sites)

    @property
    def sweeps_a_part(self) -> int:
        return max(1, 15_000_000 // (self.residuals + 20_000))

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        # The search and the chains may try points so wild that they overflow.
        with np.errstate(all="ignore"):
            try:
                value, gradient = self._evaluate(point)
            except np.linalg.LinAlgError:
                value, gradient = math.nan, np.zeros(len(point))
            return (value if math.isfinite(value + gradient.sum()) else -math.inf), gradient

    def maximum(self, start: Floats) -> Maximum:
        lower, upper = self.form.bounds
        stride, guess = self.residuals // _RESIDUALS_TO_START, None
        if stride > 1:
            thinned = DistancePosterior.of(self.form, self.events.every(stride))
            rough = maximise(thinned, start, lower, upper, tolerance=0.1)
            start, guess = rough.point, stride * rough.curvature
        top = maximise(self, start, lower, upper, curvature=guess, tolerance=1e-4)
        curvature = measure_curvature(self, top.point, lower, upper, top.curvature)
        return replace(top, curvature=curvature)

    def new_chain(self, top: Maximum, root: Floats, rng: np.random.Generator) -> Chain:
        point = np.clip(top.point + 1.5 * root @ rng.standard_normal(len(root)), *self.form.bounds)
        usable = math.isfinite(self(point)[0])
        return Chain(point if usable else top.point, root, 0.6, new_proposals([0.0]))

    def advance(
        self, chain: Chain, stage: int, count: int, thin: int, rng: np.random.Generator
    ) -> tuple[Chain, Floats]:
        """Hamiltonian moves alone: a block would cost as much as a step of all parameters."""
        lower, upper = self.form.bounds
        point, step, velocity = chain.point, chain.step, np.empty(len(chain.point))
        value, gradient = self(point)
        draws = np.empty((count, len(point) + 1))
        for sweep in range(count * thin):
            trial, momentum = point.copy(), rng.standard_normal(len(point))
            log_ratio, energy, moved = momentum @ momentum / 2 - value, 0.0, (value, gradient)
            for _ in range(leapfrog_steps(step, rng.random())):
                kick(momentum, moved[1], chain.root, step / 2)
                inside = drift(trial, momentum, chain.root, lower, upper, step, velocity)
                moved = self(trial) if inside else (-math.inf, gradient)
                if not math.isfinite(moved[0]):
                    break
                energy = kick(momentum, moved[1], chain.root, step / 2)
            log_ratio += moved[0] - energy
            if accept(log_ratio, rng):
                point, (value, gradient) = trial, moved
            if stage != SAMPLING:
                step = tuned_step(step, log_ratio, sweep + 20)
            draws[sweep // thin] = *point, value
        return replace(chain, point=point, step=step), draws

    def _evaluate(self, point: Floats) -> tuple[float, Floats]:
        form, first, second = self.form, self.first, self.second
        sites, events = len(form.sites), len(self.events.x)
        h = form.distances(point)[first, second]
        log_h = np.log(h / form.middle_km)
        minus_log_alpha = np.exp(point[0] + point[1] * log_h)
        minus_log_r = np.sinh(point[2]) * np.exp(point[3] * log_h)
        alpha, r = np.exp(-minus_log_alpha), np.exp(-minus_log_r)
        spread = np.sqrt(-np.expm1(-2 * minus_log_r))
        splines = _Splines(form, point, h)
        shaped = form.delta_laplace

        pairs = np.empty((sites, 6, sites))
        delta = splines.values[3] if shaped else 2.0
        for row, values in enumerate((alpha, *splines.values[:3], delta, spread)):
            pairs[first, row, second] = pairs[second, row, first] = values
        pairs[range(sites), :, range(sites)] = _AT_GIVEN_SITE
        correlation = np.eye(sites)
        correlation[first, second] = correlation[second, first] = r
        log_determinant = 2 * np.log(np.diag(np.linalg.cholesky(correlation))).sum()
        precision = np.linalg.inv(correlation)
        table = score_table() if shaped else np.empty((0, 0, 0))
        value, by_pair, scatter = sum_events(self.events, pairs, precision, table)
        beta, _, sigma = splines.values[:3]
        value += self.counts @ np.log(spread / (sigma * math.sqrt(2 * math.pi)))
        value -= beta @ self.sum_log_x + events * log_determinant / 2

        by = (by_pair[first, :, second] + by_pair[second, :, first]).T
        by[BETA] -= self.sum_log_x
        by[SIGMA] -= self.counts / sigma
        by_r = (precision @ scatter @ precision - events * precision)[first, second]
        by_r -= (by[SPREAD] + self.counts / spread) * r / spread
        by_alpha_level = -by[ALPHA] * alpha * minus_log_alpha
        by_r_level = -by_r * r * minus_log_r
        by_knot, by_log_h = splines.pull_back(by[[BETA, MU, SIGMA, DELTA][: 3 + shaped]])
        shared = [by_alpha_level.sum(), by_alpha_level @ log_h]
        shared += [by_r_level.sum() / np.tanh(point[2]), by_r_level @ log_h]
        if form.anisotropic:
            by_log_h += point[1] * by_alpha_level + point[3] * by_r_level
            plain, *trigonometric = form.geometry[:, first, second]
            by_stretch = by_log_h * (plain / h) ** 2 / 2
            even = by_stretch.sum() / math.sqrt(1 + point[4] ** 2 + point[5] ** 2)
            shared += list(np.array(trigonometric) @ by_stretch + even * point[4:6])
        return float(value), np.concatenate([shared, by_knot.ravel()])


class _Splines:
    """The piecewise linear curves at many distances, with the way back for their gradient."""

    def __init__(self, form: DistanceForm, point: Floats, h: Floats) -> None:
        at_knots = form.knot_values(point)
        at_zero = at_knots[:, :1] * np.array([[1], [0], [0], [1]])[: len(at_knots)]
        knots = np.concatenate([[0], form.knots_km, [np.inf]])
        nodes = np.hstack([at_zero, at_knots, at_knots[:, -1:]])
        self._left = np.searchsorted(knots, h, side="right").clip(max=len(knots) - 1) - 1
        width = np.diff(knots)[self._left]
        self._share, self._knots = (h - knots[self._left]) / width, len(form.knots_km)
        self._rise, self._relative = np.diff(nodes)[:, self._left], h / width
        self.values = nodes[:, self._left] + self._share * self._rise

    def pull_back(self, by_value: Floats) -> tuple[Floats, Floats]:
        """The gradient in the values at the knots, and in the logarithm of each distance."""
        by_node = np.zeros((len(by_value), self._knots + 2))
        for row, by in zip(by_node, by_value, strict=True):
            right = np.bincount(self._left, by * self._share, self._knots + 1)
            row[:-1] = np.bincount(self._left, by, self._knots + 1) - right
            row[1:] += right
        by_node[::3, 1] += by_node[::3, 0]
        return by_node[:, 1:-1], (by_value * self._rise).sum(axis=0) * self._relative


def maximise_distance_model(
    events: Events, sites: Sites, knots: int, anisotropic: bool, delta_laplace: bool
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
    return posterior, posterior.maximum(start)


def place_knots(distances: Floats, count: int) -> Floats:
    """Observed distances, near even steps in √h: the curves bend most at short range."""
    targets = np.linspace(math.sqrt(distances.min()), math.sqrt(distances.max()), count)
    roots = np.sqrt(distances)
    nearest = np.unique([distances[np.abs(roots - target).argmin()] for target in targets])
    apart = np.diff(np.sqrt(nearest), prepend=-np.inf) > 0.3 * (targets[1] - targets[0]) + 1e-6
    return np.asarray(nearest[apart])


def _rough_start(form: DistanceForm, events: Events) -> Floats:
    """α from the mean at the middle distances, and σ as for a Gaussian field with that α."""
    row, site, x = (a[:: 1 + len(events.x) // 2000] for a in (events.row, events.site, events.x))
    ratio = events.laplace[row] / x[:, None]
    off_middle = np.abs(form.geometry[0][site] - form.middle_km)
    off_middle[np.isnan(ratio)] = off_middle[np.arange(len(site)), site] = np.inf
    nearest = np.sort(off_middle[np.isfinite(off_middle)])
    mean = ratio[off_middle <= nearest[len(nearest) // 5]].mean()
    level = math.log(-math.log(min(max(mean, 0.05), 0.98)))
    alpha = np.exp(-math.exp(level) * form.knots_km / form.middle_km)
    ones = np.ones_like(alpha)
    own = [0.2 * ones, 0 * ones, 1.2 * np.sqrt(1 - alpha**2), 1.6 * ones][: 3 + form.delta_laplace]
    return np.concatenate([[level, 1, 0.5, 1], [0, 0] * form.anisotropic, *own])
