"""Figures of a dataset: its series, scatter plots, roses and sites, thinned to their pixels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from stormtail.base.arrays import Bools, Floats
from stormtail.events.exposure import exposure
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import BLUE, INK, RED, label, panels, points
from stormtail_service.analyses.maps import places_of, site_map
from stormtail_service.store.documents import Dataset
from stormtail_service.table import Column, Table
from stormtail_service.web.roles import DIRECTIONS, SIZES, Role, role_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

FigureName = Literal["series", "scatter", "rose", "sites"]

MOST_DRAWN = 8
_MOST_SCATTERED, _MOST_ROSES = 4, 2
_WIDE_INCHES, _NARROW_INCHES = 8.0, 3.8
_BINS, _CELLS = 900, 500
_MANY, _BOLD = 20_000, 25
_GAP_COLOUR = "#E4E4E4"


@dataclass(frozen=True)
class Look:
    """What to draw. `start` and `end` are times in UTC, or else numbers of rows."""

    dataset: Dataset
    columns: Sequence[str]
    start: datetime | int | None = None
    end: datetime | int | None = None
    narrow: bool = False

    @property
    def roles(self) -> dict[str, Role]:
        described = {column.name: column for column in self.dataset.columns}
        return {name: role_of(described[name]) for name in self.columns}

    @property
    def units(self) -> dict[str, str | None]:
        return {column.name: column.unit for column in self.dataset.columns}


def first_drawn(dataset: Dataset) -> list[str]:
    """The first few columns, with those that are flagged or hold the sea before the rest."""
    flagged = {fault.column for fault in dataset.reading.faults}
    ranked = sorted(dataset.columns, key=lambda c: (role_of(c) == "other", c.name not in flagged))
    chosen = {column.name for column in ranked[: 6 if len(ranked) <= 6 else 4]}
    directions = [column.name for column in dataset.columns if role_of(column) in DIRECTIONS]
    return [each.name for each in dataset.columns if each.name in chosen.union(directions[:1])]


def figures(look: Look, table: Callable[[], Table]) -> list[Figure]:
    """`table` holds the look's columns, and is called only in drawing."""
    width, across = (_NARROW_INCHES, 1) if look.narrow else (_WIDE_INCHES, 3)
    along = "in time" if look.dataset.time else "row by row"
    found = [
        Figure(
            "series",
            f"Each series {along}, with its gaps and flagged stretches. Every extreme is drawn.",
            partial(_series, look, table),
            (width, max(0.7 + 1.45 * len(look.columns), 3.0)),
        )
    ]
    sizes = [name for name, role in look.roles.items() if role in SIZES]
    scattered = (sizes if len(sizes) > 1 else list(look.columns))[: _MOST_SCATTERED - look.narrow]
    if pairs := list(combinations(scattered, 2)):
        rows = -(-len(pairs) // across)
        found.append(
            Figure(
                "scatter",
                "The series against each other, in the rows where both have a value.",
                partial(_scatter, look, table, pairs, across),
                (width, 4.0 if len(pairs) == 1 and not look.narrow else 2.7 * rows),
            )
        )
    if roses := _roses(look):
        found.append(
            Figure(
                "rose",
                "The share of the rows in each direction, clockwise from north.",
                partial(_draw_roses, look, table, roses),
                (width, 4.1 * (len(roses) if look.narrow else 1)),
            )
        )
    if places_of(
        {each.name: each.site for each in look.dataset.columns if each.site} or {"": None}
    ):
        found.append(
            Figure(
                "sites",
                "The sites, each with the greatest value of its first series.",
                partial(_sites, look),
                (width, 4.2 if look.narrow else 5.0),
            )
        )
    return found


def _axis(look: Look, table: Table) -> tuple[NDArray[Any], slice]:
    """Where each row lies along the series, and the rows that are looked at."""
    x: NDArray[Any] = np.arange(1, table.rows + 1) if table.time is None else table.time
    first = 0 if look.start is None else np.searchsorted(x, _place(look.start))
    stop = len(x) if look.end is None else np.searchsorted(x, _place(look.end), "right")
    return x, slice(first, stop)


def _place(end: datetime | int) -> Any:
    if isinstance(end, int):
        return end
    return np.datetime64(end.astimezone(UTC).replace(tzinfo=None) if end.tzinfo else end, "ms")


def _series(look: Look, load: Callable[[], Table], canvas: "Canvas") -> None:
    from matplotlib.patches import Patch

    table = load()
    every, rows = _axis(look, table)
    years = table.labels.years() if table.labels and table.time is None else None
    every = every if years is None or (np.diff(years) <= 0).any() else years
    x, grid = every[rows], panels(canvas, len(table.columns), 1, sharex=True)
    observed = None if table.time is None else exposure(table.time)
    joined = bool(observed and observed.sampling == "series" and table.observed_spans is None)
    spans = observed.spans if observed and table.observed_spans is None else table.observed_spans
    gaps = flags = False
    for axes, column, role in zip(grid, table.columns, look.roles.values(), strict=True):
        axes.set_title(label(column.name, look.units))
        if not len(x):
            axes.text(0.5, 0.5, "No rows lie here.", ha="center", transform=axes.transAxes)
            continue
        values = column.values[rows]
        _trace(axes, x, values, joined=joined, is_direction=role in DIRECTIONS)
        gaps |= _shade_gaps(axes, x, np.isnan(values), spans, joined=joined)
        flags |= _mark_flagged(axes, look, column, every, rows)
        if (
            role in DIRECTIONS
            and 0 <= np.nanmin(values, initial=0) <= np.nanmax(values, initial=0) <= 360
        ):
            axes.set_yticks(range(0, 361, 90))
        if x[0] < x[-1]:
            room = (x[-1] - x[0]) / 100
            axes.set_xlim(x[0] - room, x[-1] + room)
    if table.time is None:
        grid[-1].set_xlabel(table.labels.name if table.labels and every is years else "row")
    elif len(x):
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        ticks = AutoDateLocator(minticks=3, maxticks=6 if look.narrow else 11)  # type: ignore[no-untyped-call]
        grid[-1].xaxis.set(major_locator=ticks, major_formatter=ConciseDateFormatter(ticks))  # type: ignore[no-untyped-call]
    key = [Patch(color=_GAP_COLOUR, label="gap")] * gaps
    key += [Patch(color=RED, label="flagged")] * flags
    if key:
        canvas.legend(handles=key, loc="outside upper right", ncols=2)


def _trace(
    axes: "Axes", x: NDArray[Any], values: Floats, *, joined: bool, is_direction: bool
) -> None:
    if is_direction:
        faint: dict[str, Any] = {"ms": 1.0, "alpha": 0.2} if len(x) > _MANY else {}
        points(axes, *_thinned(x, values), **faint)
    elif not joined:
        _dots(axes, x, values, values)
    elif len(x) <= 4 * _BINS:
        steps = np.diff(x)
        breaks = 1 + np.flatnonzero(steps > 3 * np.median(steps) if len(steps) else [])
        line = np.insert(x, breaks, x[breaks]), np.insert(values, breaks, np.nan)
        axes.plot(*line, color=BLUE, lw=0.8, marker="o", ms=2.5 if len(x) < 300 else 0.8, mew=0)
    else:
        edges = x[0] + np.arange(_BINS + 1) / _BINS * (x[-1] - x[0])
        starts = np.searchsorted(x, edges[:-1])
        held = np.diff(starts, append=len(x)) > 0
        low, high = (extreme.reduceat(values, starts)[held] for extreme in (np.fmin, np.fmax))
        middles = edges[:-1] + np.diff(edges) / 2
        axes.vlines(middles[held], low, high, color=BLUE, lw=0.8, capstyle="projecting")


def _dots(axes: "Axes", x: NDArray[Any], y: Floats, *ranked: Floats) -> None:
    """A crowd of points is faint, so the rows at either end of each of `ranked` are made bold."""
    points(axes, *_thinned(x, y))
    known = np.flatnonzero(~np.isnan(ranked).any(axis=0))
    if len(known) > 100 * _BOLD:
        ends = [np.argpartition(each[known], [_BOLD, -_BOLD]) for each in ranked]
        rows = known[np.concatenate([[*order[:_BOLD], *order[-_BOLD:]] for order in ends])]
        points(axes, x[rows], y[rows], ms=2.8, alpha=1)


def _thinned(x: NDArray[Any], y: Floats, most: int = 6) -> tuple[NDArray[Any], Floats]:
    """No more than a few points in each cell of a fine grid, so that no outlier goes."""
    along = x.astype(np.int64) if x.dtype.kind == "M" else x
    known = np.flatnonzero(~np.isnan(y) & ~np.isnan(along))
    if len(known) <= _MANY:
        return x[known], y[known]
    cells = np.zeros(len(known), np.int64)
    for halves in (along[known] / 2, y[known] / 2):
        shares = (halves - halves.min()) / (np.ptp(halves) or 1)
        cells = cells * (_CELLS + 1) + (shares * _CELLS).astype(np.int64)
    # Each round keeps one point of every cell from among its own share of the rows.
    kept = np.full((most, (_CELLS + 1) ** 2), -1)
    kept[np.arange(len(known)) % most, cells] = known
    chosen = kept[kept >= 0]
    return x[chosen], y[chosen]


def _shade_gaps(
    axes: "Axes", x: NDArray[Any], missing: Bools, spans: NDArray[Any] | None, *, joined: bool
) -> bool:
    """Shade each pixel's width by the share of it that is missing, or that no row covers."""
    if x[0] == x[-1]:
        return False
    along = (x - x[0]) / (x[-1] - x[0])
    edges = np.linspace(0, 1, _BINS + 1)
    # A row stands for the stretch up to half way to its neighbours.
    bounds = np.r_[0, (along[1:] + along[:-1]) / 2, 1]
    lost = np.diff(np.interp(edges, bounds, np.r_[0, np.cumsum(np.diff(bounds) * missing)]))
    if joined:
        steps = np.diff(along)
        usual = np.median(steps[:: max(1, len(steps) // 1000)])
        # Where the step itself changes, a row's neighbours tell.
        beside = np.maximum(np.minimum(np.r_[steps[1:], usual], np.r_[usual, steps[:-1]]), usual)
        absent = np.where(steps > 1.5 * beside, steps - beside, 0)
        lost += np.diff(np.interp(edges, along, np.r_[0, np.cumsum(absent)]))
    elif spans is not None and len(spans) > 1:
        ends = (spans.ravel() - x[0]) / (x[-1] - x[0])
        outages = np.diff(ends) * (np.arange(len(ends) - 1) % 2)
        lost += np.diff(np.interp(edges, ends, np.r_[0, np.cumsum(outages)]))
    shares = np.clip(lost * _BINS, 0, 1)
    shaded = np.flatnonzero(shares > 1e-6)
    if len(shaded):
        from matplotlib.colors import to_rgba_array

        places = x[0] + edges * (x[-1] - x[0])
        bars = [(places[i], places[i + 1] - places[i]) for i in shaded]
        colours = to_rgba_array(["#C8C8C8"] * len(shaded), np.maximum(shares[shaded], 0.15) * 0.6)
        across = axes.get_xaxis_transform()
        axes.broken_barh(bars, (0, 1), transform=across, color=colours, lw=0, zorder=0, aa=False)
    return bool(len(shaded))


def _mark_flagged(axes: "Axes", look: Look, column: Column, x: NDArray[Any], rows: slice) -> bool:
    marked = False
    for fault in look.dataset.reading.faults:
        first, stop = max(fault.first_row - 1, rows.start), min(fault.last_row, rows.stop)
        if fault.column != column.name or first >= stop:
            continue
        marked = True
        axes.axvspan(x[first], x[stop - 1], color=RED, alpha=0.2, lw=1.5, zorder=1)
        # However short the stretch and however dense the series, this shows.
        along_the_top: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(x[[first, stop - 1]], [1, 1], color=RED, lw=4, marker="s", **along_the_top)
        if stop - first <= 20:
            axes.plot(x[first:stop], column.values[first:stop], "o", mfc="none", mec=RED, ms=6)
    return marked


def _values(look: Look, table: Table) -> dict[str, Floats]:
    rows = _axis(look, table)[1]
    return {column.name: column.values[rows] for column in table.columns}


def _scatter(
    look: Look,
    load: Callable[[], Table],
    pairs: list[tuple[str, str]],
    across: int,
    canvas: "Canvas",
) -> None:
    values = _values(look, load())
    for axes, (x, y) in zip(panels(canvas, len(pairs), across), pairs, strict=True):
        _dots(axes, values[x], values[y], values[x], values[y])
        axes.set(xlabel=label(x, look.units), ylabel=label(y, look.units))
        if len(pairs) == 1 and not look.narrow:
            axes.set_box_aspect(0.75)


def _roses(look: Look) -> list[tuple[str, str | None]]:
    """Each direction, with the column whose direction it seems to be."""
    roles, sites = look.roles, {column.name: column.site for column in look.dataset.columns}

    def owner(direction: str) -> str | None:
        of_wind = "wind" in direction.lower() or direction.lower() in ("wd", "wdir", "dd")
        wanted = "hs" if roles[direction] == "wave_direction" else "wind" if of_wind else None
        likely = (name for name, role in roles.items() if role == wanted)
        return next((name for name in likely if sites[name] == sites[direction]), None)

    return [(name, owner(name)) for name, role in roles.items() if role in DIRECTIONS][:_MOST_ROSES]


def _draw_roses(
    look: Look, load: Callable[[], Table], roses: list[tuple[str, str | None]], canvas: "Canvas"
) -> None:
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    values = _values(look, load())
    grid: list[Any] = panels(
        canvas, len(roses), 1 if look.narrow else 2, subplot_kw={"projection": "polar"}
    )
    for axes, (name, size) in zip(grid, roses, strict=True):
        sizes = values[size] if size else np.zeros(len(values[name]))
        known = (np.abs(values[name]) <= 360) & ~np.isnan(sizes)
        count = _petals(values[name][known])
        width = 2 * np.pi / count
        petals = np.floor(np.radians(values[name][known]) / width + 0.5).astype(int) % count
        limits: Floats = np.empty(0)
        if size and known.any():
            ends = np.quantile(sizes[known], [0, 0.99])
            limits = np.asarray(MaxNLocator(5).tick_values(*ends))[1:-1]
        classes = np.searchsorted(limits, sizes[known], "right")
        counts = np.bincount(classes * count + petals, minlength=(len(limits) + 1) * count)
        shares = counts.reshape(-1, count) / max(len(petals), 1)
        colours = colormaps["YlGnBu"](np.linspace(0.25, 1, len(shares))) if size else [BLUE]
        below = np.cumsum(shares, axis=0) - shares
        for share, base, colour, words in zip(
            shares, below, colours, _classes(limits), strict=True
        ):
            axes.bar(width * np.arange(count), share, 0.9 * width, base, color=colour, label=words)
        axes.set(theta_zero_location="N", theta_direction=-1, axisbelow=False)
        axes.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
        axes.yaxis.set(major_locator=MaxNLocator(4), major_formatter=PercentFormatter(1, 0))
        axes.set_rlabel_position(360 / count * int(shares.sum(axis=0).argmin()))
        axes.tick_params(axis="y", labelsize=7.5, labelcolor=INK)
        axes.set_title(label(name), loc="center")
        if size:
            axes.legend(
                title=label(size, look.units), loc="upper center", bbox_to_anchor=(0.5, -0.11),
                ncols=3, columnspacing=1, handlelength=1,
            )  # fmt: skip


def _petals(directions: Floats) -> int:
    """So many that each holds as many of the steps to which directions are rounded."""
    steps = ((8, 45), (16, 22.5))
    return next((n for n, step in steps if (np.abs((directions + 1) % step - 1) < 0.6).all()), 12)


def _classes(limits: Floats) -> list[str]:
    if not len(limits):
        return ["all"]
    between = (f"{low:g}–{high:g}" for low, high in pairwise(limits))
    return [f"<{limits[0]:g}", *between, f"≥{limits[-1]:g}"]


def _sites(look: Look, canvas: "Canvas") -> None:
    placed = sorted(
        (each for each in look.dataset.columns if each.site), key=lambda c: role_of(c) not in SIZES
    )
    at_each_site = {repr(column.site): column for column in reversed(placed)}
    first = list(at_each_site.values())[::-1]
    found = places_of({column.name: column.site for column in first})
    assert found is not None
    units = {column.unit for column in first}
    title = label("greatest value", {"greatest value": units.pop() if len(units) == 1 else None})
    greatest = np.array([column.max for column in first], np.float64)
    names = [column.name for column in first]
    site_map(canvas.subplots(), names, found[0], greatest, title, geographic=found[1])
