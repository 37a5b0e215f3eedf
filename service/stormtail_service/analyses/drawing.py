"""The one style of every figure: the Okabe-Ito colours, and marks that recur."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from stormtail.base.arrays import Floats
from stormtail.base.results import Estimate
from stormtail.margins.results import Band

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
INK, GREY, PALE = "#222222", "#808080", "#D9D9D9"

# Past this many marks an SVG holds them as one picture, to stay small.
_MOST_VECTOR_MARKS = 1500
_LONGEST_NAME, _LONGEST_UNIT = 96, 32


def label(
    name: str, units: Mapping[str, str | None] | None = None, most: int = _LONGEST_NAME
) -> str:
    """A column's name in so many characters, with its unit. Rendering wraps what is too wide."""
    unit = (units or {}).get(name)
    return shortened(name, most) + (f" ({shortened(unit, _LONGEST_UNIT)})" if unit else "")


def shortened(text: str, most: int) -> str:
    """The middle goes, since long names tend to differ at one end or the other."""
    # Control characters are not allowed in SVG.
    text = "".join(character if character.isprintable() else " " for character in text)
    if len(text) <= most:
        return text
    return f"{text[: (most - 1) // 2].rstrip()}…{text[len(text) - most // 2 :].lstrip()}"


def numbers(values: Sequence[float | None]) -> Floats:
    """Nulls become NaN, which is not drawn."""
    return np.array(values, dtype=np.float64)


def unpack(estimates: Sequence[Estimate] | Band) -> tuple[Floats, Floats, Floats]:
    """Values, lower limits and upper limits."""
    if isinstance(estimates, Band):
        return estimates.value, estimates.lower, estimates.upper
    table = np.array([(e.value, e.lower, e.upper) for e in estimates], np.float64).reshape(-1, 3)
    return table[:, 0], table[:, 1], table[:, 2]


def band(
    axes: "Axes",
    x: ArrayLike,
    estimates: Sequence[Estimate] | Band,
    colour: str = BLUE,
    **line: Any,
) -> None:
    """A line within its shaded interval."""
    value, lower, upper = unpack(estimates)
    axes.fill_between(np.asarray(x, float), lower, upper, color=colour, alpha=0.18, linewidth=0)
    axes.plot(np.asarray(x, float), value, color=colour, **line)


def whiskers(
    axes: "Axes",
    x: ArrayLike,
    estimates: Sequence[Estimate] | Band,
    colour: str = BLUE,
    **marks: Any,
) -> None:
    """Points with their intervals, which need not hold the point."""
    value, lower, upper = unpack(estimates)
    axes.vlines(np.asarray(x, float), lower, upper, color=colour, linewidth=1.1)
    style: dict[str, Any] = {"marker": "o", "ls": "", "color": colour}
    axes.plot(np.asarray(x, float), value, **(style | marks))


def points(axes: "Axes", x: ArrayLike, y: ArrayLike, colour: str = BLUE, **marks: Any) -> None:
    """A scatter that stays legible and small however many points it has."""
    count = np.size(x)
    size, alpha = (4.5, 0.9) if count < 200 else (3, 0.55) if count < 3000 else (1.8, 0.35)
    style: dict[str, Any] = {"marker": "o", "ls": "", "ms": size, "mew": 0}
    style |= {"alpha": alpha, "color": colour}
    axes.plot(
        np.asarray(x), np.asarray(y), rasterized=count > _MOST_VECTOR_MARKS, **(style | marks)
    )


def panels(canvas: "Canvas", count: int, columns: int = 2, **shared: Any) -> list["Axes"]:
    """That many axes on a grid."""
    columns = min(columns, count)
    grid = list(canvas.subplots(-(-count // columns), columns, squeeze=False, **shared).flat)
    for spare in grid[count:]:
        spare.remove()
    return grid[:count]


def cells(estimate: Estimate | None) -> list[float | None]:
    """An estimate as three cells of a table, under `headings`."""
    return [estimate.value, estimate.lower, estimate.upper] if estimate else [None] * 3


def headings(*names: str) -> list[str]:
    return [f"{name}{part}" for name in names for part in ("", "_lower", "_upper")]
