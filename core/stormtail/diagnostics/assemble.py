"""Arrays of estimates into the records of a diagnosis."""

import math
from collections.abc import Sequence

import numpy as np

from stormtail.base.arrays import Floats, Ints
from stormtail.base.results import Estimate
from stormtail.base.sites import Sites
from stormtail.diagnostics.estimates import PointEstimates
from stormtail.diagnostics.families import FAMILIES, SCORED, spearman_at
from stormtail.diagnostics.measures import Settings
from stormtail.diagnostics.references import NODES
from stormtail.diagnostics.results import Band, Chi, Pair, ReferenceBands
from stormtail.diagnostics.verdict import Judgement


def describe_pairs(
    names: Sequence[str],
    columns: Ints,
    sites: Sites | None,
    settings: Settings,
    points: PointEstimates,
    limits: tuple[Floats, Floats],
    judgement: Judgement | None,
) -> tuple[Pair, ...]:
    measures, values, count = points.measures, points.values, len(settings.levels)
    triples = np.stack([values, *limits], axis=-1)
    triples[np.isnan(values)] = np.nan
    distance = bearing = np.full(len(columns), np.nan)
    if sites is not None:
        distance = sites.distances()[columns[:, 0], columns[:, 1]]
        bearing = np.where(distance > 0, sites.bearings()[columns[:, 0], columns[:, 1]], np.nan)
    pairs = []
    for p, (x, y) in enumerate(columns.tolist()):
        eta, *chi = (Estimate(*triple) for triple in triples[p].tolist())
        pairs.append(
            Pair(
                x=names[x],
                y=names[y],
                n=int(measures.n[p]),
                distance_km=float(distance[p]),
                bearing_deg=float(bearing[p]),
                spearman=float(measures.spearman[p]),
                kendall=float(points.kendall[p]),
                threshold=float(measures.threshold[p, 0]),
                exceedances=int(measures.exceedances[p, 0]) if measures.threshold[p, 0] > 0 else 0,
                eta=eta,
                eta_at_bound=eta.value >= 1 or eta.value <= settings.least_eta + 1e-9,
                chi_bar=Estimate(2 * eta.value - 1, 2 * eta.lower - 1, 2 * eta.upper - 1),
                chi=tuple(Chi(level, *chi[j::count]) for j, level in enumerate(settings.levels)),
                verdict=judgement.verdicts[p] if judgement else None,
            )
        )
    return tuple(pairs)


def describe_bands(judgement: Judgement | None, settings: Settings) -> tuple[ReferenceBands, ...]:
    if judgement is None or judgement.bands is None:
        return ()
    described = []
    for family, bands in zip(FAMILIES.values(), judgement.bands, strict=True):
        reached = ~np.isnan(bands).all(axis=(0, 1))
        eta, *chi = (
            Band(level, *map(tuple, band[:, reached].tolist()))
            for level, band in zip((math.nan, *settings.levels), bands, strict=True)
        )
        described.append(
            ReferenceBands(
                family.name,
                "asymptotic_dependence" if family.dependent else "asymptotic_independence",
                family in SCORED,
                judgement.band_rows,
                tuple(spearman_at(NODES[reached]).round(6).tolist()),
                eta,
                tuple(chi),
            )
        )
    return tuple(described)
