"""Convex hulls of pairs of values, which open out as dependence fades with separation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.diagnostics.results import Hull, Pair

_MOST_PAIRS = 10


@dataclass(frozen=True, eq=False)
class HullMaker:
    """`columns` gives each pair's two columns in `values`."""

    values: Floats
    columns: Mapping[tuple[str, str], Sequence[int]]

    def hull(
        self, pairs: Sequence[Pair], strip: str | None = None, separation: int | None = None
    ) -> Hull:
        """Of those pairs together, or of ten spread evenly among them."""
        places = np.unique(np.linspace(0, len(pairs) - 1, _MOST_PAIRS).astype(np.int64))
        chosen = [pairs[i] for i in places]
        names = tuple((pair.x, pair.y) for pair in chosen)
        outlines = [corners(self.values[:, list(self.columns[name])]) for name in names]
        return Hull(
            strip,
            separation,
            float(np.median([pair.distance_km for pair in chosen])),
            names,
            tuple(map(tuple, corners(np.vstack(outlines)).tolist())),
        )


def ends_and_middle(count: int) -> list[int]:
    return sorted({0, (count - 1) // 2, count - 1})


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
