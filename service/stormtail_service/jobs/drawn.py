"""Importing this has a process readied to draw, so that its forks need not."""

from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from stormtail_service.analyses.contract import Figure
from stormtail_service.jobs.preloading import preload

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


def _draw(canvas: "Canvas") -> None:
    canvas.subplots().plot([0, 1], label="line")
    canvas.legend()


def _draw_once() -> None:
    from stormtail_service.analyses.rendering import render

    render(Figure("warm", "", _draw), "svg")
    render(Figure("warm", "", _draw), "png")


_MODULES = ("analyses.rendering", "web.report", "web.dataset_page", "web.job_page")
preload(*(partial(import_module, f"stormtail_service.{name}") for name in _MODULES), _draw_once)
