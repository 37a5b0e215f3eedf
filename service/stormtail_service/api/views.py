"""What is made from a stored job when asked for. Each may run in a process of its own."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal, TypeVar

from stormtail_service.analyses.contract import Figure, Sheet
from stormtail_service.analyses.registry import ANALYSES, finished
from stormtail_service.export.rows import csv_text
from stormtail_service.problems import NotFoundError
from stormtail_service.settings import Settings
from stormtail_service.store import jobs
from stormtail_service.store.database import Database

N = TypeVar("N", Figure, Sheet)


def figure(
    _: Settings, database: Database, owner: str, id: str, name: str, format: Literal["svg", "png"]
) -> bytes:
    from stormtail_service.analyses.rendering import render  # matplotlib is slow to import

    job = jobs.get(database, owner, id)
    return render(_named("figure", name, ANALYSES[job.kind].figures(finished(job))), format)


def table(_: Settings, database: Database, owner: str, id: str, name: str) -> bytes:
    job = jobs.get(database, owner, id)
    sheet = _named("table", name, ANALYSES[job.kind].tables(finished(job)))
    return csv_text(sheet.header, sheet.rows()).encode()


def report(_: Settings, database: Database, owner: str, id: str) -> bytes:
    from stormtail_service.web.report import render_report

    return render_report(jobs.get(database, owner, id)).encode()


def workbook(_: Settings, database: Database, owner: str, id: str, path: Path) -> None:
    from stormtail_service.bundle.workbook import write_tables

    write_tables(jobs.get(database, owner, id), path, path.parent)


def bundle(_: Settings, database: Database, owner: str, id: str, path: Path) -> None:
    from stormtail_service.bundle.archive import write_bundle

    write_bundle(jobs.get(database, owner, id), path, path.parent)


def _named(what: str, name: str, choices: Iterable[N]) -> N:
    by_name = {choice.name: choice for choice in choices}
    if name not in by_name:
        known = ", ".join(by_name) or "none"
        raise NotFoundError(f"{what}_not_found", f"This job has no such {what}. It has: {known}.")
    return by_name[name]
