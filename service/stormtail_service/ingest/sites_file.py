"""The file that gives each series its coordinates."""

import re

import numpy as np

from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.draft import Draft, listing, quote, tidy
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.places import inside_box, nearest_to_points, require_coordinates
from stormtail_service.ingest.positions import find_positions
from stormtail_service.ingest.sheet import Sheet
from stormtail_service.shapes import GeographicSite, Site

_NAME = re.compile(r"name|column|series|id|naam")


def read_sites(sheet: Sheet) -> dict[str, Site]:
    positions = find_positions(sheet, sheet.fields)
    others = [c for c in sheet.fields if positions and c not in positions.fields]
    if positions is None or not others:
        raise InputError(
            "bad_sites_file",
            "A sites file needs the columns `site`, and `lat` and `lon` or `x_km` and `y_km`. "
            f"This one has {listing(column.name for column in sheet.fields)}.",
        )
    named = [c for c in others if roles.STATION.fullmatch(c.words) or _NAME.fullmatch(c.words)]
    column = min(named or others, key=lambda column: column.words != "site")
    sites: dict[str, Site] = {}
    for row, name in enumerate(map(tidy, column.texts().to_pylist())):
        site, _ = positions.site(np.array([row]))
        if site is None or sites.setdefault(name, site) != site:
            fault = "has two positions" if site else "lacks a coordinate, or has one out of range"
            raise InputError(
                "bad_sites_file",
                f"The site {quote(name)} on {sheet.where(row)} of the sites file {fault}. Give "
                "each site once, with latitude within ±90 and longitude from -180 to 360.",
            )
    return sites


def assign_sites(draft: Draft, sites: dict[str, Site]) -> None:
    """A site goes to the series of its name, or to all series of the station of its name."""
    loose = {name.casefold(): name for name in sites}
    used = set()
    for series in draft.series:
        endings = [series.name[m.end() :] for m in re.finditer("[_ ]", series.name)]
        for wanted in (series.name, series.station or "", *endings):
            if name := wanted if wanted in sites else loose.get(wanted.casefold()):
                series.site = sites[name]
                used.add(name)
                break
    if not used:
        raise InputError(
            "bad_sites_file",
            f"The sites file names {listing(sites)}, but the series are "
            f"{listing(series.name for series in draft.series)}. Use the same names.",
        )
    if bare := [series.name for series in draft.series if not series.site]:
        draft.warn("sites_missing", f"The sites file has no coordinates for {listing(bare)}.")
    if unused := [name for name in sites if name not in used]:
        draft.warn("sites_unused", f"No series goes with the sites {listing(unused)}.")


def choose_sites(draft: Draft, options: ReadOptions) -> None:
    """Keep the series that `box` and `points` ask for."""
    if not (options.box or options.points):
        return
    sites = (series.site for series in draft.series)
    places = list({(s.lat, s.lon): None for s in sites if isinstance(s, GeographicSite)})
    require_coordinates(bool(places), options)
    lat, lon = np.array(places).T
    chosen = inside_box(lat, lon, options)
    if options.points:
        nearest, notes = nearest_to_points(lat[chosen], lon[chosen], options)
        chosen = chosen[nearest]
        for note in notes:
            draft.warn("distant_point", note)
    kept = {places[index] for index in chosen}
    draft.series = [
        series
        for series in draft.series
        if isinstance(site := series.site, GeographicSite) and (site.lat, site.lon) in kept
    ]
