"""One job's share of a report: its figures, tables, settings and method."""

import base64
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from stormtail_service.analyses.contract import Figure, Finished, Method, Sheet
from stormtail_service.analyses.registry import ANALYSES, finished
from stormtail_service.analyses.rendering import render
from stormtail_service.export.names import safe_name
from stormtail_service.store import jobs, steps
from stormtail_service.store.documents import STUDIES
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.history import History
from stormtail_service.web.report_settings import Setting, in_words
from stormtail_service.web.tables import Shown, shown

_MOST_FIGURES = 24

# A job's figure as SVG. A bundle passes one that keeps what it has drawn.
Draw = Callable[[StoredJob, Figure], bytes]


def draw_svg(_: StoredJob, figure: Figure) -> bytes:
    return render(figure, "svg")


@dataclass(frozen=True)
class Exhibits:
    """What is printed, and the names of what is not."""

    figures: list[tuple[Figure, str]]
    """Each with its image as a data URL."""
    other_figures: list[str]
    tables: list[Shown]
    other_tables: list[str]


@dataclass(frozen=True)
class Part:
    job: StoredJob
    step: str | None = None
    """Its name in a study."""
    number: int = 0
    """Its place there, from 1."""
    variant: str | None = None
    """The sensitivity case that it belongs to."""

    @cached_property
    def done(self) -> Finished[Any, Any]:
        return finished(self.job)

    def afresh(self) -> Self:
        """A copy to read and drop, so that a study's results are not all in memory at once."""
        return replace(self, job=replace(self.job))

    @property
    def folder(self) -> str:
        """Where a bundle has its files."""
        return f"steps/{self.number:02d}-{safe_name(self.step)}/" if self.step else ""

    @cached_property
    def figures(self) -> list[Figure]:
        return list(ANALYSES[self.job.kind].figures(self.done))

    @cached_property
    def sheets(self) -> list[Sheet]:
        return list(ANALYSES[self.job.kind].tables(self.done))

    @cached_property
    def method(self) -> Method:
        return ANALYSES[self.job.kind].method(self.done)

    def exhibits(
        self,
        draw: Draw,
        figures: Iterable[Figure] | None = None,
        sheets: Iterable[Sheet] | None = None,
    ) -> Exhibits:
        """By default, all that a report has room for."""
        drawn = self.figures[:_MOST_FIGURES] if figures is None else list(figures)
        printed = [s for s in self.sheets if s.in_report] if sheets is None else list(sheets)
        return Exhibits(
            [(figure, _data_url(draw(self.job, figure))) for figure in drawn],
            [figure.name for figure in self.figures if figure not in drawn],
            [shown(sheet, self.done.result.units) for sheet in printed],
            [sheet.name for sheet in self.sheets if sheet not in printed],
        )


def steps_of(job: StoredJob) -> list[Part]:
    """Those steps of a study that have a result. Any other job has none."""
    if job.kind != STUDIES:
        return []
    return [
        Part(jobs.get(job.database, job.owner, step.job), step.name, number, step.variant)
        for number, step in enumerate(steps.of_study(job.database, job.id), 1)
        if step.job and step.status == "successful"
    ]


def names_in(job: StoredJob, past: History) -> dict[str, str]:
    """Words for the ids of the data and jobs on which a job rests."""
    names = {step.id: f"the {step.job.kind} job {step.id}" for step in past.steps if step.job}
    return names | {s.id: f"{s.name} ({s.id})" for s in job.provenance.lineage if s.name}


def settings_of(job: StoredJob, names: Mapping[str, str]) -> list[Setting]:
    return in_words(job.request_as(ANALYSES[job.kind].request), names, ("name", "labels"))


def references(methods: Iterable[Method]) -> list[str]:
    cited = {reference for method in methods for reference in method.references}
    return sorted(cited, key=str.casefold)


def _data_url(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()
