"""Return levels from the posterior: for all storms, and by sector and month."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from stormtail.base.arrays import Bools, Floats, Ints
from stormtail.base.parts import Parts
from stormtail.events.covariates import Sector
from stormtail.margins.results import Band, SectorLevel, Subset, estimates
from stormtail.margins.spline.basis import basis
from stormtail.margins.spline.law import SplineLaw, law_survival
from stormtail.margins.spline.mixture import mixture_levels
from stormtail.numerics.resampling import percentile_limits

_CELLS_A_KNOT = {1: 8, 2: 2.5}
_DRAWS_A_PART = 125


@dataclass(frozen=True, eq=False)
class Group:
    """The storms of one sector or month."""

    name: str
    members: Bools
    sector: Sector | None = None


@dataclass(frozen=True, eq=False)
class Cells:
    """Storms of like covariates, never from both sides of a group's limit."""

    angles: Floats
    counts: Floats
    in_group: Bools  # (groups, cells)


def gather(angles: Floats, knots: Sequence[int], groups: Sequence[Group]) -> Cells:
    bins = angles * np.array(knots)[:, None] * _CELLS_A_KNOT[len(knots)] // 360
    members = np.array([group.members for group in groups], dtype=bool).reshape(-1, angles.shape[1])
    keys = np.vstack([bins.astype(np.int64), np.packbits(members, axis=0)])
    _, first, cell = np.unique(keys, axis=1, return_index=True, return_inverse=True)
    counts = np.bincount(cell.ravel()).astype(np.float64)
    means = np.array([np.bincount(cell.ravel(), angle) / counts for angle in angles])
    return Cells(means, counts, members[:, first])


def posterior_levels(
    law: SplineLaw,
    cells: Cells,
    survivals: Floats,
    asked: int,
    rng: np.random.Generator,
    parts: Parts,
) -> tuple[Floats, Floats, Floats]:
    """Draws of the levels at `survivals` for all storms, and at the first `asked` for each group.

    The third array is each group's share of the exceedances of the level for all storms. The
    cells' shares of the storms are uncertain too, and are drawn from their Dirichlet posterior.
    """
    draws = len(law.coefficients)
    shares = rng.dirichlet(cells.counts, draws)
    rows = np.array_split(np.arange(draws), math.ceil(draws / _DRAWS_A_PART))
    done = parts.map(_levels, (law, cells, shares, survivals, asked), rows)
    overall, grouped, portions = (np.concatenate(part) for part in zip(*done, strict=True))
    return overall, grouped, portions


def _levels(
    work: tuple[SplineLaw, Cells, Floats, Floats, int], draws: Ints
) -> tuple[Floats, Floats, Floats]:
    law, cells, shares, survivals, asked = work
    shares = shares[draws]
    parameters = law.parameters(law.coefficients[draws], basis(cells.angles, law.knots))
    overall = mixture_levels(parameters, shares, law.quantile, survivals)
    grouped = np.empty((len(draws), len(cells.in_group), asked))
    for i, inside in enumerate(cells.in_group):
        own = [np.ascontiguousarray(array[..., inside]) for array in (parameters, shares)]
        grouped[:, i] = mixture_levels(own[0], own[1], law.quantile, survivals[:asked])
    passing = law_survival(parameters[:, None], law.quantile, overall[:, :asked, None])
    portions = (passing * shares[:, None]) @ cells.in_group.T / survivals[:asked, None]
    return overall, grouped, portions.transpose(0, 2, 1)


def predictive_levels(
    law: SplineLaw, cells: Cells, survivals: Floats, asked: int, parts: Parts
) -> tuple[Floats, Floats]:
    """The levels at which the posterior's mean probability is each of `survivals`, as above.

    That mean is one mixture, of every draw's cells.
    """
    parameters = law.parameters(law.coefficients, basis(cells.angles, law.knots))
    everything = np.ones(len(cells.counts), dtype=bool)
    work = [(everything, survivals), *((inside, survivals[:asked]) for inside in cells.in_group)]
    overall, *grouped = parts.map(_mean_levels, (law, parameters), work)
    return overall, np.reshape(grouped, (len(grouped), asked))


def _mean_levels(shared: tuple[SplineLaw, Floats], work: tuple[Bools, Floats]) -> Floats:
    (law, parameters), (inside, survivals) = shared, work
    pooled = np.ascontiguousarray(np.hstack(list(parameters[..., inside])))
    weights = np.tile(law.cell_shares[inside], len(parameters)) / len(parameters)
    return np.asarray(mixture_levels(pooled[None], weights[None], law.quantile, survivals)[0])


def summarise(draws: Floats, confidence: float) -> Band:
    return Band(np.median(draws, axis=0), *percentile_limits(draws, confidence))


def describe_group(
    group: Group,
    survival: Floats,
    law: SplineLaw,
    periods: Sequence[float],
    events_per_year: float | None,
    levels: Floats,
    portions: Floats,
    predictive: Floats,
    confidence: float,
) -> Subset:
    """`survival` is every storm's transformed value; the other arrays are this group's."""
    own = survival[group.members]
    rate = math.nan if events_per_year is None else events_per_year * float(group.members.mean())
    # A draw in which the group has under one storm in the period has no level above the location.
    band = summarise(np.nan_to_num(levels, nan=law.location.min()), confidence)
    reached = rate * np.array(periods) > 1
    band = Band(*(np.where(reached, part, np.nan) for part in (band.value, band.lower, band.upper)))
    reason = None
    if not len(own):
        reason = "No storm of the record is here, so its rate of storms is unknown."
    elif not reached.all():
        reason = f"A storm comes here once in {1 / rate:.3g} years; a shorter period has no level."
    return Subset(
        name=group.name,
        from_deg=group.sector.from_deg if group.sector else None,
        to_deg=group.sector.to_deg if group.sector else None,
        storms=len(own),
        exceedances=int(np.count_nonzero(own < 1 - law.quantile)),
        events_per_year=rate,
        uniformity_p_value=uniformity(own),
        return_levels=tuple(
            map(
                SectorLevel,
                periods,
                estimates(band),
                portions.mean(axis=0).tolist(),
                predictive.tolist(),
            )
        ),
        reason=reason,
    )


def uniformity(scores: Floats) -> float:
    """The p-value of Kolmogorov's test, with Stephens's correction for small samples."""
    if not len(scores):
        return math.nan
    count = len(scores)
    distance = np.abs(np.sort(scores) - (np.arange(count) + 0.5) / count).max() + 0.5 / count
    root = math.sqrt(count)
    return float(special.kolmogorov((root + 0.12 + 0.11 / root) * distance))
