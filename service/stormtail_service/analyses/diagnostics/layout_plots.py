"""The pairs by where they lie: the map, distance, the table of verdicts, and the hulls."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from stormtail_service.analyses import drawing
from stormtail_service.analyses.diagnostics.method import Job
from stormtail_service.analyses.diagnostics.result import (
    DiagnosticsPair,
    DiagnosticsResult,
    PairHull,
)
from stormtail_service.analyses.diagnostics.tail_plots import legend, pair_label
from stormtail_service.analyses.drawing import COLOURS, GREY, INK, PALE, label, numbers
from stormtail_service.analyses.views import as_sites

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_CLASS_STYLES = {
    "asymptotic_dependence": (drawing.RED, "-", "asymptotically dependent"),
    "asymptotic_independence": (drawing.BLUE, "-", "asymptotically independent"),
    "inconclusive": (GREY, ":", "inconclusive"),
    None: (GREY, "-", "pairs examined"),
}
_MOST_NAMES = 30
_PARTNERS = 3


def site_map(job: Job, canvas: "Canvas") -> None:
    result, axes = job.result, canvas.subplots()
    sites = as_sites(dict(result.sites))
    places = sites.coordinates.copy()
    if sites.geographic:
        # Sites on both sides of the date line are drawn side by side.
        places[:, 0] = places[0, 0] + (places[:, 0] - places[0, 0] + 180) % 360 - 180
    at = dict(zip(result.sites, places, strict=True))
    for index, strip in enumerate(result.strips):
        line = np.array([at[name] for name in strip.columns]).T
        axes.plot(*line, _dashes(index), color=_colour(index), lw=2.5, label=label(strip.name))
    links = [] if result.strips else _nearest_links(result.pairs)
    for class_, (colour, style, name) in _CLASS_STYLES.items():
        ends = [
            place
            for pair in links
            if (pair.verdict.class_ if pair.verdict else None) == class_
            for place in (at[pair.x], at[pair.y], (np.nan, np.nan))
        ]
        if ends:
            axes.plot(*np.array(ends).T, style, color=colour, lw=1.3, label=name)
    drawing.points(axes, places[:, 0], places[:, 1], INK)
    if len(at) <= _MOST_NAMES:
        for name, (x, y) in at.items():
            axes.annotate(label(name), (x, y), (4, 3), textcoords="offset points", fontsize=7.5)
    if sites.geographic:
        axes.set(xlabel="longitude (°E)", ylabel="latitude (°N)")
    else:
        axes.set(xlabel="east (km)", ylabel="north (km)")
    squeeze = max(np.cos(np.radians(places[:, 1].mean())), 0.05) if sites.geographic else 1
    axes.set_aspect(1 / squeeze, adjustable="datalim")
    axes.margins(0.1)
    legend(canvas, axes, 3)


def by_distance(job: Job, canvas: "Canvas") -> None:
    result = job.result
    lines = [(label(strip.name), strip.by_separation) for strip in result.strips] or [
        (orientation.name, orientation.by_distance) for orientation in result.by_orientation
    ]
    distance = numbers([pair.distance_km for pair in result.pairs])
    values = np.array(
        [(pair.spearman, pair.eta.value, pair.chi[0].empirical.value) for pair in result.pairs],
        dtype=np.float64,
    )
    grid = drawing.panels(canvas, 3, 3)
    for k, name in enumerate(("Spearman's ρ", "η", f"χ({job.request.levels[0]:g})")):
        drawing.points(grid[k], distance, values[:, k], "#A6A6A6")
        for index, (title, groups) in enumerate(lines):
            grid[k].plot(
                numbers([group.distance_km.median for group in groups]),
                numbers([(g.spearman, g.eta, g.chi[0])[k].median for g in groups]),
                _dashes(index),
                color=_colour(index),
                marker="o",
                ms=3,
                label=title,
            )
        grid[k].set(xlabel="distance (km)", title=name, xlim=(0, None))
    legend(canvas, grid[0], 4)


def verdict_matrix(job: Job, canvas: "Canvas") -> None:
    from matplotlib.colors import LinearSegmentedColormap

    pairs, axes = job.result.pairs, canvas.subplots()
    names = list(dict.fromkeys(name for pair in pairs for name in (pair.x, pair.y)))
    place = {name: index for index, name in enumerate(names)}
    rows, columns = np.array([(place[pair.x], place[pair.y]) for pair in pairs]).T
    values = numbers([p.verdict.probability_dependence if p.verdict else None for p in pairs])
    matrix = np.full((len(names), len(names)), np.nan)
    if not (job.request.lag_hours or job.request.lag_rows):
        matrix[columns, rows] = values
    matrix[rows, columns] = values
    shades = LinearSegmentedColormap.from_list("verdict", [drawing.BLUE, "white", drawing.RED])
    image = axes.imshow(
        matrix, cmap=shades.with_extremes(bad=PALE), vmin=0, vmax=1, interpolation="nearest"
    )
    ticks = range(0, len(names), -(-len(names) // _MOST_NAMES))
    axes.set_xticks(ticks, [label(names[i]) for i in ticks], rotation=90, fontsize=7.5)
    axes.set_yticks(ticks, [label(names[i]) for i in ticks], fontsize=7.5)
    axes.grid(False)
    canvas.colorbar(
        image, label="probability of asymptotic dependence", ticks=[0.05, 0.5, 0.95], shrink=0.8
    )


def hull_panels(result: DiagnosticsResult) -> list[list[PairHull]]:
    """A panel a strip; one for all distances; or, where units may differ, a panel a pair."""
    if not result.strips and not result.sites:
        return [[hull] for hull in result.hulls]
    by_strip = defaultdict(list)
    for hull in result.hulls:
        by_strip[hull.strip].append(hull)
    return list(by_strip.values())


def hulls(job: Job, canvas: "Canvas") -> None:
    units, groups = job.result.units, hull_panels(job.result)
    grid = drawing.panels(canvas, len(groups), 2 if len(groups) <= 4 else 3)
    for axes, group in zip(grid, groups, strict=False):
        for index, hull in enumerate(group):
            x, y = np.array(hull.points + hull.points[:1]).reshape(-1, 2).T
            axes.fill(x, y, color=_colour(index), alpha=0.08, lw=0)
            axes.plot(x, y, color=_colour(index), label=_hull_label(hull))
        pairs = {pair for hull in group for pair in hull.pairs}
        if len(pairs) == 1:
            first, second = pairs.pop()
            axes.set(xlabel=label(first, units), ylabel=label(second, units))
        else:
            found = {units.get(name) for pair in pairs for name in pair}
            unit = found.pop() if len(found) == 1 else None
            first, second = (label(f"{n} site", {f"{n} site": unit}) for n in ("first", "second"))
            axes.set(xlabel=first, ylabel=second)
        if group[0].strip is not None:
            axes.set_title(label(group[0].strip))
        if len(group) > 1 or group[0].strip is not None:
            axes.legend(loc="upper left", fontsize=7.5)


def _hull_label(hull: PairHull) -> str:
    parts = [] if hull.separation is None else [f"{hull.separation} apart"]
    if hull.distance_km is not None:
        parts.append(f"{hull.distance_km:,.4g} km")
    return ", ".join(parts) or pair_label(*hull.pairs[0])


def _nearest_links(pairs: list[DiagnosticsPair]) -> list[DiagnosticsPair]:
    drawn: defaultdict[str, int] = defaultdict(int)
    links = []
    for pair in sorted(pairs, key=lambda pair: pair.distance_km or 0):
        if min(drawn[pair.x], drawn[pair.y]) < _PARTNERS:
            links.append(pair)
        drawn[pair.x] += 1
        drawn[pair.y] += 1
    return links


def _colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def _dashes(index: int) -> str:
    return "-" if index < len(COLOURS) else "--"
