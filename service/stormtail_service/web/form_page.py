"""The page of a form: for a new job, or filled in to change one and run it again."""

import json
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError

from stormtail_service.analyses.fits import FIT_KINDS
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.analyses.studies.templates import TEMPLATES
from stormtail_service.naming import unsigned
from stormtail_service.problems import NotFoundError
from stormtail_service.settings import Settings
from stormtail_service.shapes import LONGEST_NAME
from stormtail_service.store import datasets, jobs, steps
from stormtail_service.store.database import Database
from stormtail_service.store.documents import STUDIES, Dataset
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.fields import Field, Source, fields_of
from stormtail_service.web.forms import FILLED_IN, Section, request_model, sections
from stormtail_service.web.offers import MOST_CHOICES, Offer, dataset_choice, job_choice, stored
from stormtail_service.web.starts import start
from stormtail_service.web.visit import Visit

# Storms do not come twice a day.
_ROWS_A_YEAR_OF_A_SERIES = 730
_TAKE_A_SERIES = (
    "storm-peaks",
    "derived-series",
    "tides",
    "still-water-levels",
    "criteria",
    "long-term-response",
    "contours",
    *TEMPLATES,
)
_INLINE_VALUES = ("series", "time", "labels", "sites", "units")
_LONGEST_INLINE = 20_000


@dataclass(frozen=True)
class Form:
    sections: list[Section]
    start: dict[str, Any]
    offer: Offer = field(default_factory=Offer)
    revision: dict[str, Any] | None = None
    """What the script needs to tell a patch from the edited request."""
    refusal: str | None = None

    @property
    def setup(self) -> dict[str, Any]:
        return {
            "start": self.start,
            "fixed": {"template": self.start.get("template")},
            "columns": self.offer.as_json()["columns"],
            "sourceName": self.offer.name,
            "revision": self.revision,
            "refusal": self.refusal,
        }


def kinds_on_data() -> list[str]:
    return [
        kind
        for kind, analysis in ANALYSES.items()
        if kind != STUDIES and "data" in analysis.request.model_fields
    ]


def is_series(dataset: Dataset) -> bool:
    return bool(dataset.time) and (dataset.events_per_year or 0) > _ROWS_A_YEAR_OF_A_SERIES


def new(database: Database, owner: str, id: str | None, visit: Visit, form: str) -> str:
    title = _about(form).title
    takes_data = form in (*TEMPLATES, *kinds_on_data())
    dataset = datasets.get(database, owner, id) if id and takes_data else None
    offer = Offer.of(dataset) if dataset else Offer()
    request: dict[str, Any] = {"template": form} if form in TEMPLATES else {}
    request |= _name(title, offer.name)
    request |= start(form, dataset.id if dataset else None, None, offer)
    if form == "contours" and dataset and is_series(dataset):
        request["method"] = "iform"  # the default method is for separate storms
    request |= _unsigned(dataset.labels if dataset else {})
    parts = sections(form, has_rate=bool(dataset and dataset.events_per_year))
    return visit.fill(
        "form.html",
        form=Form(_stocked(database, owner, parts, request, offer), request, offer),
        dataset=dataset,
        wants_peaks=dataset and is_series(dataset) and form not in _TAKE_A_SERIES,
        **_heading(form),
    )


def from_fit(
    _: Settings, database: Database, owner: str, id: str, visit: Visit, form: str
) -> bytes:
    fit, title = jobs.get(database, owner, id), _about(form).title
    if fit.kind not in FIT_KINDS or fit.status != "successful":
        raise NotFoundError("fit_not_found", "That job is not a dependence fit with a result.")
    offer, sent = Offer.of_fit(fit), json.loads(fit.json("request"))
    first = Offer.of_names(sent.get("given") or offer.roles if fit.kind != "max-stable" else ())
    request = _name(title, offer.name) | start(form, None, id, first)
    request |= _unsigned(fit.labels)
    analysed = _dataset_of(fit)
    has_rate = bool(sent["data"].get("events_per_year") or (analysed and analysed.events_per_year))
    parts = sections(form, has_rate=has_rate, fit_kind=fit.kind)
    filled = Form(_stocked(database, owner, parts, request, offer), request, offer)
    return visit.fill("form.html", form=filled, fit=fit, **_heading(form)).encode()


def change(
    _: Settings, database: Database, owner: str, id: str, visit: Visit, step: str | None
) -> bytes:
    """The form of the job, or of one step of a study."""
    job = jobs.get(database, owner, id)
    sent = json.loads(job.json("request")) | {"name": job.name, "labels": job.labels or None}
    revision: dict[str, Any] = {"job": id, "step": step}
    ran = job
    if step is None:
        form, error = sent.get("template") or job.kind, job.ending.error
    else:
        planned = {each["name"]: each for each in sent.get("steps") or ()}
        if step not in planned:
            raise NotFoundError("step_not_found", f"This job has no step '{step}'.")
        (state,) = (each for each in steps.of_study(database, id) if each.name == step)
        form, sent, error = planned[step]["kind"], planned[step]["request"], state.error
        ran = jobs.get(database, owner, state.job) if state.job else job
    request = _short(form, sent)
    request |= _unsigned(request.pop("labels", None) or {})
    nullable = [f.path for f in fields_of(request_model(form)).values() if None in f.words.values()]
    revision |= {"stored": _without_long_series(sent), "nullable": nullable}
    if step and nullable:
        revision["steps"] = list(planned.values())
    dataset, fit = _sources(ran, request)
    inline = Offer.of_names((sent.get("data") or {}).get("series") or ())
    offer = Offer.of_fit(fit) if fit else Offer.of(dataset) if dataset else inline
    has_rate = bool(dataset and dataset.events_per_year)
    parts = sections(form, has_rate=has_rate, fit_kind=fit.kind if fit else None)
    # Inline series stay; a step is named by its study; and a revision keeps its sensitivity cases.
    absent = {"data.dataset"} if "series" in (sent.get("data") or {}) else set()
    absent |= {"name", "labels"} if step else {"sensitivity"} if form in TEMPLATES else set()
    parts = [replace(p, fields=[f for f in p.fields if f.path not in absent]) for p in parts]
    parts = _stocked(database, owner, parts, request, offer)
    filled = Form(parts, request, offer, revision, error.detail if error else None)
    return visit.fill("form.html", form=filled, job=job, step=step, **_heading(form)).encode()


def _about(form: str) -> Any:
    if (about := TEMPLATES.get(form) or ANALYSES.get(form)) is None:
        raise NotFoundError("not_found", "There is no such analysis or template.")
    return about


def _heading(form: str) -> dict[str, Any]:
    is_template = form in TEMPLATES
    return {
        "about": _about(form),
        "is_template": is_template,
        "kind": STUDIES if is_template else form,
    }


def _name(title: str, source: str) -> dict[str, Any]:
    """So that a search for the analysis, or for the data, finds the job."""
    return {"name": (f"{title}: {source}" if source else title)[:LONGEST_NAME]}


def _unsigned(labels: dict[str, str]) -> dict[str, Any]:
    """Labels are handed on, but whoever checked the last job has not seen the next."""
    kept = unsigned(labels)
    return {"labels": kept} if kept else {}


def _short(form: str, sent: dict[str, Any]) -> dict[str, Any]:
    """The request without what is at its default, and without what a template writes."""
    # A step's request may hold references in place of ids, and is short already.
    with suppress(ValidationError):
        parsed = request_model(form).model_validate_json(json.dumps(sent))
        sent = parsed.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    written = {*FILLED_IN, "sensitivity"} - {"template"} if form in TEMPLATES else set()
    return {key: _without_long_series(value) for key, value in sent.items() if key not in written}


def _without_long_series(value: Any) -> Any:
    """A patch leaves alone what neither side of it has. It can only replace a list whole."""
    if not isinstance(value, dict):
        return value
    if isinstance(value.get("series"), dict) and len(json.dumps(value)) > _LONGEST_INLINE:
        return {key: inner for key, inner in value.items() if key not in _INLINE_VALUES}
    return {key: _without_long_series(inner) for key, inner in value.items()}


def _sources(job: StoredJob, request: dict[str, Any]) -> tuple[Dataset | None, StoredJob | None]:
    """The data that the job analysed, and the dependence fit from which it took them."""
    for id in job.provenance.fits if request.get("fit") else ():
        with suppress(NotFoundError):
            if (fit := jobs.get(job.database, job.owner, id)).kind in FIT_KINDS:
                return _dataset_of(job), fit
    return _dataset_of(job), None


def _dataset_of(job: StoredJob) -> Dataset | None:
    with suppress(NotFoundError):
        for source in job.provenance.lineage[:1]:
            return datasets.get(job.database, job.owner, source.id)
    return None


def _stocked(
    database: Database, owner: str, parts: list[Section], request: dict[str, Any], offer: Offer
) -> list[Section]:
    """With what is stored as choices: the newest, and whatever the request names."""
    newest: dict[Source, list[tuple[str, str]]] = {}

    def stock(each: Field) -> Field:
        if each.path == "data.mask":
            return replace(each, choices=tuple(offer.masks))
        if each.source is None:
            return each
        if each.source not in newest:
            newest[each.source] = stored(database, owner, each.source)
        found: list[tuple[Any, str]] = newest[each.source][:MOST_CHOICES]
        value = _at(request, each.path)
        in_use = [item.get("dataset") for item in value] if isinstance(value, list) else [value]
        known = [id for id, _ in found]
        found = [
            _choice(database, owner, each, id) for id in in_use if id and id not in known
        ] + found
        if each.control == "ticks":
            own = _at(request, "data.dataset")
            found = [({"dataset": id}, words) for id, words in found if id != own or id in in_use]
        return replace(each, choices=tuple(found), cut=len(newest[each.source]) > MOST_CHOICES)

    return [replace(part, fields=[stock(each) for each in part.fields]) for part in parts]


def _choice(database: Database, owner: str, each: Field, id: Any) -> tuple[Any, str]:
    if isinstance(id, dict):
        return id, f"What the step '{id.get('step')}' gives"
    try:
        if each.source == "datasets":
            return dataset_choice(datasets.get(database, owner, id))
        return job_choice(jobs.get(database, owner, id))
    except NotFoundError:
        return id, "Deleted: choose another"


def _at(request: Any, path: str) -> Any:
    for name in path.split("."):
        request = request.get(name) if isinstance(request, dict) else None
    return request
