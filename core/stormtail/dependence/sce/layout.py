"""Whether sites form a transect: a line that bends only gently, in whole steps of one length."""

from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Ints
from stormtail.base.errors import InputError
from stormtail.base.sites import Sites

_STEP_TOLERANCE = 0.2
_SHARPEST_TURN_DEG = 30.0
_LEAST_CHORD = 0.85
_SAME_PLACE_KM = 1e-3
_THINNEST_PLANE = 0.1


@dataclass(frozen=True, eq=False)
class Transect:
    """Each site's place along the line, in steps from its western (or southern) end."""

    steps: Ints
    step_km: float


def require_distinct(sites: Sites, names: tuple[str, ...]) -> None:
    if len(sites) != len(names):
        raise InputError(
            "sites_missing",
            f"There are {len(names)} series but {len(sites)} sites. Give one site a series, in "
            "the same order.",
        )
    if len(sites) < 3:
        raise InputError(
            "too_few_sites",
            f"A spatial model needs three sites or more, and there are {len(sites)}. For a pair, "
            "use conditional-extremes.",
        )
    for first, second in np.argwhere(np.triu(sites.distances() < _SAME_PLACE_KM, 1))[:1]:
        raise InputError(
            "duplicate_site",
            f"'{names[first]}' and '{names[second]}' are at the same place. Leave one out.",
        )


def as_transect(sites: Sites) -> Transect:
    """Order the sites along their line, or say why they are not on one."""
    plane = sites.plane()
    axis = np.linalg.svd(plane - plane.mean(axis=0), full_matrices=False)[2][0]
    order = np.argsort(plane @ axis * np.sign(axis[np.argmax(np.abs(axis))]))
    distances = sites.distances()
    gaps = distances[order[:-1], order[1:]]
    legs = np.diff(plane[order], axis=0) @ np.array([1, 1j])
    turn = np.degrees(np.abs(np.angle(legs[1:] / legs[:-1]))).max()
    if turn > _SHARPEST_TURN_DEG or distances[order[0], order[-1]] < _LEAST_CHORD * gaps.sum():
        raise _not_a_transect(f"they are not on a line (it turns by up to {turn:.0f}° at a site)")
    counts = np.rint(gaps / np.median(gaps[gaps < 1.5 * gaps.min()])).astype(np.int64)
    step_km = float(gaps.sum() / counts.sum())
    misfit = np.abs(gaps / step_km - counts)
    if misfit.max() > _STEP_TOLERANCE:
        raise _not_a_transect(
            f"a gap of {gaps[misfit.argmax()]:.4g} km is not a whole number of {step_km:.4g} km "
            "steps"
        )
    steps = np.empty(len(order), dtype=np.int64)
    steps[order] = np.concatenate([[0], np.cumsum(counts)])
    return Transect(steps, step_km)


def is_transect(sites: Sites) -> bool:
    try:
        as_transect(sites)
    except InputError:
        return False
    return True


def spans_plane(sites: Sites) -> bool:
    """Whether the sites lie in enough directions from each other to show anisotropy."""
    plane = sites.plane()
    length, breadth = np.linalg.svd(plane - plane.mean(axis=0), compute_uv=False)
    return bool(len(sites) > 3 and breadth > _THINNEST_PLANE * length) and not is_transect(sites)


def _not_a_transect(reason: str) -> InputError:
    return InputError(
        "not_a_transect",
        f"The sites do not form a transect: {reason}. Use the model `distance`, or choose columns "
        "that lie evenly along a line.",
    )
