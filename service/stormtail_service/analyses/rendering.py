"""A figure as SVG or PNG."""

import io
import math
import threading
import warnings
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter

from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import COLOURS, GREY, INK, PALE
from stormtail_service.analyses.lettering import lay_out

_STYLE: dict[Any, Any] = {
    # A `$` in a column's name is text.
    "text.parse_math": False,
    "font.size": 9,
    "text.color": INK,
    "axes.prop_cycle": f"cycler('color', {list(COLOURS)})",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.5,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "figure.titlesize": 10,
    "figure.labelsize": 9,
    "image.cmap": "viridis",
    "date.converter": "concise",
    "agg.path.chunksize": 10_000,
    "svg.fonttype": "none",
    "svg.hashsalt": "stormtail",
}
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_METADATA: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "png": {"Software": None},
}
_DPI = 150
# Past these, an SVG holds a picture in place of the shapes.
_MOST_MARKS, _MOST_VERTICES = 5000, 50_000
_NOTHING = (None, "None", "none", "", " ")
# matplotlib's settings are global.
_ONE_AT_A_TIME = threading.Lock()


def render(figure: Figure, format: Literal["svg", "png"]) -> bytes:
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        canvas = Canvas(figsize=figure.inches, dpi=_DPI, layout="constrained")
        figure.draw(canvas)
        _plain_log_ticks(canvas)
        for axes in canvas.axes:
            _lighten(axes)
        lay_out(canvas)
        image = io.BytesIO()
        canvas.savefig(image, format=format, dpi=_DPI, metadata=_METADATA[format])
    return image.getvalue()


def _lighten(axes: Axes) -> None:
    """Keep the time and size of a figure within bounds, however much was drawn in it."""
    for line in axes.lines:
        count, marked = np.size(line.get_xdata()), line.get_marker() not in _NOTHING
        if count > _MOST_MARKS and marked and line.get_linestyle() in _NOTHING:
            _drop_hidden_marks(axes, line)
        if count > (_MOST_MARKS if marked else _MOST_VERTICES):
            line.set_rasterized(True)
    for group in axes.collections:
        paths = group.get_paths()
        marks = max(len(paths), len(np.asarray(group.get_offsets())))
        if marks > _MOST_MARKS or sum(map(len, paths)) > _MOST_VERTICES:
            group.set_rasterized(True)


def _drop_hidden_marks(axes: Axes, line: Line2D) -> None:
    """Keep, in each pixel, no more marks than it takes to reach full colour. No outlier goes."""
    axes.get_xlim(), axes.get_ylim()  # settles the limits while all the points are there
    places = np.asarray(line.get_xydata())
    with np.errstate(all="ignore"):
        shares = (line.get_transform() - axes.transAxes).transform(places)
    shown = np.flatnonzero(np.isfinite(shares).all(axis=1))
    # The layout is not settled yet, so take the axes to fill the figure.
    canvas: Any = axes.figure
    pixels = np.floor(np.clip(shares[shown], -1, 2) * canvas.get_size_inches() * _DPI)
    cells = pixels @ [2**20, 1]
    order = np.argsort(cells, kind="stable")
    ranks = np.arange(len(order)) - np.searchsorted(cells[order], cells[order])
    alpha = min(line.get_alpha() or to_rgba(line.get_markerfacecolor())[3] or 1, 0.99)
    enough = math.ceil(math.log(1 / 255) / math.log1p(-alpha))
    line.set_data(*places[shown[np.sort(order[ranks < enough])]].T)


def _plain_log_ticks(canvas: Canvas) -> None:
    """The usual labels of a log axis are math text, which is turned off."""
    for axes in canvas.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatter):
                low, high = sorted(axis.get_view_interval())
                powers = low < 1e-3 or high > 2e5
                axis.set_major_formatter(FuncFormatter(_power if powers else _plain))
                minor = FuncFormatter(_power_of_few if powers else _plain_of_few)
                axis.set_minor_formatter(minor if high < 30 * low else NullFormatter())
            elif isinstance(axis.get_minor_formatter(), LogFormatter):
                axis.set_minor_formatter(NullFormatter())


def _plain(value: float, _: object = None) -> str:
    return f"{value:,g}"


def _power(value: float, _: object = None) -> str:
    if value <= 0:
        return _plain(value)
    exponent = math.floor(math.log10(value) + 1e-9)
    lead = f"{value / 10**exponent:.3g}"
    return ("" if lead == "1" else f"{lead}×") + "10" + str(exponent).translate(_SUPERSCRIPT)


def _plain_of_few(value: float, _: object) -> str:
    return _plain(value) if f"{value:.0e}"[0] in "25" else ""


def _power_of_few(value: float, _: object) -> str:
    return _power(value) if f"{value:.0e}"[0] in "25" else ""
