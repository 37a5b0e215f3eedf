"""The figures of the diagnostics: η and χ in the tail, then the pairs by where they lie."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail.base.results import Estimate
from stormtail.diagnostics.families import FAMILIES
from stormtail.diagnostics.measures import Measure
from stormtail.diagnostics.results import Curves, Group, Hull, Pair, Spread
from stormtail_service.analyses import drawing
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.diagnostics.request import DiagnosticsResult, Job
from stormtail_service.analyses.drawing import COLOURS, GREY, INK, PALE, label, numbers
from stormtail_service.analyses.views import as_sites

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_OfPair = Callable[[Pair], float]
_OfGroup = Callable[[Group], Spread]

_FAMILY_STYLES = {
    "smith": (drawing.RED, "-"),
    "logistic": (drawing.ORANGE, "-"),
    "schlather": (drawing.PURPLE, "--"),
    "extremal_t": (drawing.PURPLE, ":"),
    "student_t": (drawing.RED, "--"),
    "gaussian": (drawing.BLUE, "-"),
    "inverted_logistic": (drawing.GREEN, "-"),
}
_MOST_PANELS = 4
_MOST_WHISKERS = 10
_MOST_SHADED = 3
_CLASS_STYLES = {
    "asymptotic_dependence": (drawing.RED, "-", "asymptotically dependent"),
    "asymptotic_independence": (drawing.BLUE, "-", "asymptotically independent"),
    "inconclusive": (GREY, ":", "inconclusive"),
    None: (GREY, "-", "pairs examined"),
}
_MOST_NAMES = 30
_PARTNERS = 3


def figures(job: Job) -> Iterator[Figure]:
    result = job.result
    several = len(result.pairs) > 1
    wanted = job.request.measures
    if result.reference_bands and "spearman" in wanted and _banded(job):
        yield Figure(
            "reference_bands",
            "η and χ against Spearman's ρ. Lines and shading are the median and 95% range of each "
            f"reference family in samples of {result.reference_bands[0].n:,} independent rows: "
            "warm colours are asymptotically dependent, cool ones independent.",
            partial(_reference_bands, job),
            (7.6, 3.7 if len(_banded(job)) < 4 else 6.4),
        )
    shown = " for six pairs, from the strongest to the weakest" * (len(result.pairs) > 6)
    if "chi" in wanted and result.curves:
        yield Figure(
            "chi_by_level",
            f"The empirical χ and χ̄ over levels{shown}. Under asymptotic dependence χ settles "
            "above 0 and χ̄ rises to 1; otherwise χ falls to 0 and χ̄ settles below 1.",
            partial(_chi_by_level, job),
            (7.0, 3.8),
        )
    if "eta" in wanted:
        yield Figure(
            "eta_by_threshold",
            f"η over thresholds{shown}. The dotted line is the threshold used; η should be steady "
            "above it, within its interval.",
            partial(_eta_by_threshold, job),
            (7.0, 3.8),
        )
    if several and job.request.verdict:
        yield Figure(
            "verdicts",
            "The probability of asymptotic dependence for each pair. Grey pairs were not scored.",
            partial(_verdict_matrix, job),
            (6.4, 5.2),
        )
    if several and result.sites:
        drawn = _against_distance(job)
        each = "strip" if result.strips else "orientation"
        lined = any(of_group for _, of_group in drawn.values())
        yield Figure(
            "by_distance",
            f"{', '.join(drawn)} against distance: a point a pair"
            + (f", and a line through the medians of each {each}." if lined else "."),
            partial(_by_distance, job),
            (7.6, 3.4),
        )
    if result.sites:
        links = "the strips" if result.strips else "links to their nearest partners"
        yield Figure("site_map", f"The sites, with {links}.", partial(_site_map, job), (6.4, 5.4))
    if result.hulls:
        yield Figure(
            "hulls",
            "Convex hulls of the paired values. A hull that stays narrow at its upper right means "
            "that the largest values come together.",
            partial(_hulls, job),
            (7.0, 4.2 if len(_hull_panels(result)) < 3 else 6.2),
        )


def _banded(job: Job) -> list[tuple[int, str]]:
    """Each statistic to draw, with its place among η and the levels of χ."""
    names = ["η", *(f"χ({level:g})" for level in job.request.levels)]
    asked = [(i, n) for i, n in enumerate(names) if ("chi" if i else "eta") in job.request.measures]
    return asked[:_MOST_PANELS]


def _reference_bands(job: Job, canvas: "Canvas") -> None:
    result, names = job.result, _banded(job)
    grid = drawing.panels(canvas, len(names), 2 if len(names) == _MOST_PANELS else 3)
    rho = numbers([pair.spearman for pair in result.pairs])
    least = float(np.nanmin(rho))
    left = least - 0.25 * (1 - least) - 0.002 if len(rho) > _MOST_WHISKERS else min(least - 0.05, 0)
    for axes, (index, name) in zip(grid, names, strict=True):
        _draw_references(job, axes, index, left)
        estimates = [_statistic(pair, index) for pair in result.pairs]
        if len(rho) <= _MOST_WHISKERS:
            drawing.whiskers(axes, rho, estimates, INK, label="the data", ms=5)
        else:
            drawing.points(axes, rho, drawing.unpack(estimates)[0], INK, label="the data")
        axes.set(xlabel="Spearman's ρ", title=name, xlim=(max(left, min(least - 0.05, 0)), 1))
    _legend(canvas, grid[0], 4)


def _chi_by_level(job: Job, canvas: "Canvas") -> None:
    curves = job.result.curves
    left, right = drawing.panels(canvas, 2, sharex=True)
    for colour, curve in zip(COLOURS, curves, strict=False):
        levels = [point.level for point in curve.by_level]
        _curve(left, levels, [point.chi for point in curve.by_level], colour, curve, len(curves))
        # With no joint exceedance χ̄ is −1, which says nothing of the tail.
        bars = [point.chi_bar for point in curve.by_level if point.chi.value > 0]
        _curve(right, levels[: len(bars)], bars, colour, curve, len(curves))
        if len(curves) == 1:
            model = numbers([point.model_chi for point in curve.by_level])
            left.plot(levels, model, "--", color=INK, lw=1, label=f"{job.request.eta_model} model")
    for axes, name in ((left, "χ(x)"), (right, "χ̄(x)")):
        axes.set(xscale="log", xlabel="level x: one row in x exceeds it", title=name)
    left.set_ylim(0, 1.02)
    right.set_ylim(min(right.get_ylim()[0], 0), 1.02)
    _legend(canvas, left, 2)


def _eta_by_threshold(job: Job, canvas: "Canvas") -> None:
    curves, axes = job.result.curves, canvas.subplots()
    for colour, curve in zip(COLOURS, curves, strict=False):
        rarity = [1 / (1 - point.quantile) for point in curve.by_threshold]
        _curve(axes, rarity, [p.eta for p in curve.by_threshold], colour, curve, len(curves))
    axes.axvline(1 / (1 - job.request.quantile), color=GREY, ls=":")
    axes.set(xscale="log", xlabel="quantile of the threshold", ylabel="η", ylim=(0, 1.02))
    low, high = axes.get_xlim()
    ticks = [x for x in (2, 5, 10, 20, 50, 100, 200, 500) if low <= x <= high]
    axes.set_xticks(ticks, [f"{1 - 1 / x:g}" for x in ticks])
    axes.minorticks_off()
    _legend(canvas, axes, 2)


def _legend(canvas: "Canvas", axes: "Axes", columns: int) -> None:
    """Below the panels. Lines are passed by hand, or a name starting with _ would be dropped."""
    lines = [line for line in axes.lines if not str(line.get_label()).startswith("_child")]
    if lines:
        names = [str(line.get_label()) for line in lines]
        canvas.legend(lines, names, loc="outside lower center", ncols=columns)


def _pair_label(x: str, y: str) -> str:
    return f"{label(x, most=32)} and {label(y, most=32)}"


def _draw_references(job: Job, axes: "Axes", index: int, left: float) -> None:
    by_name = {str(bands.family): bands for bands in job.result.reference_bands}
    for name, (colour, style) in _FAMILY_STYLES.items():
        # An older result has no Student t.
        if (bands := by_name.get(name)) is None:
            continue
        band, rho = [bands.eta, *bands.chi][index], np.array(bands.spearman)
        # One node past the edge, so that the height of the panel suits what is in view.
        shown = slice(max(int(np.searchsorted(rho, left)) - 1, 0), None)
        lower, median, upper = (numbers(v)[shown] for v in (band.lower, band.median, band.upper))
        axes.fill_between(
            rho[shown], lower, upper, color=colour, alpha=0.12 if bands.scored else 0.05, lw=0
        )
        title = FAMILIES[bands.family].title
        axes.plot(rho[shown], median, style, color=colour, lw=1.2, label=title, zorder=2.5)


def _statistic(pair: Pair, index: int) -> Estimate:
    return pair.chi[index - 1].empirical if index else pair.eta


def _curve(
    axes: "Axes", x: list[float], y: list[Estimate], colour: str, curve: Curves, among: int
) -> None:
    name = _pair_label(curve.x, curve.y)
    if among <= _MOST_SHADED:
        drawing.band(axes, x, y, colour, label=name, marker="o", ms=3)
    else:
        axes.plot(x, drawing.unpack(y)[0], color=colour, label=name, marker="o", ms=3)


def _site_map(job: Job, canvas: "Canvas") -> None:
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
            axes.annotate(
                label(name, most=20), (x, y), (4, 3), textcoords="offset points", fontsize=7.5
            )
    if sites.geographic:
        axes.set(xlabel="longitude (°E)", ylabel="latitude (°N)")
    else:
        axes.set(xlabel="east (km)", ylabel="north (km)")
    squeeze = max(np.cos(np.radians(places[:, 1].mean())), 0.05) if sites.geographic else 1
    axes.set_aspect(1 / squeeze, adjustable="datalim")
    axes.margins(0.1)
    _legend(canvas, axes, 3)


def _against_distance(job: Job) -> dict[str, tuple[_OfPair, _OfGroup | None]]:
    """The first three measures asked for, by name: a pair's value, and a group's if it has one."""
    chi = f"χ({job.request.levels[0]:g})"
    known: dict[Measure, tuple[str, _OfPair, _OfGroup | None]] = {
        "spearman": ("Spearman's ρ", lambda pair: pair.spearman, lambda group: group.spearman),
        "eta": ("η", lambda pair: pair.eta.value, lambda group: group.eta),
        "chi": (chi, lambda pair: pair.chi[0].empirical.value, lambda group: group.chi[0]),
        "kendall": ("Kendall's τ", lambda pair: pair.kendall, None),
        "conditional_chi": (f"Conditional {chi}", lambda pair: pair.chi[0].conditional.value, None),
    }
    asked = [each for measure, each in known.items() if measure in job.request.measures]
    return {name: (of_pair, of_group) for name, of_pair, of_group in asked[:3]}


def _by_distance(job: Job, canvas: "Canvas") -> None:
    result = job.result
    lines = [(label(strip.name), strip.by_separation) for strip in result.strips] or [
        (orientation.name, orientation.by_distance) for orientation in result.by_orientation
    ]
    distance = numbers([pair.distance_km for pair in result.pairs])
    shown = _against_distance(job)
    grid = drawing.panels(canvas, len(shown), 3)
    for k, (name, (of_pair, of_group)) in enumerate(shown.items()):
        drawing.points(grid[k], distance, numbers(list(map(of_pair, result.pairs))), "#A6A6A6")
        grid[k].set(xlabel="distance (km)", title=name)
        if of_group is None:
            continue
        for index, (title, groups) in enumerate(lines):
            grid[k].plot(
                numbers([group.distance_km.median for group in groups]),
                numbers([of_group(group).median for group in groups]),
                _dashes(index),
                color=_colour(index),
                marker="o",
                ms=3,
                label=title,
            )
    for axes in grid:
        axes.set_xlim(0, None)
    _legend(canvas, grid[0], 4)


def _verdict_matrix(job: Job, canvas: "Canvas") -> None:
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


def _hull_panels(result: DiagnosticsResult) -> list[list[Hull]]:
    """A panel a strip; one for all distances; or, where units may differ, a panel a pair."""
    if not result.strips and not result.sites:
        return [[hull] for hull in result.hulls]
    by_strip = defaultdict(list)
    for hull in result.hulls:
        by_strip[hull.strip].append(hull)
    return list(by_strip.values())


def _hulls(job: Job, canvas: "Canvas") -> None:
    units, groups = job.result.units, _hull_panels(job.result)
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


def _hull_label(hull: Hull) -> str:
    parts = [] if hull.separation is None else [f"{hull.separation} apart"]
    if not np.isnan(hull.distance_km):
        parts.append(f"{hull.distance_km:,.4g} km")
    return ", ".join(parts) or _pair_label(*hull.pairs[0])


def _nearest_links(pairs: tuple[Pair, ...]) -> list[Pair]:
    drawn: defaultdict[str, int] = defaultdict(int)
    links = []
    for pair in sorted(pairs, key=lambda pair: pair.distance_km):
        if min(drawn[pair.x], drawn[pair.y]) < _PARTNERS:
            links.append(pair)
        drawn[pair.x] += 1
        drawn[pair.y] += 1
    return links


def _colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def _dashes(index: int) -> str:
    return "-" if index < len(COLOURS) else "--"
