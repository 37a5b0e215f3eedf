"""Environmental contours of two variables, and the design point of a load."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed, child_seeds
from stormtail.base.results import Estimate
from stormtail.base.sample import Data, Sample, as_sample, column_index
from stormtail.base.wording import not_for_design
from stormtail.design import contour_findings, levels
from stormtail.design.cloud import Cloud, draw_cloud, two_tails
from stormtail.design.contour_results import Contour, Contours, DesignPoint
from stormtail.design.curves import DirectSampling, JointExceedanceCurve, Tails
from stormtail.design.failure.parser import parse_load
from stormtail.design.refusals import require_two_columns
from stormtail.margins.transform import GpdMargins, Margins, Standardised
from stormtail.numerics import resampling
from stormtail.numerics.serial import serial_dependence

Load = Callable[[Mapping[str, Floats]], ArrayLike]

_DRAWS, _REPLICATE_DRAWS = 400_000, 16_000
_COMMONEST = 0.2


def environmental_contours(
    data: Data,
    *,
    events_per_year: float,
    return_periods: Sequence[float] = (10, 100),
    method: Literal["direct_sampling", "joint_exceedance"] = "direct_sampling",
    load: str | Load | None = None,
    quantile: float | None = None,
    constrain: bool = True,
    margins: Margins | None = None,
    bootstrap: int = 100,
    confidence: float = 0.95,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> Contours:
    """Draw the contours of two columns at each return period T, with p = 1/(T·events_per_year).

        direct_sampling:   P(X cos θ + Y sin θ > C(θ)) = p for the tangent at every angle θ
        joint_exceedance:  P(X > x, Y > y) = p at every point (x, y)

    The first is that of Huseby, Vanem and Natvig (2013); p may be at most 0.2. Beyond `quantile`
    (½ ≤ quantile < 1; by default 0.9, or higher if that leaves 1,500 rows) the distribution is the
    conditional extremes model. `load`, an expression or a function of a mapping of columns, adds
    the point where it is greatest, and its T-year level.

    >>> wave, surge = np.random.default_rng(1).normal([[5], [0]], 1, size=(2, 3000))
    >>> found = environmental_contours(
    ...     {"wave": wave, "surge": surge},
    ...     events_per_year=100, return_periods=[10], load="wave + surge", bootstrap=0,
    ... )
    >>> round(found.contours[0].design_point.load.value)  # exactly 5 + 3.09·√2
    9
    """
    sample = as_sample(data)
    periods = sorted(set(return_periods), reverse=True)
    levels.check_common(events_per_year, confidence)
    quantile = default_quantile(sample.rows) if quantile is None else quantile
    _check(sample, method, quantile, bootstrap)
    survivals = contour_survivals(periods, events_per_year)
    curve = (
        DirectSampling(np.nanstd(sample.values, axis=0))
        if method == "direct_sampling"
        else JointExceedanceCurve()
    )
    margins = margins or GpdMargins(quantile)
    work = _Work(
        sample, margins, quantile, constrain, curve, survivals, load_of(load, sample.names)
    )
    own_seed, resample_seed = child_seeds(rng, 2)
    scaled = margins.standardise(sample)
    tails = _tails(work, scaled, sample.values)
    cloud, traces, designs = _solve(work, scaled, tails, _DRAWS, np.random.default_rng(own_seed))
    serial = serial_dependence(sample.values)
    replicates = resampling.bootstrap(
        _resample,
        work,
        rows=sample.rows,
        resamples=bootstrap,
        block=serial.block,
        rng=resample_seed,
        parts=parts.stage(0.1, 1.0),
    )
    table = levels.with_limits(
        np.r_[traces.ravel(), designs.ravel()], list(replicates.values), confidence
    )
    bands = table[: traces.size].reshape(*traces.shape, 3)
    design_table = table[traces.size :].reshape(*designs.shape, 3)
    contours = tuple(_contours(work, periods, bands, design_table))[::-1]
    complete = sample.values[~np.isnan(sample.values).any(axis=1)]
    warnings = (
        *scaled.warnings,
        *serial.warnings(),
        *contour_findings.cautions(contours, cloud, len(complete) / events_per_year),
        *contour_findings.misfit(contours, curve, complete, serial.block),
        *replicates.warnings(),
    )
    summary = not_for_design(warnings)
    summary += contour_findings.summarise(method, sample.names, contours[-1])
    return Contours(
        summary, method, sample.names, contours, events_per_year, len(complete), warnings
    )


def default_quantile(rows: int) -> float:
    """In a long record the top tenth is mostly ordinary weather, which would shape the tails."""
    return max(q for q in (0.9, 0.95, 0.98, 0.99, 0.995) if q == 0.9 or rows * (1 - q) > 1499)


def contour_survivals(periods: Sequence[float], events_per_year: float) -> Floats:
    survivals = np.array([levels.survival_of_period(each, events_per_year) for each in periods])
    if not len(survivals) or survivals.max() > _COMMONEST:
        raise InputError(
            "bad_return_period",
            f"A contour needs a return period of at least {1 / _COMMONEST:g} events, which is "
            f"{1 / _COMMONEST / events_per_year:.3g} years here.",
        )
    return survivals


@dataclass(frozen=True, eq=False)
class _Work:
    sample: Sample
    margins: Margins
    quantile: float
    constrain: bool
    curve: DirectSampling | JointExceedanceCurve
    survivals: Floats
    load: Load | None


def _check(sample: Sample, method: str, quantile: float, bootstrap: int) -> None:
    require_two_columns(sample.names)
    sample.require_varying()
    if method not in ("direct_sampling", "joint_exceedance"):
        raise InputError("bad_method", "method is 'direct_sampling' or 'joint_exceedance'.")
    if not 0.5 <= quantile < 1:
        raise InputError("bad_quantile", "A threshold's quantile must be at least 0.5 and under 1.")
    if bootstrap < 0:
        raise InputError("bad_bootstrap", "bootstrap is a number of resamples: 0 or more.")


def load_of(load: str | Load | None, names: Sequence[str]) -> Load | None:
    if not isinstance(load, str):
        return load
    expression = parse_load(load)
    for name in expression.columns:
        column_index(names, name)
    if not expression.columns:
        raise InputError("bad_expression", "The load names no column. Use one or both.")
    return expression.evaluate


def _resample(work: _Work, rows: Ints, rng: np.random.Generator) -> Floats:
    scaled = work.margins.standardise(work.sample, rows, rng)
    first, second = _tails(work, scaled, work.sample.values[rows])
    share = rng.random()
    tails = first.lifted(share), second.lifted(share)
    _, traces, designs = _solve(work, scaled, tails, _REPLICATE_DRAWS, rng)
    return np.concatenate([traces.ravel(), designs.ravel()])


def _tails(work: _Work, scaled: Standardised, observed: Floats) -> Tails:
    columns = zip(work.sample.names, observed.T, scaled.margins, strict=True)
    first, second = (two_tails(*column, work.quantile) for column in columns)
    return first, second


def _solve(
    work: _Work, scaled: Standardised, tails: Tails, draws: int, rng: np.random.Generator
) -> tuple[Cloud, Floats, Floats]:
    """The cloud; each period's trace; and each period's design figures, if there is a load.

    Those are the design point, its load, the load's return level, and the first load's rarity.
    """
    complete = scaled.laplace[~np.isnan(scaled.laplace[:, 0] + scaled.laplace[:, 1])]
    cloud = draw_cloud(complete, work.quantile, work.constrain, work.survivals[0], draws, rng)
    values = np.array([tail.values(row) for tail, row in zip(tails, cloud.laplace, strict=True)])
    traces = work.curve.trace(cloud, values, tails, work.survivals)
    if work.load is None:
        return cloud, traces, np.empty((len(traces), 0))
    loads = _evaluate(work, values)
    order = np.argsort(-loads)
    passed = np.cumsum(cloud.weights[order])
    return_levels = loads[order[np.searchsorted(passed, work.survivals)]]
    points = np.array([_greatest_load(work, work.curve.points(trace)) for trace in traces])
    reached = np.maximum(np.searchsorted(-loads[order], -points[:, 2]) - 1, 0)
    return cloud, traces, np.column_stack([points, return_levels, passed[reached]])


def _evaluate(work: _Work, values: Floats) -> Floats:
    assert work.load is not None
    loads = np.asarray(work.load(dict(zip(work.sample.names, values, strict=True))), dtype=float)
    if not np.isfinite(loads).all():
        where = ", ".join(f"{value:.4g}" for value in values[:, np.argmin(np.isfinite(loads))])
        raise InputError(
            "load_undefined",
            f"The load is not a finite number at ({where}), which the fit reaches. Guard "
            "roots, powers and logarithms, as in sqrt(max(x, 0)).",
        )
    return loads


def _greatest_load(work: _Work, points: Floats) -> Floats:
    steps = np.linspace(0, len(points) - 1, 20 * (len(points) - 1) + 1)
    dense = np.array([np.interp(steps, np.arange(len(points)), axis) for axis in points.T])
    loads = _evaluate(work, dense)
    return np.append(dense[:, np.argmax(loads)], loads.max())


def _contours(
    work: _Work, periods: Sequence[float], bands: Floats, designs: Floats
) -> Iterator[Contour]:
    for period, survival, band, design in zip(periods, work.survivals, bands, designs, strict=True):
        points, lower, upper = (
            None if np.isnan(trace).any() else work.curve.points(trace)
            for trace in np.moveaxis(band, -1, 0)
        )
        assert points is not None
        point, load_level = None, None
        if len(design):
            x, y, load, load_level, rarity = (Estimate(*row) for row in design.tolist())
            values = dict(zip(work.sample.names, (x, y), strict=True))
            point = DesignPoint(values, load, float(period * survival / rarity.value))
        yield Contour(float(period), float(survival), points, lower, upper, point, load_level)
