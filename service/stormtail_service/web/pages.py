"""The pages. They only show; their script changes things through the /v1 routes."""

from dataclasses import dataclass
from typing import Any

from stormtail_service.analyses.registry import ANALYSES, finished
from stormtail_service.store import datasets, jobs
from stormtail_service.store.database import Database
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.curl import repeat
from stormtail_service.web.forms import FORMS, PREDICTIONS, completed
from stormtail_service.web.history import History, history
from stormtail_service.web.tables import shown
from stormtail_service.web.templating import fill

_LISTED = 20
# Storms do not come twice a day.
_ROWS_A_YEAR_OF_A_SERIES = 730


@dataclass(frozen=True)
class Pages:
    """`address` is the service's as the visitor reached it; `keyed`, whether it needs a key."""

    database: Database
    owner: str
    address: str
    keyed: bool

    def home(self, datasets_before: str | None, jobs_before: str | None) -> str:
        return self._fill(
            "home.html",
            datasets=datasets.page(self.database, self.owner, _LISTED + 1, datasets_before),
            jobs=jobs.page(self.database, self.owner, _LISTED + 1, jobs_before),
        )

    def dataset(self, id: str, kind: str | None, jobs_before: str | None) -> str:
        dataset = datasets.get(self.database, self.owner, id)
        is_series = bool(dataset.time) and (dataset.events_per_year or 0) > _ROWS_A_YEAR_OF_A_SERIES
        if kind not in FORMS:
            single = len(dataset.columns) == 1
            kind = "storm-peaks" if is_series else "margins" if single else "diagnostics"
        return self._fill(
            "dataset.html",
            dataset=dataset,
            is_series=is_series,
            kinds=list(FORMS),
            kind=kind,
            fields=list(completed(kind, FORMS[kind], has_rate=bool(dataset.events_per_year))),
            jobs=jobs.page(self.database, self.owner, _LISTED + 1, jobs_before, dataset=id),
        )

    def job(self, id: str) -> str:
        job = jobs.get(self.database, self.owner, id)
        past = history(job)
        return self._fill(
            "job.html",
            job=job,
            history=past,
            repeat=repeat(job, self.address, keyed=self.keyed),
            **(_results(job, past) if job.status == "successful" else {}),
        )

    def missing(self) -> str:
        return self._fill("missing.html")

    def _fill(self, template: str, **values: Any) -> str:
        return fill(template, keyed=self.keyed, listed=_LISTED, **values)


def _results(job: StoredJob, past: History) -> dict[str, Any]:
    analysis, done = ANALYSES[job.kind], finished(job)
    sheets = list(analysis.tables(done))
    main = [
        shown(sheet, done.result.units, folded=False) for sheet in sheets[:1] if sheet.in_report
    ]
    fields, fitted = [], []
    if job.kind in PREDICTIONS:
        analysed, fitted = past.origins[0].dataset, done.request.data.columns or done.result.units
        stated = done.request.data.events_per_year
        has_rate = bool(stated or (analysed and analysed.events_per_year))
        fields = list(completed("predictions", PREDICTIONS[job.kind], has_rate=has_rate))
    return {
        "request": done.request,
        "result": done.result,
        "figures": list(analysis.figures(done)),
        "sheets": sheets,
        "main_tables": main,
        "fields": fields,
        "fitted": fitted,
        "given": done.request.given if job.kind == "conditional-extremes" else None,
    }
