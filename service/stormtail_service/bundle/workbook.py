"""Every table of a job, or of a study and its steps, in one workbook."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.export.workbook import Listed, write_workbook
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.history import history
from stormtail_service.web.report_parts import Part, steps_of
from stormtail_service.web.report_warnings import answered


def write_tables(job: StoredJob, path: Path, scratch: Path) -> None:
    whole = Part(job)
    write_workbook(path, list(_facts(whole)), _tables(whole, steps_of(job)), scratch)


def _facts(whole: Part) -> Iterator[tuple[str, str]]:
    job, result = whole.job, whole.done.result
    if job.name:
        yield "Name", job.name
    yield "Analysis", ANALYSES[job.kind].title
    yield "Job", f"{job.id}, by stormtail {job.provenance.version}"
    yield from job.labels.items()
    yield "Summary", result.summary
    if units := [f"{name} in {unit}" for name, unit in result.units.items() if unit]:
        yield "Units", "; ".join(units)
    for source in job.provenance.lineage:
        what = "Synthetic data" if source.synthetic else "Data"
        yield what, f"{source.name or source.id}, SHA-256 {source.hash}"


def _tables(whole: Part, steps: Sequence[Part]) -> Iterator[Listed]:
    yield from _own(whole)
    doubts = answered(whole.job, history(whole.job), [s for s in steps if s.variant is None])
    rows = [[d.code, message, d.answer] for d in doubts for message in d.messages or [""]]
    caption = "The warnings, with the engineer's answers"
    yield Listed("", "warnings", caption, ["code", "warning", "answer"], lambda: rows)
    for step in steps:
        yield from _own(step.afresh())


def _own(part: Part) -> Iterator[Listed]:
    for sheet in part.sheets:
        yield Listed(part.step or "", sheet.name, sheet.caption, sheet.header, sheet.rows)
