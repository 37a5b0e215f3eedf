"""Settle a figure's layout, with its titles, labels and legends made to fit where they stand."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from stormtail_service.analyses.drawing import shortened

_MOST_LINES, _NARROWEST, _MOST_ROUNDS = 3, 8, 4
_LONGEST_TICK, _LONGEST_LEGEND_TITLE = 32, 24
# How far, in inches, a title or label may reach past its axes.
_OVERHANG = 0.25
# An SVG is lettered in the reader's font, which may be a little wider.
_SHARE_OF_FIGURE = 0.96


def lay_out(canvas: Canvas) -> None:
    """matplotlib makes room for the height of a title or label, and lets its width run off."""
    FigureCanvasAgg(canvas)
    width, height = _SHARE_OF_FIGURE * np.array(canvas.bbox.size)
    for legend in canvas.legends:
        _fit_legend(legend, width)
    for text in canvas.texts:
        _fit(text, text.get_text(), height if _is_upright(text) else width)
    for axes in canvas.axes:
        _shorten_ticks(axes.xaxis)
        _shorten_ticks(axes.yaxis)
        if inside := axes.get_legend():
            _fit_legend(inside, 0.9 * axes.bbox.width)
    engine: Any = canvas.get_layout_engine()
    engine.execute(canvas)
    words = {text: text.get_text() for text, _ in _beside_axes(canvas)}
    # More lines leave smaller axes, and so less room for each line.
    for _ in range(_MOST_ROUNDS):
        if not [text for text, room in _beside_axes(canvas) if _fit(text, words[text], room)]:
            break
        engine.execute(canvas)
    # Saving would otherwise work all this out again.
    canvas.set_layout_engine(None)


def _beside_axes(canvas: Canvas) -> Iterator[tuple[Text, float]]:
    """Each title and axis label, with the pixels that it may take."""
    for axes in canvas.axes:
        box = axes.get_position(original=True).transformed(canvas.transFigure)
        width, height = np.array(box.size) + _OVERHANG * canvas.dpi
        titles = [t for t in axes.get_children() if isinstance(t, Text) and t not in axes.texts]
        yield from ((title, min(width, canvas.bbox.width - axes.bbox.x0)) for title in titles)
        middle = axes.bbox.get_points().mean(axis=0)
        across, up = 2 * _SHARE_OF_FIGURE * np.minimum(middle, canvas.bbox.size - middle)
        yield axes.xaxis.label, min(width, across)
        yield axes.yaxis.label, min(height, up)


def _is_upright(text: Text) -> bool:
    return bool(text.get_rotation() % 180 == 90)


def _length(text: Text) -> float:
    box = text.get_window_extent()
    return float(box.height if _is_upright(text) else box.width)


def _fit(text: Text, words: str, room: float) -> bool:
    """Wrap the text, and shorten it if that is not enough. Whether it had to change."""
    if not words or (length := _length(text)) <= room:
        return False
    characters = int(max(map(len, text.get_text().split("\n"))) * room / length) + 1
    while True:
        text.set_text(_wrapped(words, max(characters, _NARROWEST)))
        if characters <= _NARROWEST or _length(text) <= room:
            return True
        characters -= 2


def _wrapped(words: str, characters: int) -> str:
    lines = textwrap.wrap(words, characters)
    if len(lines) > _MOST_LINES:
        # As in any shortened name, both ends stay.
        ending = textwrap.wrap(" ".join(words.split())[::-1], characters - 1)[0][::-1]
        lines = [lines[0], f"…{ending}"]
    return "\n".join(lines)


def _fit_legend(legend: Legend, room: float) -> None:
    title = legend.get_title()
    title.set_text(_wrapped(title.get_text(), _LONGEST_LEGEND_TITLE))
    entries = {text: text.get_text() for text in legend.get_texts()}
    characters = max(map(len, entries.values()), default=0)
    while characters > _NARROWEST and legend.get_window_extent().width > room:
        characters = max(int(0.85 * characters), _NARROWEST)
        for text, words in entries.items():
            text.set_text(_wrapped(words, characters))


def _shorten_ticks(axis: Axis) -> None:
    """Only names are long, and they stand at ticks that were set by hand."""
    if not isinstance(axis.get_major_locator(), FixedLocator):
        return
    names = axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
    if any(len(name) > _LONGEST_TICK and "\n" not in name for name in names):
        axis.set_ticklabels([shortened(name, _LONGEST_TICK) for name in _distinct_parts(names)])


def _distinct_parts(names: Sequence[str]) -> list[str]:
    """Without the words with which they all begin."""
    words = [name.split(" ") for name in names]
    # The last word always stays.
    heads = zip(*(each[:-1] for each in words), strict=False)
    shared = len(list(itertools.takewhile(lambda found: len(set(found)) == 1, heads)))
    if len(names) == 1 or not shared:
        return list(names)
    return [" ".join(["…", *each[shared:]]) for each in words]
