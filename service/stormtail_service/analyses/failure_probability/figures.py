"""The figures of a failure-probability job."""

import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.design.failure.importance import RECORD
from stormtail.design.failure.results import Method
from stormtail_service.analyses import drawing
from stormtail_service.analyses.contract import Figure, Finished
from stormtail_service.analyses.drawing import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY
from stormtail_service.analyses.failure_probability.request import FailureRequest
from stormtail_service.analyses.failure_probability.result import FailureResult
from stormtail_service.analyses.failure_probability.spatial import spatial_figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

Job = Finished[FailureRequest, FailureResult]

_COLOURS: dict[Method, str] = {
    "predictive": RED,
    "shift": BLUE,
    "logistic": ORANGE,
    "structure_variable": GREEN,
    "ledford_tawn": PURPLE,
    "conditional_extremes": SKY,
}
# How many powers of ten an axis of probabilities spans at most.
_DECADES = 9
_MOST_BARS = 15


def figures(job: Job) -> Iterator[Figure]:
    result = job.result
    if result.spatial is not None:
        yield from spatial_figures(job, result.spatial)
    yield Figure(
        "methods",
        "Each method's estimate and interval. An arrow marks what runs off the scale, or is 0.",
        partial(_methods, job),
        (7.0, 1.2 + 0.45 * len(result.estimates)),
    )
    if result.planes:
        sliced = " Other columns are held at the values stated." * (len(result.columns) > 2)
        sliced += " Inputs are at their likeliest in a failure." * bool(result.inputs_at_failure)
        thinned = " Ordinary storms are thinned." * (len(job.arrays["storms_0"]) < result.n)
        yield Figure(
            "region",
            f"The storms and the failure region.{sliced}{thinned}",
            partial(_region, job),
            (7.0, 4.6) if len(result.planes) == 1 else (8.4, 3.5),
        )
    if any(estimate.against_k for estimate in result.estimates.values()):
        yield Figure(
            "against_k",
            "The papers' estimates against k, the number of largest values used. They should be "
            "steady near the k chosen, where the bar is the recommended interval. Triangles are "
            "estimates of 0, or below the scale.",
            partial(_against_k, job),
        )
    if any(estimate.against_c for estimate in result.estimates.values()):
        yield Figure(
            "against_c",
            "The estimate against the factor c by which the storms are shifted.",
            partial(_against_c, job),
            (7.0, 3.4),
        )
    if result.hazard_curve:
        yield Figure(
            "hazard_curve",
            "Failures against the limit, with the recommended method's interval.",
            partial(_hazard_curve, job),
        )
    yield from structure_figures(job)


def structure_figures(job: Job) -> Iterator[Figure]:
    result = job.result
    if result.against_constant:
        yield Figure(
            "solved",
            "Failures a year against the constant: the posterior mean, within its interval. A bar "
            "is the interval of the value that meets a target.",
            partial(_solved, job),
        )
    if result.through_life:
        yield Figure(
            "lifetime",
            "Failures a year through the life, as the climate changes.",
            partial(_lifetime, job),
            (7.0, 3.4),
        )
    if result.modes:
        yield Figure(
            "modes",
            "Each way of failing, and their union. An arrow marks what runs off the scale.",
            partial(_modes, job),
            (7.0, 1.4 + 0.35 * len(result.modes)),
        )
    if result.importance:
        yield Figure(
            "importance",
            "The share of the answer that is owed to the sea (blue), to the inputs (orange) and to "
            "the shortness of the record (grey).",
            partial(_importance, job),
            (7.0, 1.0 + 0.3 * min(len(result.importance), _MOST_BARS)),
        )


def _solved(job: Job, canvas: "Canvas") -> None:
    result, axes = job.result, canvas.subplots()
    assert job.request.solve_for is not None
    values = [at.constant for at in result.against_constant]
    drawing.band(axes, values, [at.per_year for at in result.against_constant], RED)
    for each in result.solved:
        value = each.constant
        axes.hlines(each.per_year, value.lower, value.upper, color=INK, lw=1.1)
        axes.plot(value.value, each.per_year, "D", color=INK)
        if math.isfinite(value.value):
            place = (value.value, each.per_year)
            axes.annotate(f"{value.value:.4g}", place, (6, 5), textcoords="offset points")
    targets = [each.per_year for each in result.solved]
    axes.set(yscale="log", ylim=(min(targets) / 100, max(targets) * 100))
    axes.set(xlabel=drawing.label(job.request.solve_for.constant), ylabel=_quantity(result)[1])


def _lifetime(job: Job, canvas: "Canvas") -> None:
    result, axes = job.result, canvas.subplots()
    years, rates = zip(*((at.year, at.per_year) for at in result.through_life), strict=True)
    drawing.band(axes, years, rates, RED, marker=".")
    span = _span(np.array(drawing.unpack(rates)))
    axes.set(yscale="log", ylim=span, xlabel="year", ylabel=_quantity(result)[1])


def _modes(job: Job, canvas: "Canvas") -> None:
    result, axes = job.result, canvas.subplots()
    rate, quantity = _quantity(result)
    chances = [mode.per_event for mode in result.modes.values()]
    table = rate * np.array(drawing.unpack([*chances, result.estimates["predictive"].per_event]))
    floor, ceiling = _span(table)
    for row, (value, lower, upper) in enumerate(table.T):
        colour = RED if row == len(chances) else BLUE
        axes.hlines(row, max(lower, floor), upper, color=colour)
        axes.plot(value if value > floor else np.nan, row, "o", color=colour)
        if lower <= floor:
            axes.plot(floor, row, "<", ms=6, color=colour, clip_on=False)
    axes.set_yticks(range(len(chances) + 1), [*map(drawing.label, result.modes), "any of them"])
    axes.set(xscale="log", xlim=(floor, ceiling), ylim=(len(chances) + 0.5, -0.5), xlabel=quantity)
    axes.grid(axis="y", visible=False)


def _importance(job: Job, canvas: "Canvas") -> None:
    result, axes = job.result, canvas.subplots()
    names = list(result.importance)[:_MOST_BARS]
    colours = [
        BLUE if name in result.columns else GREY if name == RECORD else ORANGE for name in names
    ]
    shares = [100 * result.importance[name] for name in names]
    axes.bar_label(axes.barh(range(len(names)), shares, color=colours), fmt="%.0f%%", padding=3)
    axes.set_yticks(range(len(names)), list(map(drawing.label, names)))
    axes.set(xlim=(0, 1.12 * max(shares)), ylim=(len(names) - 0.5, -0.5), xlabel="share (%)")
    axes.grid(axis="y", visible=False)


def _methods(job: Job, canvas: "Canvas") -> None:
    result, axes = job.result, canvas.subplots()
    rate, quantity = _quantity(result)
    table = rate * np.array(drawing.unpack([e.per_event for e in result.estimates.values()]))
    floor, ceiling = _span(table)
    labels = []
    for row, (method, estimate) in enumerate(result.estimates.items()):
        value, lower, upper = table[:, row]
        colour, best = _COLOURS[method], method == result.recommended
        axes.hlines(row, max(lower, floor), upper, color=colour, linewidth=3 if best else 1.5)
        face = "white" if estimate.unsuitable_reason else colour
        if value > floor:
            axes.plot(value, row, "o", ms=8, color=colour, mfc=face)
        if min(value, lower) <= floor:
            axes.plot(floor, row, "<", ms=6, color=colour, mfc=face, clip_on=False)
        place, side = (value, "center") if value > floor else (floor, "left")
        axes.annotate(
            f"{value:.2g}", (place, row), (0 if value > floor else 6, 7),
            textcoords="offset points", ha=side, fontsize=8,
        )  # fmt: skip
        note = "\n(recommended)" if best else "\n(unsuitable)" if estimate.unsuitable_reason else ""
        labels.append(method + note)
    if job.request.target_per_year and floor < job.request.target_per_year < ceiling:
        axes.axvline(job.request.target_per_year, color=GREY, ls="--", lw=1, label="target")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98))
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xscale="log", xlim=(floor, ceiling), ylim=(len(labels) - 0.5, -0.7), xlabel=quantity)
    axes.grid(axis="y", visible=False)


def _region(job: Job, canvas: "Canvas") -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    result = job.result
    for i, axes in enumerate(drawing.panels(canvas, len(result.planes), 3)):
        plane = result.planes[i]
        drawing.points(axes, *job.arrays[f"storms_{i}"].T, label="storms")
        outlines = (
            (plane.region, "failure region", {"fc": (RED, 0.18), "ec": RED}),
            (plane.shifted_region, "its shifted copy", {"fc": "none", "ec": INK, "ls": "--"}),
        )
        for rings, name, style in outlines:
            if rings:
                path = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
                axes.add_patch(PathPatch(path, label=name, **style))
        if result.failure_point:
            x, y = drawing.numbers([result.failure_point.values[n] for n in (plane.x, plane.y)])
            axes.plot(x, y, "*", ms=13, color=RED, mec="white", label="most likely failure")
        if not plane.region:
            axes.text(0.98, 0.96, "region out of view", ha="right", transform=axes.transAxes)
        # Just inside the box, so that the rings' own edges along it are not drawn.
        low, high = np.array(plane.box)
        low, high = low + 0.006 * (high - low), high - 0.006 * (high - low)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        axes.set_xlabel(drawing.label(plane.x, result.units))
        axes.set_ylabel(drawing.label(plane.y, result.units))
        held = [f"{drawing.label(name)} = {value:.3g}" for name, value in plane.others.items()]
        axes.set_title(", ".join(held[:2]) + ", …" * (len(held) > 2))
    canvas.legend(*canvas.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)


def _against_k(job: Job, canvas: "Canvas") -> None:
    result, axes = job.result, canvas.subplots()
    rate, quantity = _quantity(result)
    curves = {
        method: rate * drawing.numbers([at.per_event for at in estimate.against_k])
        for method, estimate in result.estimates.items()
        if estimate.against_k
    }
    chosen = result.estimates[result.recommended]
    _, lower, upper = rate * np.array(drawing.unpack([chosen.per_event]))
    floor, ceiling = _span(np.concatenate([*curves.values(), upper]))
    ks = np.array([at.k for at in result.estimates[next(iter(curves))].against_k])
    for row, (method, curve) in enumerate(curves.items()):
        _line(axes, ks, np.where(curve > floor, curve, np.nan), method, result, marker=".")
        low = ks[curve <= floor]
        height = np.full(len(low), 0.012 + 0.016 * row)
        axes.plot(low, height, "v", color=_COLOURS[method], transform=axes.get_xaxis_transform())
    axes.axvline(result.k, color=GREY, ls=":", lw=1)
    axes.vlines(
        result.k, np.maximum(lower, floor), upper, _COLOURS[result.recommended], lw=7, alpha=0.25
    )
    axes.set(xscale="log", yscale="log", ylim=(floor, ceiling), ylabel=quantity)
    axes.set_xlabel(f"k (chosen: {result.k})")
    canvas.legend(loc="outside lower center", ncols=3)


def _against_c(job: Job, canvas: "Canvas") -> None:
    result, axes = job.result, canvas.subplots()
    rate, quantity = _quantity(result)
    curves = []
    for method, estimate in result.estimates.items():
        if estimate.against_c and estimate.c and math.isfinite(estimate.c):
            curves.append(rate * drawing.numbers([at.per_event for at in estimate.against_c]))
            factors = np.array([at.c for at in estimate.against_c])
            _line(axes, factors, np.where(curves[-1] > 0, curves[-1], np.nan), method, result, ".")
            chosen = estimate.c
    axes.axvline(chosen, color=GREY, ls=":", lw=1)
    axes.set(xscale="log", yscale="log", ylim=_span(np.array(curves)), ylabel=quantity)
    axes.set_xlabel(f"c (chosen: {chosen:.4g})")
    canvas.legend(loc="outside lower center", ncols=2)


def _hazard_curve(job: Job, canvas: "Canvas") -> None:
    result, axes = job.result, canvas.subplots()
    rate, quantity = _quantity(result)
    limits, order = np.unique([point.limit for point in result.hazard_curve], return_index=True)
    curves = {
        method: rate * np.array(drawing.unpack([e.hazard_curve[i].per_event for i in order]))
        for method, e in result.estimates.items()
    }
    _, lower, upper = curves[result.recommended]
    target = job.request.target_per_year
    shown = [upper, *(curve[0] for curve in curves.values()), drawing.numbers([target])]
    floor, ceiling = _span(np.concatenate(shown))
    colour = _COLOURS[result.recommended]
    axes.fill_between(limits, np.maximum(lower, floor / 1e3), upper, color=colour, alpha=0.18, lw=0)
    for method, curve in curves.items():
        _line(axes, limits, np.where(curve[0] > 0, curve[0], np.nan), method, result, marker=".")
    if target and result.target_limit and math.isfinite(result.target_limit.value):
        axes.axhline(target, color=GREY, ls="--", lw=1)
        axes.plot(result.target_limit.value, target, "D", color=INK, label="meets the target")
    axes.set(yscale="log", ylim=(floor, ceiling), xlabel="limit on the load", ylabel=quantity)
    canvas.legend(loc="outside lower center", ncols=3)


def _line(
    axes: "Axes", x: Floats, y: Floats, method: Method, result: FailureResult, marker: str
) -> None:
    best = method == result.recommended
    unsuitable = result.estimates[method].unsuitable_reason is not None
    note = " (recommended)" if best else " (unsuitable)" if unsuitable else ""
    axes.plot(
        x, y, color=_COLOURS[method], marker=marker, lw=2.4 if best else 1.1,
        ls="--" if unsuitable else "-", label=method + note, zorder=3 if best else 2,
    )  # fmt: skip


def _quantity(result: FailureResult) -> tuple[float, str]:
    if result.events_per_year:
        return result.events_per_year, "expected failures a year"
    return 1.0, "probability of failure in a storm"


def _span(values: Floats) -> tuple[float, float]:
    """Limits for a log axis that hold the positive values, as far down as is legible."""
    positive = values[values > 0]
    if not len(positive):
        return 1e-12, 1e-3
    top = math.log10(positive.max())
    return 10 ** (max(math.log10(positive.min()), top - _DECADES) - 0.7), 10 ** (top + 0.4)
