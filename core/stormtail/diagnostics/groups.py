"""Pairs summarised by distance, orientation and strip, and the convex hulls of their values.

Pairs that share a site are not independent, so these are spreads and counts, never pooled odds.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import get_args

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.jit import kernel
from stormtail.diagnostics.pairs import Pairing
from stormtail.diagnostics.results import (
    DependenceClass,
    Group,
    Hull,
    Orientation,
    Pair,
    Spread,
    Strip,
)

_ORIENTATIONS = ("N-S", "NE-SW", "E-W", "SE-NW")
_MOST_STEPS = 30
_FEWEST_IN_A_BIN = 6
_MOST_BINS = 10
_MOST_IN_A_HULL = 10


def summarise(pairs: Sequence[Pair], separation: int | None = None) -> Group:
    classes = Counter(pair.verdict.class_ for pair in pairs if pair.verdict)
    return Group(
        len(pairs),
        separation,
        spread([pair.distance_km for pair in pairs]),
        spread([pair.spearman for pair in pairs]),
        spread([pair.eta.value for pair in pairs]),
        tuple(
            spread([pair.chi[j].empirical.value for pair in pairs])
            for j in range(len(pairs[0].chi))
        ),
        {name: classes[name] for name in get_args(DependenceClass) if classes},
    )


def distance_bins(pairs: Sequence[Pair]) -> list[list[Pair]]:
    """The steps of an evenly spaced line of sites; otherwise bins of about equal count."""
    located = sorted(
        (pair for pair in pairs if not math.isnan(pair.distance_km)), key=lambda p: p.distance_km
    )
    if not located:
        return []
    distances = np.array([pair.distance_km for pair in located])
    steps = _whole_steps(distances)
    if steps is not None:
        cuts = np.flatnonzero(np.diff(steps)) + 1
    else:
        count = min(max(len(located) // _FEWEST_IN_A_BIN, 2), _MOST_BINS)
        edges = distances[len(located) * np.arange(1, count) // count]
        cuts = np.searchsorted(distances, edges * (1 - 1e-9))
    bins = np.split(np.arange(len(located)), cuts)
    return [[located[i] for i in members] for members in bins if len(members)]


def by_orientation(pairs: Sequence[Pair]) -> tuple[Orientation, ...]:
    width = 180 / len(_ORIENTATIONS)
    sectors: defaultdict[int, list[Pair]] = defaultdict(list)
    for pair in pairs:
        if not math.isnan(pair.bearing_deg):
            sectors[math.floor(pair.bearing_deg / width + 0.5) % len(_ORIENTATIONS)].append(pair)
    return tuple(
        Orientation(
            _ORIENTATIONS[sector],
            sector * width,
            summarise(members),
            tuple(map(summarise, distance_bins(members))),
        )
        for sector, members in sorted(sectors.items())
    )


def separations(pairs: Sequence[Pair], columns: Sequence[str]) -> dict[int, list[Pair]]:
    """A strip's pairs by how many places apart they stand in it."""
    known = {(pair.x, pair.y): pair for pair in pairs}
    apart: defaultdict[int, list[Pair]] = defaultdict(list)
    for (i, x), (j, y) in combinations(enumerate(columns), 2):
        apart[j - i].append(known.get((x, y)) or known[y, x])
    return dict(apart)


def summarise_strip(name: str, columns: Sequence[str], apart: dict[int, list[Pair]]) -> Strip:
    return Strip(
        name,
        tuple(columns),
        summarise([pair for members in apart.values() for pair in members]),
        tuple(summarise(members, separation) for separation, members in apart.items()),
    )


def hulls(
    pairing: Pairing,
    pairs: Sequence[Pair],
    examples: Sequence[Pair],
    strips: Mapping[str, Mapping[int, Sequence[Pair]]],
    steps: Sequence[int] | None,
) -> Iterator[Hull]:
    """By separation along each strip; without strips by distance; without sites by pair."""
    columns = dict(zip(((pair.x, pair.y) for pair in pairs), pairing.pairs, strict=True))
    table = pairing.values.T

    def hull(members: Sequence[Pair], strip: str | None = None, step: int | None = None) -> Hull:
        places = np.unique(np.linspace(0, len(members) - 1, _MOST_IN_A_HULL).astype(np.int64))
        names = tuple((members[i].x, members[i].y) for i in places)
        distance = float(np.median([members[i].distance_km for i in places]))
        series = {name: [np.ascontiguousarray(table[j]) for j in columns[name]] for name in names}
        outline = corners(np.vstack([_outer(*series[name]) for name in names]))
        return Hull(strip, step, distance, names, tuple(map(tuple, outline.tolist())))

    for name, apart in strips.items():
        wanted = steps or [1 + step for step in _ends_and_middle(len(apart))]
        yield from (hull(apart[step], name, step) for step in wanted if step in apart)
    if not strips and (bins := distance_bins(pairs)):
        yield from (hull(bins[i]) for i in _ends_and_middle(len(bins)))
    elif not strips:
        yield from (hull([pair]) for pair in examples)


def corners(points: Floats) -> Floats:
    """Anticlockwise, of the complete rows; just the two ends if they lie on a line."""
    from scipy.spatial import ConvexHull, QhullError

    points = points[~np.isnan(points).any(axis=1)]
    if not len(points):
        return points
    scaled = points / np.maximum(np.abs(points).max(axis=0), 1e-300)
    try:
        return np.asarray(points[ConvexHull(scaled).vertices])
    except QhullError:
        return np.asarray(points[np.lexsort(points.T)[[0, -1]]])


@kernel
def _outer(x: Floats, y: Floats) -> Floats:
    """The complete points, less those well inside the quadrilateral of four outlying ones."""
    low_x = low_y = math.inf
    high_x = high_y = -math.inf
    for i in range(len(x)):
        if x[i] == x[i] and y[i] == y[i]:
            low_x, high_x = min(low_x, x[i]), max(high_x, x[i])
            low_y, high_y = min(low_y, y[i]), max(high_y, y[i])
    per_x, per_y = 1 / (high_x - low_x), 1 / (high_y - low_y)
    # Anticlockwise from the lower left: the points furthest along each diagonal.
    reach, corner = np.full(4, -math.inf), np.zeros((4, 2))
    for i in range(len(x)):
        a, b = (x[i] - low_x) * per_x, (y[i] - low_y) * per_y
        for k, along in enumerate((-a - b, a - b, a + b, b - a)):
            if along > reach[k]:
                reach[k], corner[k, 0], corner[k, 1] = along, a, b
    points, count = np.empty((len(x), 2)), 0
    for i in range(len(x)):
        a, b, inside = (x[i] - low_x) * per_x, (y[i] - low_y) * per_y, True
        for k in range(4):
            east, north = corner[k, 0] - corner[k - 1, 0], corner[k, 1] - corner[k - 1, 1]
            inside &= east * (b - corner[k, 1]) - north * (a - corner[k, 0]) > 1e-12
        if not inside and x[i] == x[i] and y[i] == y[i]:
            points[count, 0], points[count, 1] = x[i], y[i]
            count += 1
    return points[:count]


def _ends_and_middle(count: int) -> list[int]:
    return sorted({0, (count - 1) // 2, count - 1})


def _whole_steps(distances: Floats) -> Floats | None:
    """Rising distances as multiples of the usual least one, if that is what they are."""
    usual = np.median(distances[distances <= 1.3 * distances[0]])
    if not distances[-1] < _MOST_STEPS * usual:
        return None
    steps = distances * round(distances[-1] / usual) / distances[-1]
    return np.rint(steps) if np.abs(steps - np.rint(steps)).max() < 0.3 else None


def spread(values: Sequence[float]) -> Spread:
    present = [value for value in values if not math.isnan(value)]
    return Spread(*np.quantile(present or [math.nan], (0.1, 0.5, 0.9)).tolist())
