"""Q-curves and the spectral measure; for three columns, on the simplex."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from stormtail.base.arrays import Floats
from stormtail_service.analyses import drawing
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.dependence_structure.request import DependenceStructureResult, Job
from stormtail_service.analyses.drawing import COLOURS, GREY, INK, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_TITLES = {"ranks": "from ranks", "moment": "from moment estimates"}
_CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(3) / 2]])


def figures(job: Job) -> Iterator[Figure]:
    result = job.result
    if len(result.columns) == 2:
        yield Figure(
            "q_curves",
            "Q-curves: where l = 1, for each k. They follow the diagonal under asymptotic "
            "independence and the square's corner under full dependence. Any shading is the "
            "interval for the middle k.",
            partial(_q_curves, result),
        )
        yield Figure(
            "spectral_measure",
            "The spectral measure's distribution function, with a tick for each event at the "
            "middle k. Asymptotic independence puts all the rise at the two ends.",
            partial(_angles, result),
            (7.0, 3.8),
        )
        return
    rows, columns = _simplex_layout(result)
    inches = (7.0, 0.7 + min(6.6 / columns, 3.0) * rows)
    yield Figure(
        "q_curves",
        "Q-surfaces: how far out l = 1 lies in each direction. The radius is 1 everywhere under "
        "asymptotic independence, and peaks at 3 in the centre under full dependence.",
        partial(_q_surfaces, result),
        inches,
    )
    yield Figure(
        "spectral_measure",
        "The directions of the largest events on the simplex. An event at a corner is large in "
        "that column alone, one on an edge in two, and one in the middle in all three.",
        partial(_directions, result),
        inches,
    )


def _q_curves(result: DependenceStructureResult, canvas: "Canvas") -> None:
    panels, directions = _by_basis(result, canvas), np.array(result.directions)
    first, second = map(label, result.columns)
    for curve in result.q_curves:
        axes, colour = panels[curve.basis], COLOURS[result.k.index(curve.k)]
        axes.plot(*np.array(curve.points).T, color=colour, label=f"k = {curve.k}")
        if curve.k == result.k[len(result.k) // 2]:
            _, lower, upper = drawing.unpack(curve.radii)
            outline = np.vstack([lower[:, None] * directions, (upper[:, None] * directions)[::-1]])
            axes.fill(*outline.T, color=colour, alpha=0.18, lw=0)
    for axes in panels.values():
        axes.plot([1, 0], [0, 1], "--", color=GREY, lw=1, label="independence")
        axes.plot([1, 1, 0], [0, 1, 1], ":", color=INK, lw=1, label="full dependence")
        axes.set(xlabel=f"x: {first}", ylabel=f"y: {second}", aspect="equal")
        axes.set(xlim=(0, None), ylim=(0, None))
    _legend(canvas, panels["ranks"])


def _angles(result: DependenceStructureResult, canvas: "Canvas") -> None:
    panels = _by_basis(result, canvas)
    first, second = map(label, result.columns)
    for measure in result.spectral_measure:
        axes, colour = panels[measure.basis], COLOURS[result.k.index(measure.k)]
        angles, shares = [0, *measure.angles_deg, 90], [0, *measure.distribution, 1]
        axes.step(angles, shares, where="post", color=colour, label=f"k = {measure.k}")
        if measure.k == result.k[len(result.k) // 2]:
            ticks = np.full(len(measure.angles_deg), -0.035)
            drawing.points(axes, measure.angles_deg, ticks, colour, marker="|", ms=7, mew=0.7)
    for axes in panels.values():
        axes.set(xticks=range(0, 91, 15), ylim=(-0.07, 1.02))
    panels["ranks"].set_ylabel("share of the events")
    for axes in panels.values():
        axes.set_xlabel(f"angle (°): 0 is {first},\n90 is {second}")
    _legend(canvas, panels["ranks"])


def _q_surfaces(result: DependenceStructureResult, canvas: "Canvas") -> None:
    panels, places = _simplices(result, canvas), np.array(result.directions) @ _CORNERS
    radii = [drawing.unpack(curve.radii)[0] for curve in result.q_curves]
    top = max(np.ceil(np.max(radii) * 5) / 5, 1.4)
    levels = np.linspace(1, top, round((top - 1) * (10 if top <= 2 else 5)) + 1)
    for curve, values in zip(result.q_curves, radii, strict=True):
        axes = panels[curve.basis, curve.k]
        filled = axes.tricontourf(places[:, 0], places[:, 1], np.clip(values, 1, top), levels)
    canvas.colorbar(filled, ax=list(panels.values()), label="radius", shrink=0.6)


def _directions(result: DependenceStructureResult, canvas: "Canvas") -> None:
    panels = _simplices(result, canvas)
    for measure in result.spectral_measure:
        places: Floats = np.array(measure.points).reshape(-1, 3) @ _CORNERS
        drawing.points(panels[measure.basis, measure.k], places[:, 0], places[:, 1])


def _by_basis(result: DependenceStructureResult, canvas: "Canvas") -> dict[str, "Axes"]:
    bases = list(dict.fromkeys(str(curve.basis) for curve in result.q_curves))
    grid = drawing.panels(canvas, len(bases), sharex=True, sharey=True)
    for axes, basis in zip(grid, bases, strict=True):
        axes.set_title(_TITLES[basis])
    return dict(zip(bases, grid, strict=True))


def _legend(canvas: "Canvas", axes: "Axes") -> None:
    canvas.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=5)


def _simplex_layout(result: DependenceStructureResult) -> tuple[int, int]:
    columns = 2 if len(result.k) in (1, 2, 4) else 3
    return -(-len(result.q_curves) // columns), columns


def _simplices(
    result: DependenceStructureResult, canvas: "Canvas"
) -> dict[tuple[str, int], "Axes"]:
    grid = drawing.panels(canvas, len(result.q_curves), _simplex_layout(result)[1])
    for axes, curve in zip(grid, result.q_curves, strict=True):
        _draw_simplex(axes)
        axes.set_title(f"k = {curve.k}, {curve.basis}", loc="center", fontsize=8.5)
    canvas.supxlabel(_key(result.columns))
    return {(curve.basis, curve.k): axes for curve, axes in zip(result.q_curves, grid, strict=True)}


def _draw_simplex(axes: "Axes") -> None:
    axes.plot(*_CORNERS[[0, 1, 2, 0]].T, color=GREY, lw=0.8)
    for letter, (x, y) in zip(
        "xyz", _CORNERS + (_CORNERS - _CORNERS.mean(axis=0)) / 9, strict=True
    ):
        axes.text(x, y, letter, ha="center", va="center")
    axes.set(aspect="equal", xlim=(-0.1, 1.1), ylim=(-0.08, 0.98))
    axes.set_axis_off()


def _key(columns: Sequence[str]) -> str:
    return "     ".join(f"{axis}: {label(name)}" for axis, name in zip("xyz", columns, strict=True))
