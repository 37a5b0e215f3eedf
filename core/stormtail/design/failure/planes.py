"""The region and its shifted copy as outlines among the storms, a pair of columns at a time."""

import itertools

import contourpy
import numpy as np

from stormtail.base.arrays import Floats
from stormtail.design.failure.record import Storms
from stormtail.design.failure.results import FailurePoint, Plane
from stormtail.design.failure.shift import Shift

_MOST_PLANES = 3
_NODES = 121
_ORDINARY_STORMS = 1000
_EXTREME_STORMS = 500


def planes(storms: Storms, shift: Shift | None, point: FailurePoint | None) -> tuple[Plane, ...]:
    """Other columns are held at the failure point, or else at the storm with the highest load."""
    worst = storms.values[:, np.argmax(storms.loads)]
    anchor = worst if point is None else np.array(list(point.values.values()))
    least, greatest = storms.ascending[:, 0], storms.ascending[:, -1]
    top = np.maximum(greatest, anchor)
    box = np.array([least - 0.03 * (top - least), top + 0.25 * (top - least)])
    shown = np.union1d(
        np.linspace(0, storms.size - 1, _ORDINARY_STORMS).astype(int),
        np.argsort(storms.survivals.min(axis=0))[:_EXTREME_STORMS],
    )
    names = storms.region.columns
    log_factor = shift.log_factors(np.array([storms.region.limit]))[0] if shift else np.inf
    found = []
    for x, y in itertools.islice(itertools.combinations(range(len(names)), 2), _MOST_PLANES):
        grid = np.tile(anchor[:, None, None], (1, _NODES, _NODES))
        grid[x], grid[y] = np.meshgrid(*np.linspace(box[0, [x, y]], box[1, [x, y]], _NODES).T)
        copy: list[Floats] = []
        if shift and 0 < log_factor < np.inf and len(names) == 2:
            copy = _outline(storms, grid[x], grid[y], shift.shifted(grid, log_factor))
        found.append(
            Plane(
                names[x],
                names[y],
                {name: float(anchor[j]) for j, name in enumerate(names) if j not in (x, y)},
                box[:, [x, y]],
                storms.values[[x, y]][:, shown].T,
                _outline(storms, grid[x], grid[y], grid),
                copy,
            )
        )
    return tuple(found)


def _outline(storms: Storms, x: Floats, y: Floats, points: Floats) -> list[Floats]:
    over = storms.region.load(points) - storms.region.limit
    tracer = contourpy.contour_generator(x, y, over, fill_type="OuterOffset")
    vertices, offsets = tracer.filled(0, np.inf)[:2]
    return [
        _corners(ring, np.array([np.ptp(x), np.ptp(y)]))
        for polygon, starts in zip(vertices, offsets, strict=True)
        for ring in np.split(np.asarray(polygon), np.asarray(starts)[1:-1])
    ]


def _corners(ring: Floats, extent: Floats) -> Floats:
    """Without the vertices that lie on a straight stretch."""
    scaled = ring / extent
    distinct = np.append(True, np.abs(np.diff(scaled, axis=0)).sum(axis=1) > 1e-9)
    steps = np.diff(scaled[distinct], axis=0)
    turns = np.abs(np.diff(np.arctan2(steps[:, 1], steps[:, 0]))) > 1e-6
    return np.vstack([ring[:1], ring[distinct][1:-1][turns], ring[-1:]])
