"""The joint models of DNV-RP-C205 and of Haselsteiner et al. (OMAE 2020), as virocon fits them.

A conditional law is fitted in bins of its parent, and a curve of the published form is then put
through each parameter's values at the bins' centres.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.design.contours.chain import Chain, Link
from stormtail.design.wave_periods import GRAVITY, is_wave_height, is_wave_period

_WIND = re.compile(r"wind|gust|(?<![a-z])(ws|wspd|wnd|wsp|ff|si10|u10m?|uw|u|v)(?![a-z])")
_HEIGHT_BIN, _WIND_BIN = 0.5, 2.0
_FEWEST_IN_A_BIN, _FEWEST_WINDS_IN_A_BIN = 50, 20
_MOST_BINS = 1000
_HEIGHT_EXPONENT = 5.0


def _power(x: Floats, c: Floats | float) -> Floats:
    return np.asarray(np.maximum(x, 1e-9) ** c)


def _exponential(x: Floats, c: Floats | float) -> Floats:
    return np.asarray(np.exp(np.minimum(c * x, 300)))


def _decline(x: Floats, c: Floats | float) -> Floats:
    return np.asarray(1 / (1 + c * x))


_Form = Callable[[Floats, Floats | float], Floats]


@dataclass(frozen=True)
class _Curve:
    """a + b·form(x, c)."""

    form: _Form
    a: float
    b: float
    c: float

    def __call__(self, x: Floats) -> Floats:
        return self.a + self.b * self.form(x, self.c)

    def named(self, name: str) -> dict[str, float]:
        return {f"{name}_a": self.a, f"{name}_b": self.b, f"{name}_c": self.c}


def fit_curve(form: _Form, x: Floats, y: Floats, weights: Floats | None = None) -> _Curve:
    """Least squares with a, b ≥ 0, which given c have a closed form."""
    w = np.full(len(x), 1 / len(x)) if weights is None else weights / weights.sum()
    low, high = (0.0, 50.0) if form is _decline else (-5.0, 5.0)
    for _ in range(4):
        c = np.linspace(low, high, 50)
        f = form(x, c[:, None])
        centred = f - (f @ w)[:, None]
        b = np.maximum(centred @ (w * y) / (centred**2 @ w + 1e-300), 0)
        a = w @ y - b * (f @ w)
        b = np.where(a < 0, np.maximum(f @ (w * y) / (f**2 @ w + 1e-300), 0), b)
        a = np.maximum(a, 0)
        best = int(np.argmin((a[:, None] + b[:, None] * f - y) ** 2 @ w))
        low, high = c[max(best - 1, 0)], c[min(best + 1, len(c) - 1)]
    return _Curve(form, float(a[best]), float(b[best]), float(c[best]))


@dataclass(frozen=True)
class _Weibull:
    """P(X ≤ x) = (1 − exp(−((x − location)/scale)^shape))^exponent."""

    scale: float | Floats
    shape: float | Floats
    location: float = 0.0
    exponent: float = 1.0

    def values(self, scores: Floats, parent: Floats) -> Floats:
        hazards = _hazards(special.log_ndtr(scores), self.exponent)
        return np.asarray(self.location + self.scale * hazards ** (1 / self.shape))

    def scores(self, values: Floats, parent: Floats) -> Floats:
        hazards = (np.maximum(values - self.location, 0) / self.scale) ** self.shape
        if self.exponent == 1:
            return np.asarray(-special.ndtri(np.exp(-hazards)))
        return np.asarray(special.ndtri_exp(self.exponent * np.log1p(-np.exp(-hazards))))


def _hazards(log_below: Floats, exponent: float) -> Floats:
    return np.asarray(-np.log(-np.expm1(np.minimum(log_below / exponent, -1e-300))))


@dataclass(frozen=True)
class _WeibullGiven:
    """With a `median_hazard`, `size` is the median; without, the scale."""

    size: _Curve
    shape: Callable[[Floats], Floats]
    exponent: float = 1.0
    median_hazard: float = 1.0

    def _given(self, parent: Floats) -> _Weibull:
        shape = self.shape(parent)
        scale = self.size(parent) / self.median_hazard ** (1 / shape)
        return _Weibull(scale, shape, 0.0, self.exponent)

    def values(self, scores: Floats, parent: Floats) -> Floats:
        return self._given(parent).values(scores, parent)

    def scores(self, values: Floats, parent: Floats) -> Floats:
        return self._given(parent).scores(values, parent)


@dataclass(frozen=True)
class _LogNormal:
    mu: Callable[[Floats], Floats]
    sigma: _Curve

    def values(self, scores: Floats, parent: Floats) -> Floats:
        return np.asarray(np.exp(self.mu(parent) + self.sigma(parent) * scores))

    def scores(self, values: Floats, parent: Floats) -> Floats:
        return np.asarray((np.log(values) - self.mu(parent)) / self.sigma(parent))


@dataclass(frozen=True)
class _LogRoot:
    a: float
    b: float

    def __call__(self, x: Floats) -> Floats:
        return np.asarray(np.log(self.a + self.b * np.sqrt(np.maximum(x, 0) / GRAVITY)))


@dataclass(frozen=True)
class _Logistic:
    a: float
    b: float
    c: float
    d: float

    def __call__(self, x: Floats) -> Floats:
        return np.asarray(self.a + self.b * special.expit(self.c * (self.d - x)))


@dataclass(frozen=True)
class Roles:
    height: int
    period: int | None
    wind: int | None


def roles_of(names: Sequence[str]) -> Roles:
    """By name; those that are not known by it are, in order, the height, period and wind."""
    tests = is_wave_height, is_wave_period, lambda name: bool(_WIND.search(name.lower()))
    found: list[int | None] = []
    for test in tests:
        found.append(next((j for j, n in enumerate(names) if j not in found and test(n)), None))
    rest = iter([j for j in range(len(names)) if j not in found])
    height, period, wind = (next(rest, None) if j is None else j for j in found)
    if height is None:
        raise InputError(
            "no_wave_height",
            "The dnv and omae2020 models are of a wave height, with a wave period, a wind speed or "
            "both. For other columns use the tail model.",
        )
    return Roles(height, period, wind)


@dataclass(frozen=True, eq=False)
class Published:
    name: str
    roles: Roles
    table: Floats
    weights: Floats
    predictive: None = None

    @cached_property
    def point(self) -> Chain:
        return self._fit(self.table)

    def drawn(self, number: int, values: Floats, rng: np.random.Generator) -> Chain:
        return self._fit(values)

    def _fit(self, table: Floats) -> Chain:
        height, period, wind = self.roles.height, self.roles.period, self.roles.wind
        is_omae = self.name == "omae2020"
        first = wind if is_omae and wind is not None else height
        lead, on_bound = table[:, first][~np.isnan(table[:, first])], False
        if self.name == "dnv_ml":
            margin, on_bound = _by_likelihood(np.sort(lead))
        else:
            margin = _exponentiated(np.sort(lead)) if is_omae else _by_moments(lead)
        links = [Link(first, first, margin)]
        stated = {name: float(value) for name, value in vars(margin).items()}
        if wind is not None:
            parent, child = (wind, height) if is_omae else (height, wind)
            fit = _height_given_wind if is_omae else _wind_given_height
            law, own = fit(table[:, parent], table[:, child])
            links, stated = [*links, Link(child, parent, law)], stated | own
        if period is not None:
            lognormal, own = _period_given_height(table[:, height], table[:, period], is_omae)
            links, stated = [*links, Link(period, height, lognormal)], stated | own
        return Chain(tuple(links), np.eye(len(links)), stated, on_bound)


def _by_moments(values: Floats) -> _Weibull:
    from scipy import optimize  # slow to import

    mean = float(values.mean())
    centred = values - mean
    variance = float(centred @ centred) / len(values)
    skewness = float((centred * centred) @ centred) / len(values) / variance**1.5

    def gap(shape: float) -> float:
        first, second, third = (math.gamma(1 + k / shape) for k in (1, 2, 3))
        own = (third - 3 * first * second + 2 * first**3) / (second - first**2) ** 1.5
        return float(own - skewness)

    if not gap(0.1) > 0 > gap(100):
        raise InputError(
            "margin_not_converged",
            f"No Weibull law has the wave heights' skewness, {skewness:.3g}. Use the tail model.",
        )
    shape = float(optimize.brentq(gap, 0.1, 100))
    first, second = math.gamma(1 + 1 / shape), math.gamma(1 + 2 / shape)
    scale = math.sqrt(variance / (second - first**2))
    return _Weibull(scale, shape, mean - scale * first)


def _in_runs(ascending: Floats) -> tuple[Floats, Floats, Floats]:
    """Runs that are single values at both ends: their means, counts and plotting positions."""
    size = len(ascending)
    edges = np.unique(np.round(size * special.ndtr(np.linspace(-6, 6, 1200))).astype(np.int64))
    counts = np.diff(edges).astype(np.float64)
    return np.add.reduceat(ascending, edges[:-1]) / counts, counts, (edges[1:] - counts / 2) / size


def _two_parameters(values: Floats, counts: Floats) -> tuple[float, float, float]:
    """Scale, shape and negative log-likelihood a value, at the likelihood's maximum."""
    from scipy import optimize  # slow to import

    top = float(values.max())
    logs, weights = np.log(values / top), counts / counts.sum()
    mean = float(weights @ logs)

    def slope(shape: float) -> float:
        powers = weights * np.exp(shape * logs)
        return float(1 / shape + mean - powers @ logs / powers.sum())

    shape = float(optimize.brentq(slope, 1e-3, 1e3)) if slope(1e3) < 0 else 1e3
    log_scale = math.log(weights @ np.exp(shape * logs)) / shape
    cost = 1 - math.log(shape / top) + shape * log_scale - (shape - 1) * mean
    return top * math.exp(log_scale), shape, cost


def _by_likelihood(ascending: Floats) -> tuple[_Weibull, bool]:
    """With a shape under 1 the likelihood has no maximum, and the location ends on its bound."""
    from scipy import optimize  # slow to import

    values, counts, _ = _in_runs(ascending)
    least, spread = float(ascending[0]), math.log(float(ascending.std()))
    above = np.maximum(values - least, 0)
    gap = optimize.minimize_scalar(
        lambda log_gap: _two_parameters(above + math.exp(log_gap), counts)[2],
        bounds=(spread - 20, spread + 3),
        method="bounded",
        options={"xatol": 1e-2},
    ).x
    scale, shape, _ = _two_parameters(above + math.exp(gap), counts)
    return _Weibull(scale, shape, least - math.exp(gap)), shape < 1


def _exponentiated(ascending: Floats, exponent: float | None = None) -> _Weibull:
    """Least squares on the quantiles, weighted by the values' squares."""
    from scipy import optimize  # slow to import

    runs = np.array(_in_runs(ascending))
    values, counts, below = runs[:, runs[0] > 0]
    if len(values) < 3 or values[0] == values[-1]:
        raise _too_few()
    weights, logs = counts * values**2 / (counts @ values**2), np.log(values)

    def fit(exponent: float) -> tuple[float, _Weibull]:
        x = np.log(np.maximum(_hazards(np.log(below), exponent), 1e-300))
        centred = x - weights @ x
        slope = float((weights * centred) @ logs / (weights @ centred**2))
        fitted = np.exp(weights @ logs + slope * centred)
        scale = math.exp(weights @ (logs - slope * x))
        return float(weights @ (values - fitted) ** 2), _Weibull(scale, 1 / slope, 0.0, exponent)

    if exponent is None:
        best = optimize.minimize_scalar(
            lambda log: fit(math.exp(log))[0], bounds=(-2.5, 8), method="bounded"
        )
        exponent = math.exp(best.x)
    return fit(exponent)[1]


def _bins(parent: Floats, child: Floats, width: float, fewest: int) -> tuple[Ints, Floats, Ints]:
    """Each usable row's bin and child, and the bins that hold enough."""
    usable = (child > 0) & (parent >= 0) & (parent < width * _MOST_BINS)
    bins = (parent[usable] / width).astype(np.int64)
    kept = np.flatnonzero(np.bincount(bins) >= fewest)
    if len(kept) < 3:
        raise _too_few()
    return bins, child[usable], kept


def _too_few() -> InputError:
    return InputError(
        "too_few_rows",
        f"This model needs three bins of {_HEIGHT_BIN:g} m of wave height, or {_WIND_BIN:g} m/s of "
        f"wind, that each hold {_FEWEST_IN_A_BIN} rows and vary. Check the units, send more rows, "
        "or use the tail model.",
    )


def _each_bin(bins: Ints, values: Floats, kept: Ints) -> Iterator[Floats]:
    return (np.sort(values[bins == each]) for each in kept)


def _period_given_height(
    heights: Floats, periods: Floats, is_omae: bool
) -> tuple[_LogNormal, dict[str, float]]:
    from scipy import optimize  # slow to import

    bins, periods, kept = _bins(heights, periods, _HEIGHT_BIN, _FEWEST_IN_A_BIN)
    logs, centres = np.log(periods), _HEIGHT_BIN * (kept + 0.5)
    count, first, second = (np.bincount(bins, w)[kept] for w in (None, logs, logs * logs))
    means = first / count
    spreads = np.sqrt(np.maximum(second / count - means**2, 1e-12))
    sigma = fit_curve(_decline if is_omae else _exponential, centres, spreads)
    if not is_omae:
        mu = fit_curve(_power, centres, means)
        return _LogNormal(mu, sigma), mu.named("mu") | sigma.named("sigma")
    a, b = optimize.least_squares(
        lambda p: _LogRoot(*p)(centres) - means, [np.exp(means[0])] * 2, bounds=(0, np.inf)
    ).x.tolist()
    return _LogNormal(_LogRoot(a, b), sigma), {"mu_a": a, "mu_b": b} | sigma.named("sigma")


def _wind_given_height(heights: Floats, winds: Floats) -> tuple[_WeibullGiven, dict[str, float]]:
    bins, winds, kept = _bins(heights, winds, _HEIGHT_BIN, _FEWEST_WINDS_IN_A_BIN)
    fits = [_two_parameters(*_in_runs(each)[:2])[:2] for each in _each_bin(bins, winds, kept)]
    scale, shape = (fit_curve(_power, _HEIGHT_BIN * (kept + 0.5), y) for y in np.array(fits).T)
    return _WeibullGiven(scale, shape), scale.named("wind_scale") | shape.named("wind_shape")


def _height_given_wind(winds: Floats, heights: Floats) -> tuple[_WeibullGiven, dict[str, float]]:
    """Both curves are fitted by their relative errors."""
    from scipy import optimize  # slow to import

    bins, heights, kept = _bins(winds, heights, _WIND_BIN, _FEWEST_IN_A_BIN)
    fits = [_exponentiated(each, _HEIGHT_EXPONENT) for each in _each_bin(bins, heights, kept)]
    scales, shapes = np.array([(fit.scale, fit.shape) for fit in fits]).T
    centres = _WIND_BIN * (kept + 0.5)
    found = optimize.least_squares(
        lambda p: _Logistic(*p)(centres) / shapes - 1,
        [shapes.min(), np.ptp(shapes) + 1e-3, -0.5, centres.mean()],
        bounds=([0, 0, -np.inf, 0], [np.inf, np.inf, 0, np.inf]),
    )
    shape = _Logistic(*found.x.tolist())
    hazard = float(_hazards(np.log(np.array(0.5)), _HEIGHT_EXPONENT))
    medians = scales * hazard ** (1 / shape(centres))
    median = fit_curve(_power, centres, medians, medians**-2)
    stated = {f"height_shape_{name}": value for name, value in vars(shape).items()}
    law = _WeibullGiven(median, shape, _HEIGHT_EXPONENT, hazard)
    return law, stated | median.named("height_median")
