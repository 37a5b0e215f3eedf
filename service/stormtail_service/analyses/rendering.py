"""A figure as SVG or PNG."""

import io
import math
import threading
import warnings
from typing import Any, Literal

import matplotlib
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import FuncFormatter, LogFormatter, NullFormatter

from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import COLOURS, GREY, INK, PALE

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
# matplotlib's settings are global.
_ONE_AT_A_TIME = threading.Lock()


def render(figure: Figure, format: Literal["svg", "png"]) -> bytes:
    with _ONE_AT_A_TIME, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        canvas = Canvas(figsize=figure.inches, layout="constrained")
        figure.draw(canvas)
        _plain_log_ticks(canvas)
        image = io.BytesIO()
        canvas.savefig(image, format=format, dpi=150, metadata=_METADATA[format])
    return image.getvalue()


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
