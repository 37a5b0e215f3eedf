"""A figure for each site, drawn where the site lies."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from stormtail.base.arrays import Floats
from stormtail_service.analyses.drawing import GREY, INK, label
from stormtail_service.analyses.views import as_sites
from stormtail_service.shapes import Site

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMES = 25


def places_of(sites: Mapping[str, Site | None]) -> tuple[Floats, bool] | None:
    """East and north of each, and whether in degrees; None unless all have a site of one kind."""
    if len({type(site) for site in sites.values()}) > 1 or not all(sites.values()):
        return None
    found = as_sites(dict(sites))
    return found.coordinates, found.geographic


def site_map(
    axes: "Axes",
    names: Sequence[str],
    places: Floats,
    values: Floats,
    title: str,
    *,
    geographic: bool,
    logarithmic: bool = False,
    marked: int | None = None,
) -> None:
    """A site with no value is a cross, and the one that is `marked` a star."""
    east, north = places.T
    if geographic:
        # Sites on both sides of the date line are drawn side by side.
        east = east[0] + (east - east[0] + 180) % 360 - 180
    known = np.isfinite(values) & ((values > 0) | (not logarithmic))
    size = 70 if len(names) <= 40 else 30
    if known.any():
        dots = axes.scatter(
            east[known], north[known], size, values[known], cmap="YlOrRd", edgecolors=GREY,
            linewidths=0.5, norm="log" if logarithmic else "linear", zorder=3,
            vmin=None if logarithmic else 0,
        )  # fmt: skip
        axes.figure.colorbar(dots, ax=axes, location="top", label=title, aspect=25)
    axes.plot(east[~known], north[~known], "x", color=GREY, ms=4)
    if marked is not None:
        axes.plot(east[marked], north[marked], "*", color=INK, ms=13, zorder=4)
    if len(names) <= _MOST_NAMES:
        for name, x, y in zip(names, east, north, strict=True):
            axes.annotate(
                label(name, most=12), (x, y), (5, 4), textcoords="offset points", fontsize=6.5
            )
    stretch = 1 / max(float(np.cos(np.radians(north.mean()))), 0.1) if geographic else 1.0
    axes.set_aspect(stretch, adjustable="datalim")
    axes.margins(0.1)
    axes.set_xlabel("longitude (°)" if geographic else "x (km)")
    axes.set_ylabel("latitude (°)" if geographic else "y (km)")
