"""The figures of a criteria job."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from stormtail.design.criteria.results import Criterion
from stormtail_service.analyses import drawing
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.criteria.request import CriteriaResult, Job
from stormtail_service.analyses.drawing import BLUE, COLOURS, GREEN, GREY, INK, ORANGE, label

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_PERIODS_DRAWN = 4
_ROSE_CLASSES = 6


def figures(job: Job) -> Iterator[Figure]:
    result, name = job.result, label(job.result.primary)
    yield Figure(
        "return_levels",
        f"All-round return levels of {name}, and what comes with them: medians with their "
        "intervals, and the band from 5% to 95% of such storms.",
        partial(_all_round, result),
        (7.0, 3.0 * (len(result.scatter) // 2 + 1)),
    )
    for kind, groups in ("sector", result.sectors), ("month", result.months):
        if groups:
            yield Figure(
                f"levels_by_{kind}",
                f"Return levels of {name} by {kind} and all round, with the largest value in the "
                "record.",
                partial(_levels, result, groups),
                (7.0, 4.0),
            )
    if result.sectors:
        yield Figure(
            "sector_sets",
            "The sets of sector levels at the longest period, with the years between storms that "
            "pass any level of each.",
            partial(_sets, result),
            (7.0, 4.0),
        )
        caption = f"Per cent of the time in each sector, by class of {name}."
        yield Figure("rose", caption, partial(_rose, result), (7.0, 4.8))
    for j, column in enumerate(result.scatter):
        yield Figure(
            f"scatter_{j + 1}" if j else "scatter",
            f"Per cent of the time in each class of {name} and {label(column)}.",
            partial(_scatter, result, column),
            (7.0, 4.8),
        )


def _all_round(result: CriteriaResult, canvas: "Canvas") -> None:
    first, *others = drawing.panels(canvas, 1 + len(result.scatter))
    rows = sorted(result.omni.return_levels, key=lambda row: row.period)
    periods = [row.period for row in rows]
    drawing.whiskers(first, periods, [row.level for row in rows], ls="-", label="level")
    first.plot(periods, [row.predictive for row in rows], "D", color=ORANGE, label="predictive")
    first.axhline(result.omni.largest, color=GREY, ls=":", label="largest in the record")
    for axes, name in zip(others, result.scatter, strict=True):
        found = [row.associated[name] for row in rows]
        low, high = np.array([(each.p05, each.p95) for each in found]).T
        axes.fill_between(periods, low, high, color=BLUE, alpha=0.18, linewidth=0)
        drawing.whiskers(axes, periods, [each.median for each in found], ls="-")
    for axes, name in zip((first, *others), (result.primary, *result.scatter), strict=True):
        axes.set(xscale="log", xlim=(periods[0] / 2, periods[-1] * 2))
        axes.set(xlabel="return period (years)", ylabel=label(name, result.units))
    canvas.legend(loc="outside lower center", ncols=3)


def _named_axes(result: CriteriaResult, groups: Sequence[Criterion], canvas: "Canvas") -> Any:
    axes, names = canvas.subplots(), [label(each.name) for each in groups]
    crowded = sum(len(name) + 2 for name in names) > 80
    axes.set_xticks(
        range(len(names)), names, rotation=90 * crowded, fontsize=6 if len(names) > 40 else 9
    )
    axes.set(ylabel=label(result.primary, result.units), xlim=(-0.6, len(names) - 0.4))
    axes.grid(axis="x", visible=False)
    return axes


def _levels(result: CriteriaResult, groups: Sequence[Criterion], canvas: "Canvas") -> None:
    groups = (*groups, result.omni)
    axes, places = _named_axes(result, groups, canvas), np.arange(len(groups))
    periods = [row.period for row in result.omni.return_levels]
    drawn = np.argsort(periods)[-_PERIODS_DRAWN:]
    for i, (at, colour) in enumerate(zip(drawn, COLOURS, strict=False)):
        levels = [each.return_levels[at].level for each in groups]
        words = f"{periods[at]:,g} year{'s' * (periods[at] != 1)}"
        shift = 0.18 * (i - (len(drawn) - 1) / 2)
        drawing.whiskers(axes, places + shift, levels, colour, label=words)
    axes.plot(places, [each.largest for each in groups], "_", color=INK, ms=16, label="largest")
    axes.axvline(len(groups) - 1.5, color=GREY, lw=0.8)
    canvas.legend(loc="outside upper right", ncols=_PERIODS_DRAWN + 1)


def _sets(result: CriteriaResult, canvas: "Canvas") -> None:
    axes = _named_axes(result, result.sectors, canvas)
    at = int(np.argmax([row.period for row in result.omni.return_levels]))
    omni, *rows = (each.return_levels[at] for each in (result.omni, *result.sectors))
    own = [row.level.value if np.isnan(row.predictive) else row.predictive for row in (omni, *rows)]
    for each, colour in zip(result.sector_sets[3 * at :], (BLUE, ORANGE, GREEN), strict=False):
        levels = own[1:] if each.name == "own" else [getattr(row, each.name) for row in rows]
        rarity = (
            f": {float(f'{each.combined_period:.3g}'):,g} years" if each.combined_period > 0 else ""
        )
        axes.plot(levels, "o-", color=colour, drawstyle="steps-mid", label=each.name + rarity)
    axes.axhline(own[0], color=GREY, ls=":", label=f"all round: {omni.period:,g} years")
    canvas.legend(loc="outside upper right", ncols=4)


def _rose(result: CriteriaResult, canvas: "Canvas") -> None:
    from matplotlib import colormaps

    assert result.rose is not None
    axes: Any = canvas.add_subplot(projection="polar")
    axes.set(theta_zero_location="N", theta_direction=-1)
    starts = np.radians([each.from_deg for each in result.sectors])
    widths = np.radians([(each.to_deg - each.from_deg) % 360 or 360 for each in result.sectors])
    table, edges, bottom = result.rose.percent, result.rose.edges, np.zeros(len(starts))
    step = -(-len(table) // (2 * _ROSE_CLASSES))
    firsts = list(range(0, len(table), step))[:_ROSE_CLASSES]
    for i, (first, last) in enumerate(zip(firsts, [*firsts[1:], len(table)], strict=True)):
        share, colour = table[first:last].sum(axis=0), colormaps["viridis"](i / _ROSE_CLASSES)
        words = f"{edges[first]:g} to {edges[last]:g}"
        axes.bar(starts + widths / 2, share, 0.94 * widths, bottom, color=colour, label=words)
        bottom += share
    canvas.legend(loc="outside right center", title=label(result.primary, result.units))


def _scatter(result: CriteriaResult, column: str, canvas: "Canvas") -> None:
    from matplotlib.colors import LogNorm

    table, axes = result.scatter[column], canvas.subplots()
    limits = [name.split(" to ") for name in table.classes]
    edges = [float(low) for low, _ in limits] + [float(limits[-1][1])]
    cells = axes.pcolormesh(
        edges, table.edges, np.ma.masked_equal(table.percent, 0), norm=LogNorm()
    )
    canvas.colorbar(cells, label="per cent of the time")
    axes.set(xlabel=label(column, result.units), ylabel=label(result.primary, result.units))
