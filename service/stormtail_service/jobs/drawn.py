"""Importing this readies a process to draw, so that its forks need not."""

import gc
import importlib

from matplotlib.figure import Figure as Canvas

from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.rendering import render

for _name in ("report", "pages"):
    importlib.import_module(f"stormtail_service.web.{_name}")


def _draw(canvas: Canvas) -> None:
    canvas.subplots().plot([0, 1], label="line")
    canvas.legend()


_figure = Figure("warm", "", _draw)
render(_figure, "svg")
render(_figure, "png")
gc.freeze()
