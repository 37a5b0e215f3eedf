"""The figures of a max-stable fit."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail_service.analyses import drawing
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import BLUE, COLOURS, GREY, INK, ORANGE, numbers
from stormtail_service.analyses.max_stable.report import UNITS, Job
from stormtail_service.analyses.max_stable.request import MaxStableResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_SECTORS = {0.0: "N–S", 45.0: "NE–SW", 90.0: "E–W", 135.0: "SE–NW"}


def figures(job: Job) -> Iterator[Figure]:
    result = job.result
    yield Figure(
        "extremal_coefficient",
        "The extremal coefficient against distance: the fit with its interval, and the "
        "F-madogram's estimate for each pair. 1 is perfect dependence and 2 is independence.",
        partial(_against_distance, job),
    )
    if any(each.bearing_deg is not None for each in result.madogram_bins):
        yield Figure(
            "extremal_coefficient_by_bearing",
            "The same within four sectors of direction, each 45° wide.",
            partial(_by_sector, job),
            (7.0, 5.4),
        )
    if result.ellipse or result.transects:
        yield Figure(
            "sigma",
            "How far dependence reaches in each direction, and the extremal coefficient at "
            f"{result.reference_distance_km:.3g} km: the fit to all sites with its interval"
            + (", and fits along single transects." if result.transects else "."),
            partial(_against_bearing, job),
            (7.0, 3.6),
        )
    if len(result.transects) > 1:
        yield Figure(
            "transects",
            "σ along each transect against its position. Neighbours share storms, so they drift "
            "together; only a trend well beyond the intervals shows that dependence changes from "
            "place to place.",
            partial(_against_offset, result),
            (7.0, 5.0),
        )
    yield Figure(
        "sites",
        "The sites, and a curve of equal fitted dependence on their centre, at about the median "
        "distance of the pairs.",
        partial(_map, job),
        (6.0, 5.0),
    )
    if any(np.isfinite(each.delta_clic) for each in result.comparison):
        yield Figure(
            "comparison",
            "Each model's CLIC above the best; lower is better.",
            partial(_comparison, result),
            (7.0, 1.2 + 0.32 * len(result.comparison)),
        )
    if result.convergence:
        count = sum(name.startswith("chain_") for name in job.arrays)
        yield Figure(
            "posterior",
            "Each parameter's chains, thinned, and its posterior.",
            partial(_posterior, job),
            (7.0, 0.8 + 1.3 * count),
        )


def _theta_label(job: Job) -> str:
    return "θ = 1/η" if job.request.inverted else "extremal coefficient θ"


def _madogram(axes: "Axes", result: MaxStableResult, sector: float | None) -> None:
    pairs = result.madogram
    distance, bearing, theta = pairs.distance_km, pairs.bearing_deg, pairs.theta_empirical
    shown = (np.round(bearing / 45) * 45 % 180 == sector) | (sector is None)
    drawing.points(axes, distance[shown], theta[shown], "#A8A8A8", label="pairs", zorder=0.8)
    bins = [each for each in result.madogram_bins if each.bearing_deg == sector]
    means = numbers([each.theta_empirical for each in bins])
    axes.plot(
        [each.distance_km for each in bins], means, "s", color=INK, label="their means", zorder=3
    )
    axes.set_xlim(0, 1.03 * distance.max())
    axes.set_ylim(1, max(2.0, min(float(np.quantile(theta, 0.995)) + 0.02, 2.6)))


def _against_distance(job: Job, canvas: "Canvas") -> None:
    axes = canvas.subplots()
    _madogram(axes, job.result, None)
    for curve, colour in zip(job.result.extremal_coefficient, COLOURS, strict=False):
        name = "Fit" if curve.bearing_deg is None else f"Fit along {curve.bearing_deg:.0f}°"
        distance = [point.distance_km for point in curve.points]
        drawing.band(axes, distance, [point.theta for point in curve.points], colour, label=name)
    title = job.request.as_model().title
    axes.set(xlabel="distance (km)", ylabel=_theta_label(job), title=title[0].upper() + title[1:])
    canvas.legend(loc="outside lower center", ncols=4)


def _by_sector(job: Job, canvas: "Canvas") -> None:
    grid = drawing.panels(canvas, 4, sharex=True, sharey=True)
    for axes, (sector, name) in zip(grid, _SECTORS.items(), strict=True):
        _madogram(axes, job.result, sector)
        bins = [each for each in job.result.madogram_bins if each.bearing_deg == sector]
        fitted = numbers([each.theta_model for each in bins])
        axes.plot([each.distance_km for each in bins], fitted, ".-", color=BLUE, label="fit")
        axes.set_title(name)
    for axes in grid[2:]:
        axes.set_xlabel("distance (km)")
    canvas.supylabel(_theta_label(job))
    canvas.legend(handles=grid[0].get_lines(), loc="outside lower center", ncols=3)


def _against_bearing(job: Job, canvas: "Canvas") -> None:
    result = job.result
    around = [*result.orientations, result.orientations[0]]
    bearings = [*(each.bearing_deg for each in result.orientations), 180.0]
    grid = drawing.panels(canvas, 2)
    for axes, field, name in zip(
        grid, ("sigma_km", "theta"), ("σ (km)", _theta_label(job)), strict=True
    ):
        drawing.band(axes, bearings, [getattr(each, field) for each in around], label="all sites")
        if result.transects:
            at = [_signed(each.bearing_deg) for each in result.transects]
            along = [getattr(each, field) for each in result.transects]
            if len(along) <= 8:
                drawing.whiskers(axes, at, along, ORANGE, label="transects")
            else:
                drawing.points(axes, at, drawing.unpack(along)[0], ORANGE, label="transects")
        axes.set(xlabel="bearing (degrees from north)", ylabel=name, xticks=range(0, 181, 45))
    grid[0].set_ylim(bottom=0)
    canvas.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)


def _signed(bearing: float) -> float:
    """Meridians converge, so a grid's columns lie on both sides of north."""
    return bearing - 180 if bearing > 172 else bearing


def _against_offset(result: MaxStableResult, canvas: "Canvas") -> None:
    ordered = sorted(result.transects, key=lambda each: _signed(each.bearing_deg))
    bearings = np.array([_signed(each.bearing_deg) for each in ordered])
    widest = np.argsort(-np.diff(bearings), kind="stable")[:5]
    cuts = np.sort(widest[np.diff(bearings)[widest] > 8]) + 1
    groups = np.split(np.arange(len(ordered)), cuts)
    plane = numbers([each.sigma_km.value for each in result.orientations])
    known = [each.bearing_deg for each in result.orientations]
    for axes, group in zip(drawing.panels(canvas, len(groups), sharey=True), groups, strict=True):
        chosen, bearing = [ordered[i] for i in group], bearings[group].mean()
        offsets = [each.offset_km * (-1 if each.bearing_deg > 172 else 1) for each in chosen]
        drawing.whiskers(axes, offsets, [each.sigma_km for each in chosen], ORANGE)
        axes.axhline(np.interp(bearing, known, plane, period=180), color=BLUE, label="all sites")
        axes.set_title(f"Transects along {round(bearing) % 180}°")
    canvas.axes[0].set_ylim(bottom=0)
    canvas.axes[0].legend(loc="lower right")
    canvas.supxlabel("offset to the right of the bearing (km)")
    canvas.supylabel("σ (km)")


def _map(job: Job, canvas: "Canvas") -> None:
    axes, plane, result = canvas.subplots(), job.arrays["plane"], job.result
    drawing.points(axes, plane[:, 0], plane[:, 1], INK)
    sigma = numbers([each.sigma_km.value for each in result.orientations])
    known = np.radians([each.bearing_deg for each in result.orientations])
    # 1/σ² is a quadratic form in the direction, so the whole ellipse follows from these.
    angle = np.linspace(0, 2 * np.pi, 241)
    basis, fine = (np.array([a**0, np.cos(2 * a), np.sin(2 * a)]).T for a in (known, angle))
    radius = np.abs(fine @ np.linalg.lstsq(basis, (sigma / sigma.max()) ** -2)[0]) ** -0.5
    radius *= result.reference_distance_km / np.sqrt(radius.max() * radius.min())
    east, north = plane.mean(axis=0)
    axes.plot(east + radius * np.sin(angle), north + radius * np.cos(angle), color=BLUE)
    axes.plot(east, north, "+", color=BLUE, ms=9)
    axes.set(xlabel="east (km)", ylabel="north (km)")
    axes.set_aspect("equal", adjustable="datalim")


def _comparison(result: MaxStableResult, canvas: "Canvas") -> None:
    axes, ranked = canvas.subplots(), result.comparison[::-1]
    colours = [BLUE if each.status == "converged" else GREY for each in ranked]
    gaps = np.nan_to_num([each.delta_clic for each in ranked])
    notes = [
        ("" if np.isnan(each.delta_clic) else f"{each.delta_clic:,.1f} ")
        + ("" if each.status == "converged" else f"({each.status.replace('_', ' ')})")
        for each in ranked
    ]
    axes.bar_label(axes.barh(range(len(ranked)), gaps, 0.6, color=colours), notes, padding=4)
    axes.set_yticks(range(len(ranked)), [each.title for each in ranked])
    axes.set(xlabel="CLIC above the best", xlim=(0, 1.3 * max(*gaps, 1)))
    axes.grid(axis="y", visible=False)


def _posterior(job: Job, canvas: "Canvas") -> None:
    names = [name for name in job.result.parameters if f"chain_{name}" in job.arrays]
    rows = canvas.subplots(len(names), 2, squeeze=False, sharey="row", width_ratios=[4, 1])
    for name, (trace, density) in zip(names, rows, strict=True):
        draws = job.arrays[f"chain_{name}"]
        steps = np.linspace(1, job.request.iterations, draws.shape[1])
        trace.plot(steps, draws.T, lw=0.4, alpha=0.7, rasterized=True)
        trace.set_ylabel(drawing.label(name, UNITS))
        density.hist(draws.ravel(), 40, orientation="horizontal", color=BLUE, histtype="stepfilled")
        density.set_xticks([])
    rows[-1, 0].set_xlabel("iteration")
