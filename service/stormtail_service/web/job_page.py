"""A job's page: its progress, and then its answer, warnings, tables and figures."""

from typing import Any

from stormtail_service.analyses.fits import FIT_KINDS
from stormtail_service.analyses.registry import ANALYSES, finished
from stormtail_service.settings import Settings
from stormtail_service.store import jobs
from stormtail_service.store.database import Database
from stormtail_service.store.documents import STUDIES
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.curl import repeat
from stormtail_service.web.history import history
from stormtail_service.web.lists import Shelf, title_of
from stormtail_service.web.report_settings import value_in_words
from stormtail_service.web.tables import shown
from stormtail_service.web.visit import Visit

_MOST_TABLES = 8
_FROM_A_FIT = ("predictions", "failure-probability", "simulations")


def page(_: Settings, database: Database, owner: str, id: str, visit: Visit) -> bytes:
    job, shelf = jobs.get(database, owner, id), Shelf(database, owner)
    study = job.request_as(ANALYSES[STUDIES].request) if job.kind == STUDIES else None
    return visit.fill(
        "study.html" if study else "job.html",
        job=job,
        title=title_of(job),
        shelf=shelf,
        study=study,
        steps=shelf.steps_of(job),
        repeat=repeat(job, visit.address, keyed=visit.signed_in is not None),
        **(_results(job) if job.status == "successful" else {}),
    ).encode()


def _results(job: StoredJob) -> dict[str, Any]:
    # These import matplotlib, which is slow.
    from stormtail_service.web.report_parts import steps_of
    from stormtail_service.web.report_warnings import answered

    main_steps = [part for part in steps_of(job) if part.variant is None]
    analysis, done = ANALYSES[job.kind], finished(job)
    sheets = list(analysis.tables(done))
    most = 0 if job.kind == STUDIES else 1 if job.is_large() else _MOST_TABLES
    main = [sheet for sheet in sheets[:most] if sheet.in_report]
    return {
        "request": done.request,
        "result": done.result,
        "doubts": answered(job, history(job), main_steps),
        "figures": list(analysis.figures(done)),
        "sheets": sheets,
        "main_tables": [shown(sheet, done.result.units, folded=False) for sheet in main],
        "in_words": lambda value: value_in_words(value, {}),
        "sequels": _FROM_A_FIT if job.kind in FIT_KINDS else (),
    }
