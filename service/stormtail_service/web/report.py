"""A job as one HTML file that needs nothing else."""

import itertools
from typing import Any

from stormtail_service.analyses.drawing import shortened
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.store.documents import STUDIES
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.curl import repeat
from stormtail_service.web.history import History, history, selection
from stormtail_service.web.report_parts import (
    Draw,
    Part,
    draw_svg,
    names_in,
    references,
    settings_of,
)
from stormtail_service.web.report_study import study_contents
from stormtail_service.web.report_warnings import answered
from stormtail_service.web.templating import fill

# The labels that fill in who is to sign.
_SIGNERS = {"prepared_by": "Prepared by", "checked_by": "Checked by", "approved_by": "Approved by"}
_LONGEST_FOOTER_NAME = 60


def render_report(job: StoredJob, draw: Draw = draw_svg) -> str:
    past = history(job)
    if job.kind == STUDIES:
        template, contents = "report_study.html", study_contents(job, past, draw)
    else:
        template, contents = "report_job.html", _one_job(job, past, draw)
    footer = f"{shortened(job.name, _LONGEST_FOOTER_NAME)} · " if job.name else ""
    return fill(
        template,
        job=job,
        history=past,
        labels={key: value for key, value in job.labels.items() if key not in _SIGNERS},
        signers={role: job.labels.get(key, "") for key, role in _SIGNERS.items()},
        footer=_css_text(f"{footer}stormtail job {job.id}"),
        next_figure=itertools.count(1).__next__,
        next_table=itertools.count(1).__next__,
        **contents,
    )


def _one_job(job: StoredJob, past: History, draw: Draw) -> dict[str, Any]:
    part, earlier = Part(job), [step.job for step in past.steps if step.job]
    names = names_in(job, past)
    return {
        "title": ANALYSES[job.kind].title,
        "part": part,
        "exhibits": part.exhibits(draw),
        "doubts": answered(job, past),
        "selection": selection(job),
        "settings": {each.id: settings_of(each, names) for each in [*earlier, job]},
        "references": references([part.method]),
        "repeats": [(each, repeat(each)) for each in [*earlier, job]],
    }


def _css_text(text: str) -> str:
    """HTML's escapes mean nothing within a style sheet, which has its own."""
    return "".join(c if c.isascii() and c.isalnum() else f"\\{ord(c):06x}" for c in text)
