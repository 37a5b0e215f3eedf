"""A request's data as an analysis sees them: in outline before the job, and loaded within it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError
from stormtail.base.sample import Sample, column_index
from stormtail.base.sites import Sites
from stormtail_service.shapes import GeographicSite, PlaneSite, Site
from stormtail_service.table import Table


@dataclass(frozen=True, eq=False)
class Outline:
    """`names` are the columns to analyse; `available` are all there are, with their sites."""

    names: tuple[str, ...]
    available: dict[str, Site | None]
    rows: int
    has_time: bool
    events_per_year: float | None

    def require(self, *names: str) -> None:
        """Refuse a name that is not among the columns to analyse."""
        for name in names:
            column_index(self.names, name)

    def require_available(self, *names: str) -> None:
        """Refuse a name that is not in the data at all."""
        for name in names:
            if name not in self.available:
                column_index(list(self.available), name)

    def require_rate(self) -> float:
        if self.events_per_year is None:
            raise InputError(
                "no_event_rate",
                "These data have no times, so the number of events a year is unknown. "
                "Give `data.events_per_year`.",
            )
        return self.events_per_year

    def require_times(self) -> None:
        if not self.has_time:
            raise InputError(
                "no_time",
                "Storms are found in elapsed time, and these data have no times. Upload them with "
                "a time column.",
            )

    def sites(self) -> Sites | None:
        """None unless every column to analyse has a site."""
        lacking = any(self.available[name] is None for name in self.names)
        return None if lacking else self.require_sites()

    def require_sites(self) -> Sites:
        return as_sites({name: self.available[name] for name in self.names})


@dataclass(frozen=True, eq=False)
class Loaded(Outline):
    """After the filters. `table` holds the columns to analyse, and any asked for as `extra`."""

    table: Table

    @cached_property
    def sample(self) -> Sample:
        return Sample(_stacked([self.column(name) for name in self.names]).T, self.names)

    def column(self, name: str) -> Floats:
        return self._values[name]

    @cached_property
    def _values(self) -> dict[str, Floats]:
        return {column.name: column.values for column in self.table.columns}


def _stacked(columns: list[Floats]) -> Floats:
    """Without a copy, if they are the first rows of one block."""
    block = columns[0].base
    if (
        isinstance(block, np.ndarray)
        and block.ndim == 2
        and block.flags.c_contiguous
        and len(block) >= len(columns)
    ):
        pairs = zip(columns, block, strict=False)
        if all(own.__array_interface__ == row.__array_interface__ for own, row in pairs):
            return block[: len(columns)]
    return np.array(columns)


def as_sites(sites: dict[str, Site | None]) -> Sites:
    lacking = [f"'{name}'" for name, site in sites.items() if site is None]
    if lacking:
        listed = ", ".join(lacking[:5]) + (", …" if len(lacking) > 5 else "")
        raise InputError(
            "sites_missing",
            f"This analysis needs the site of every column, and there is none for {listed}. "
            "Upload a `sites` file with the data (site,lat,lon or site,x_km,y_km), give inline "
            "`sites`, or choose other `data.columns`.",
        )
    geographic = [site for site in sites.values() if isinstance(site, GeographicSite)]
    plane = [site for site in sites.values() if isinstance(site, PlaneSite)]
    if geographic and plane:
        raise InputError("mixed_sites", "Give every site as lat and lon, or all as x_km and y_km.")
    if plane:
        return Sites.from_xy([site.x_km for site in plane], [site.y_km for site in plane])
    return Sites.from_lat_lon([site.lat for site in geographic], [site.lon for site in geographic])
