"""Direction and season as angles in degrees, and sectors of the circle."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Bools, Floats, Ints, Times
from stormtail.base.errors import InputError

_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_DIRECTION_NAME = re.compile(
    r"dir(ection)?(?![a-z])|(?<![a-z])(wv?d|mw[dv]|mwdd?|vmdr|pwd|dd|theta\w*|thq?|bearing)(?![a-z])"
)


@dataclass(frozen=True)
class Sector:
    """Directions clockwise from `from_deg`, included, to `to_deg`, excluded. It may cross north.

    Equal limits, such as 0 and 360, are the whole circle.
    """

    from_deg: float
    to_deg: float
    name: str | None = None

    def holds(self, directions: Floats) -> Bools:
        angle, start, end = (
            np.round(np.mod(x, 360), 9) % 360 for x in (directions, self.from_deg, self.to_deg)
        )
        after, before = angle >= start, angle < end
        return np.asarray(after & before if start < end else after | before)


def equal_sectors(count: int) -> tuple[Sector, ...]:
    """The first is centred on north."""
    edges = [(360 * (i - 0.5) / count) % 360 for i in range(count + 1)]
    names = _COMPASS[:: 16 // count] if count in (4, 8, 16) else [None] * count
    return tuple(Sector(edges[i], edges[(i + 1) % count], names[i]) for i in range(count))


def as_directions(name: str, values: Floats) -> Floats:
    """Degrees in [0, 360), with missing values left missing."""
    least, greatest = np.fmin.reduce(values), np.fmax.reduce(values)
    if least < -180 or greatest > 360:
        raise InputError(
            "bad_direction",
            f"Column '{name}' runs from {least:g} to {greatest:g}, so it is not a direction in "
            "degrees. Choose another column, or mark its fill values as missing.",
        )
    if len(values) > 50 and 3 < greatest <= 2 * np.pi + 1e-3 and least >= -np.pi - 1e-3:
        raise InputError(
            "bad_direction",
            f"Column '{name}' runs from {least:g} to {greatest:g}, so it is not a direction in "
            "degrees. If it is in radians, convert it.",
        )
    return values % 360


def looks_like_direction(name: str, values: Floats) -> bool:
    """By its name and range, or because it fills the circle and jumps across north."""
    least, greatest = np.fmin.reduce(values), np.fmax.reduce(values)
    if not (least >= -180 and 45 < greatest <= 360):
        return False
    if _DIRECTION_NAME.search(name.lower()):
        return True
    fills = 0 <= least < 10 and greatest > 350 and np.mean(values > 300) > 0.02
    return bool(fills and np.count_nonzero(np.abs(np.diff(values)) > 300) > 2)


def as_times(time: ArrayLike | Sequence[Any], rows: int) -> Times:
    try:
        if np.asarray(time).dtype.kind in "fiub":
            raise ValueError("numbers are not times")
        stamps = np.asarray(time, dtype="datetime64[ms]")
    except (TypeError, ValueError):
        raise InputError("bad_time", "`time` must hold dates and times.") from None
    if stamps.shape != (rows,) or np.isnat(stamps).any():
        raise InputError("bad_time", f"`time` must hold one time for each of the {rows} rows.")
    return stamps


def season_angle(time: Times) -> Floats:
    """The part of the calendar year gone by, times 360."""
    year = time.astype("datetime64[Y]")
    start, stop = year.astype(time.dtype), (year + 1).astype(time.dtype)
    return np.asarray(360 * ((time - start) / (stop - start)))


def decimal_years(time: Times) -> Floats:
    return 1970 + time.astype("datetime64[Y]").astype(np.int64) + season_angle(time) / 360


def month_of(time: Times) -> Ints:
    return time.astype("datetime64[M]").astype(np.int64) % 12 + 1
