"""Lines of sites on a regular grid, which may be rotated, sheared or have holes."""

import numpy as np

from stormtail.base.arrays import Floats, Ints

_FEWEST_SITES = 3
_MOST_LINES_A_DIRECTION = 15
# As a share of the shortest step: a grid of latitudes and longitudes narrows towards the pole.
_TOLERANCE = 0.2


def grid_lines(plane: Floats) -> list[list[int]]:
    """The rows, columns and both diagonals, as indices of sites in order; none if not a grid."""
    if len(plane) < 2 * _FEWEST_SITES:
        return []
    offsets = plane - plane[np.argmin(np.linalg.norm(plane - plane.mean(axis=0), axis=1))]
    lengths = np.linalg.norm(offsets, axis=1)
    near = np.array([offset for offset in offsets[np.argsort(lengths)] if offset.any()])
    units = near / np.linalg.norm(near, axis=1)[:, None]
    aside = np.abs(units @ units[0]) < np.cos(np.radians(40))
    if not aside.any():
        return []
    one, other = near[0], near[aside][0]
    tolerance = _TOLERANCE * float(np.linalg.norm(one))
    successors = [_successors(plane, step, tolerance) for step in (one, other)]
    if min(np.mean(following >= 0) for following in successors) < 0.5:
        return []
    successors += [_successors(plane, step, tolerance) for step in (one + other, one - other)]
    return [line for following in successors for line in _longest_lines(following)]


def _successors(plane: Floats, step: Floats, tolerance: float) -> Ints:
    """The site one step on from each site, or −1."""
    east, north = (
        axis[None] - (axis + move)[:, None] for axis, move in zip(plane.T, step, strict=True)
    )
    squares = east**2 + north**2
    return np.where(squares.min(axis=1) < tolerance**2, squares.argmin(axis=1), -1)


def _longest_lines(following: Ints) -> list[list[int]]:
    lines = []
    for start in np.setdiff1d(np.arange(len(following)), following).tolist():
        line = [start]
        while following[line[-1]] >= 0:
            line.append(int(following[line[-1]]))
        if len(line) >= _FEWEST_SITES:
            lines.append(line)
    return sorted(lines, key=len, reverse=True)[:_MOST_LINES_A_DIRECTION]
