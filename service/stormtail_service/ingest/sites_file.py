"""The file that gives each series its coordinates."""

import re

import numpy as np
import pyarrow as pa

from stormtail.base.errors import InputError
from stormtail_service.ingest import roles
from stormtail_service.ingest.cells import is_comment, split
from stormtail_service.ingest.draft import Draft, Series, listing, quote, tidy
from stormtail_service.ingest.options import ReadOptions
from stormtail_service.ingest.places import inside_box, nearest_to_points, require_coordinates
from stormtail_service.ingest.positions import find_positions
from stormtail_service.ingest.reading import FileReading
from stormtail_service.ingest.sheet import Field, Sheet
from stormtail_service.ingest.text.decoding import decode
from stormtail_service.ingest.text.layout import header_with_positions
from stormtail_service.ingest.units import is_units_row
from stormtail_service.shapes import GeographicSite, Site

_NAME = re.compile(r"name|column|series|id|naam")


def sites_sheet(data: bytes) -> Sheet | None:
    """A plain list of sites. Other tables are found by their numbers, and 53°28'N is none."""
    try:
        lines = decode(data, None)[0].decode().split("\n")
    except InputError:
        return None
    if not (found := header_with_positions(lines)):
        return None
    start, delimiter = found
    numbers = [
        number
        for number, line in enumerate(lines, 1)
        if number > start
        and any(split(line, delimiter))
        and (number == start + 1 or not is_comment(line))
    ]
    titles, *rows = (split(lines[number - 1], delimiter) for number in numbers)
    if not rows or any(len(row) != len(titles) for row in rows) or is_units_row(rows[0]):
        return None
    fields = [Field(title, pa.array([row[j] for row in rows])) for j, title in enumerate(titles)]
    return Sheet(fields, FileReading(), np.array(numbers[1:]))


def read_sites(sheet: Sheet, options: ReadOptions) -> dict[str, Site]:
    positions = find_positions(sheet, sheet.fields, options)
    others = [c for c in sheet.fields if positions and c not in positions.fields]
    if positions is None or not others:
        raise InputError(
            "bad_sites_file",
            "A sites file needs the columns `site`, and `lat` and `lon` in degrees or `x_km` and "
            f"`y_km`. This one has {listing(column.name for column in sheet.fields)}.",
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
    """Keep the series that `box` and `points` ask for. A grid's variables each have their own."""
    if not (options.box or options.points):
        return
    groups: dict[str | None, dict[tuple[float, float], list[Series]]] = {}
    for series in draft.series:
        if isinstance(site := series.site, GeographicSite):
            group = groups.setdefault(series.variable if series.on_grid else None, {})
            group.setdefault((site.lat, site.lon), []).append(series)
    require_coordinates(bool(groups), options)
    kept: set[Series] = set()
    for group in groups.values():
        places = list(group)
        lat, lon = np.array(places).T
        chosen = inside_box(lat, lon, options)
        if options.points:
            nearest, notes = nearest_to_points(lat[chosen], lon[chosen], options)
            chosen = chosen[nearest]
            for note in notes:
                draft.warn("distant_point", note)
        kept.update(series for index in chosen for series in group[places[index]])
    draft.series = [series for series in draft.series if series in kept]
