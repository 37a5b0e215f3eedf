"""Check a whole study before any of it runs, on sketches of what its steps will make."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic_core import to_json

from stormtail.base.errors import InputError
from stormtail.base.wording import series_of
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.contract import Analysis, Request
from stormtail_service.analyses.data import Data, StoredData
from stormtail_service.analyses.studies.graph import JOB, Node, Reference, in_order, with_references
from stormtail_service.analyses.studies.sketches import OUTPUTS, sketch
from stormtail_service.store.documents import STUDIES, Dataset
from stormtail_service.store.jobs import StoredJob
from stormtail_service.validation import read_body

Analyses = Mapping[str, Analysis[Any, Any]]

# How many storms a step will find is not known. A refusal that is the same for few and for many
# does not depend on it.
_FEW, _MANY = {"rows": 301, "events_per_year": 7.0}, {"rows": 9001, "events_per_year": 300.0}


class _UnknownYetError(Exception):
    """The check needs what only running an earlier step will tell."""


@dataclass(frozen=True)
class _PlannedFit:
    """As much of a stored job as there is before it runs."""

    id: str
    kind: str
    request: Request | None
    status = "successful"

    def request_as(self, model: type[Request]) -> Request:
        if self.request is None:
            raise _UnknownYetError
        return model.model_validate_json(self.request.model_dump_json(by_alias=True))

    def __getattr__(self, name: str) -> Any:
        raise _UnknownYetError


@dataclass
class _Planning(Context):
    planned: Mapping[str, Any] = field(default_factory=dict)

    def dataset(self, data: Data) -> Dataset:
        if isinstance(data, StoredData) and data.dataset in self.planned:
            if self.planned[data.dataset] is None:
                raise _UnknownYetError
            self.sources[data.dataset] = self.planned[data.dataset]
        return super().dataset(data)

    def fit(self, job: str, *kinds: str) -> StoredJob:
        if job in self.planned:
            self.fits[job] = self.planned[job]
        return super().fit(job, *kinds)


def check(nodes: list[Node], analyses: Analyses, context: Context) -> None:
    """It leaves in `context` the stored datasets and fits that the steps need."""
    ordered, ids = in_order(nodes), dict[Reference, str]()
    kinds = {node.name: node.step.kind for node in nodes}

    def stand_in(reference: Reference) -> str:
        outputs = OUTPUTS.get(kinds[reference.step], ())
        if reference.output not in (JOB, *outputs):
            has = f"only {series_of(outputs)}" if outputs else "none"
            raise InputError(
                "bad_reference",
                f"It takes the {reference.output[:80]} of '{reference.step}', a "
                f"{kinds[reference.step]} step, which makes {has}.",
            )
        return ids.setdefault(reference, f"'{reference.step[:40]}' #{len(ids)}")

    requests, offered = {}, [kind for kind in analyses if kind != STUDIES]
    for node in ordered:
        try:
            if node.step.kind not in offered:
                raise InputError(
                    "unknown_kind", f"Its `kind` must be one of: {', '.join(offered)}."
                )
            body = to_json(with_references(node.request, stand_in))
            model = analyses[node.step.kind].request
            requests[node.name] = read_body(model, body, context.limits.max_json_depth)
        except InputError as error:
            raise _of_step(node, error) from None

    worlds: list[tuple[dict[str, Any], dict[str, Any]]] = [(_FEW, {}), (_MANY, {})]
    for node in ordered:
        errors = []
        for events, planned in worlds:
            own = _Planning(context.database, context.owner, context.limits, planned=planned)
            prepared, made = None, {}
            try:
                request = requests[node.name].model_copy(deep=bool(node.needs))
                context.limits.check("resamples", getattr(request, "bootstrap", None))
                prepared = analyses[node.step.kind].prepare(request, own)
                made = sketch(prepared, own, events)
            except InputError as error:
                errors.append(error)
            except _UnknownYetError:
                pass
            for reference, id in ids.items():
                if reference.step == node.name:
                    fit = _PlannedFit(id, node.step.kind, prepared)
                    planned[id] = fit if reference.output == JOB else made.get(reference.output)
            _keep_what_is_stored(own, context)
        if len(errors) == len(worlds) and len({error.message for error in errors}) == 1:
            raise _of_step(node, errors[0], ids)


def _keep_what_is_stored(own: _Planning, context: Context) -> None:
    for key, dataset in own.sources.items():
        if key not in own.planned:
            context.sources[f"inline {dataset.hash}" if dataset.id == "inline" else key] = dataset
    context.fits |= {id: job for id, job in own.fits.items() if id not in own.planned}


def _of_step(node: Node, error: InputError, ids: Mapping[Reference, str] = {}) -> InputError:
    message = error.message
    for reference, id in reversed(list(ids.items())):
        message = message.replace(id, f"'{reference.step}'")
    return type(error)(error.code, f"Step '{node.name}': {message}")
