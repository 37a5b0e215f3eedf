"""Where the series were observed: distances and bearings between sites."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError

_EARTH = Geod(ellps="WGS84")


@dataclass(frozen=True, eq=False)
class Sites:
    """A row a site, east then north: degrees (lon, lat) if `geographic`, else km (x, y)."""

    coordinates: Floats
    geographic: bool

    @classmethod
    def from_lat_lon(cls, lat: ArrayLike, lon: ArrayLike) -> "Sites":
        sites = cls(_stack(lon, lat), geographic=True)
        if np.abs(sites.coordinates[:, 1]).max() > 90:
            raise InputError("bad_site", "A latitude lies beyond ±90°. Are lat and lon swapped?")
        return sites

    @classmethod
    def from_xy(cls, x_km: ArrayLike, y_km: ArrayLike) -> "Sites":
        return cls(_stack(x_km, y_km), geographic=False)

    def __len__(self) -> int:
        return len(self.coordinates)

    def distances(self) -> Floats:
        """Geodesic distance in km between every two sites."""
        return self._between(self.coordinates, self.coordinates)[0]

    def bearings(self) -> Floats:
        """Degrees clockwise from north in [0, 360), setting out from the row's site."""
        return self._between(self.coordinates, self.coordinates)[1]

    def plane(self, about: "Sites | None" = None) -> Floats:
        """x east and y north in km; azimuthal equidistant around the centre of `about` or self."""
        if not self.geographic:
            return self.coordinates
        distance, bearing = self._between((about or self)._centre(), self.coordinates)
        angle = np.radians(bearing[0])
        return np.column_stack([distance[0] * np.sin(angle), distance[0] * np.cos(angle)])

    def _centre(self) -> Floats:
        lon, lat = self.coordinates.T
        # A circular mean, for sites on both sides of the date line.
        mean_lon = np.degrees(np.angle(np.exp(1j * np.radians(lon)).mean()))
        return np.array([[mean_lon, lat.mean()]])

    def _between(self, origins: Floats, targets: Floats) -> tuple[Floats, Floats]:
        start, end = np.broadcast_arrays(origins[:, None], targets[None])
        if self.geographic:
            bearing, _, metres = _EARTH.inv(start[..., 0], start[..., 1], end[..., 0], end[..., 1])
            return np.reshape(metres, start.shape[:2]) / 1000, np.reshape(
                bearing, start.shape[:2]
            ) % 360
        east, north = np.moveaxis(end - start, -1, 0)
        return np.hypot(east, north), np.degrees(np.arctan2(east, north)) % 360


def _stack(east: ArrayLike, north: ArrayLike) -> Floats:
    columns = [np.atleast_1d(np.asarray(axis, dtype=np.float64)) for axis in (east, north)]
    if (
        columns[0].shape != columns[1].shape
        or not columns[0].size
        or not np.isfinite(columns).all()
    ):
        raise InputError("bad_site", "Every site needs two finite coordinates.")
    return np.column_stack(columns)
