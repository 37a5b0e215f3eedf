"""The dependence structure of de Haan and de Ronde (1998), in two or three variables."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats, Ints
from stormtail.base.errors import InputError
from stormtail.base.parts import SERIAL, Parts, Seed
from stormtail.base.sample import Data, Sample, as_sample
from stormtail.diagnostics.structure import estimators, wording
from stormtail.diagnostics.structure.estimators import LargeEvents, large_events
from stormtail.diagnostics.structure.results import (
    Basis,
    DependenceStructure,
    LFunction,
    MomentTail,
    Points,
    QCurve,
    SpectralMeasure,
)
from stormtail.numerics import resampling
from stormtail.numerics.serial import serial_dependence

LEAST_K, GREATEST_K = 5, 5000
_NO_FIT = math.nan, math.nan

Views = list[tuple[int, Basis]]


def dependence_structure(
    data: Data,
    *,
    k: Sequence[int] | None = None,
    at: ArrayLike | None = None,
    bootstrap: int | None = None,
    confidence: float = 0.95,
    rng: Seed = 0,
    parts: Parts = SERIAL,
) -> DependenceStructure:
    """Estimate the l function, its level set (the Q-curve) and the spectral measure.

    l(x, y) = (1/k)·#{R_X > n − kx or R_Y > n − ky} on the n complete rows, from ranks R and again
    from values standardised by the moment estimator; it is x + y under asymptotic independence and
    max(x, y) under full dependence. Each `k` is 5 to n/2, and `at` lists points in [0, 1].

    De Haan and de Ronde (1998), Sea and wind: multivariate extremes at work, sections 5.1 and 6.

    >>> x = np.arange(1.0, 201.0)
    >>> found = dependence_structure({"a": x, "b": x**2}, k=[20], bootstrap=0)
    >>> found.l_function[0].extremal_coefficient.value
    1.0
    """
    given = as_sample(data)
    require_two_or_three(len(given.names))
    given.require_varying()
    sample = Sample(given.values[~np.isnan(given.values).any(axis=1)], given.names)
    ks = checked_k(k, sample.rows)
    points = checked_points(at, len(sample.names))
    if not 0 < confidence < 1 or (bootstrap or 0) < 0:
        raise InputError(
            "bad_option", "`confidence` must lie between 0 and 1, and `bootstrap` be 0 or more."
        )
    events = large_events(sample, max(ks), rank_all=True)
    bases: tuple[Basis, ...] = ("ranks", "moment")
    views = [(size, b) for b in bases for size in ks if events.shares(size, b) is not None]
    values = _statistics(events, views, points)
    serial = serial_dependence(sample.values)
    seconds = resample_seconds(sample.rows, len(sample.names), ks, len(points))
    resamples = default_bootstrap(seconds) if bootstrap is None else bootstrap
    replicates = resampling.bootstrap(
        _on_resample,
        (sample, views, points),
        rows=sample.rows,
        resamples=resamples,
        block=serial.block,
        batch=min(max(int(0.25 / seconds), 1), 25),
        rng=rng,
        parts=parts,
    )
    estimates = replicates.estimates(values, confidence)
    directions = estimators.simplex_grid(len(sample.names))
    functions, curves = [], []
    for index, view in enumerate(views):
        row = estimates[index * values.shape[1] : (index + 1) * values.shape[1]]
        functions.append(LFunction(*view, row[0], tuple(row[1 : 1 + len(points)])))
        radii = values[index, -len(directions) :, None]
        curves.append(QCurve(*view, _tuples(radii * directions), tuple(row[-len(directions) :])))
    tails = tuple(
        MomentTail(size, name, float(largest[size]), *((fit.scale, fit.shape) if fit else _NO_FIT))
        for size in ks
        for name, largest, fit in zip(
            sample.names, events.descending, events.tails(size), strict=True
        )
    )
    return DependenceStructure(
        summary=wording.summary(sample, functions[len(ks) // 2]),
        columns=sample.names,
        n=sample.rows,
        k=ks,
        at=_tuples(points),
        l_function=tuple(functions),
        directions=_tuples(directions),
        q_curves=tuple(curves),
        spectral_measure=tuple(_spectral_measure(events, *view) for view in views),
        tails=tails,
        bootstrap=resamples,
        block=serial.block,
        warnings=(
            *serial.warnings(),
            *wording.cautions(given.rows - sample.rows, sample, events, tails),
            *replicates.warnings(),
            *wording.on_unfitted_resamples(replicates),
        ),
    )


def require_two_or_three(variables: int) -> None:
    if variables not in (2, 3):
        raise InputError(
            "wrong_column_count",
            f"The dependence structure takes two or three columns, not {variables}. Choose them "
            "with `data.columns`; diagnostics takes any number.",
        )


def checked_k(k: Sequence[int] | None, rows: int) -> tuple[int, ...]:
    """In rising order; by default about √n, with half and twice that."""
    most = min(rows // 2, GREATEST_K)
    if most < LEAST_K:
        raise InputError(
            "too_few_rows",
            f"Only {rows} rows have a value in every column, and {2 * LEAST_K} are needed. Send "
            "more, or choose columns that overlap.",
        )
    if k is None:
        k = [min(max(round(f * math.sqrt(rows)), LEAST_K), most) for f in (0.5, 1, 2)]
    if not len(k) or any(size != int(size) or not LEAST_K <= size <= most for size in k):
        raise InputError(
            "bad_k",
            f"With {rows:,} complete rows, each `k` must be a whole number from {LEAST_K} to "
            f"{most:,}.",
        )
    return tuple(sorted(set(map(int, k))))


def checked_points(at: ArrayLike | None, variables: int) -> Floats:
    if at is None:
        steps = np.linspace(0, 1, 5 if variables == 2 else 3)
        return np.array(list(product(steps, repeat=variables))[1:])
    try:
        points = np.array(at, dtype=np.float64)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape[1:] != (variables,) or not ((points >= 0) & (points <= 1)).all():
        raise InputError(
            "bad_option",
            f"Each point of `at` needs {variables} coordinates from 0 to 1. For larger ones, use "
            "l(ax, ay) = a·l(x, y).",
        )
    return points


def resample_seconds(rows: int, variables: int, k: Sequence[int], points: int) -> float:
    entries = max(k) * variables**2 * (len(estimators.simplex_grid(variables)) + points / 4)
    return 1.5e-8 * rows * variables + len(k) * (2e-4 + 5e-9 * entries)


def default_bootstrap(seconds_a_resample: float) -> int:
    return 500 if seconds_a_resample < 2e-3 else 200 if seconds_a_resample < 0.1 else 100


def _statistics(events: LargeEvents, views: Views, points: Floats) -> Floats:
    """A row a view: l at (1, …, 1), l at the points, and the Q-curve's radii."""
    at = np.vstack([np.ones(points.shape[1]), points])
    directions = estimators.simplex_grid(points.shape[1])
    table = np.full((len(views), len(at) + len(directions)), np.nan)
    for row, (k, basis) in zip(table, views, strict=True):
        shares = events.shares(k, basis)
        if shares is not None:
            shares = shares[(events.values >= events.descending[:, k]).any(axis=1)]
            row[: len(at)] = estimators.l_function(shares, k, at)
            row[len(at) :] = estimators.q_radii(shares, k, directions)
    return table


def _on_resample(work: tuple[Sample, Views, Floats], rows: Ints, _: np.random.Generator) -> Floats:
    sample, views, points = work
    drawn = Sample(np.array([column[rows] for column in sample.values.T]).T, sample.names)
    return _statistics(large_events(drawn, max(views)[0], rank_all=False), views, points)


def _spectral_measure(events: LargeEvents, k: int, basis: Basis) -> SpectralMeasure:
    shares = events.shares(k, basis)
    assert shares is not None
    counted = shares[(shares < 1).any(axis=1)]
    # n + 1 − R in place of n − R, or the largest value would have no direction.
    points, distribution = estimators.spectral_points(counted + (basis == "ranks") / k)
    angles = np.degrees(np.arctan2(points[:, 1], points[:, 0]))
    return SpectralMeasure(
        k,
        basis,
        len(points) / k,
        _tuples(points),
        tuple(angles.tolist()) if points.shape[1] == 2 else (),
        tuple(distribution.tolist()),
    )


def _tuples(table: Floats) -> Points:
    return tuple(map(tuple, table.tolist()))
