"""A job as one HTML file that needs nothing else."""

import base64

from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.registry import ANALYSES, finished
from stormtail_service.analyses.rendering import render
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.curl import repeat
from stormtail_service.web.history import history, selection
from stormtail_service.web.tables import shown
from stormtail_service.web.templating import fill

_MOST_FIGURES = 24


def render_report(job: StoredJob) -> str:
    analysis, done, past = ANALYSES[job.kind], finished(job), history(job)
    figures, sheets = list(analysis.figures(done)), list(analysis.tables(done))
    jobs = [*(step.job for step in past.steps if step.job), job]
    return fill(
        "report.html",
        job=job,
        request=done.request,
        result=done.result,
        history=past,
        selection=selection(job),
        figures=[(figure, _embedded(figure)) for figure in figures[:_MOST_FIGURES]],
        other_figures=figures[_MOST_FIGURES:],
        tables=[shown(sheet, done.result.units) for sheet in sheets if sheet.in_report],
        other_tables=[sheet for sheet in sheets if not sheet.in_report],
        method=analysis.method(done),
        repeats=[(each, repeat(each)) for each in jobs],
    )


def _embedded(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render(figure, "svg")).decode()
