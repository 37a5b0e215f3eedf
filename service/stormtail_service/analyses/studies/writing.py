"""From a template's answers to its steps, at first and when the study is revised."""

import hashlib
import json
from typing import Any

from stormtail.base.errors import InputError
from stormtail_service.analyses.context import Context
from stormtail_service.analyses.data import StoredData
from stormtail_service.analyses.studies.graph import require_steps
from stormtail_service.analyses.studies.request import ANSWERS, StudyRequest
from stormtail_service.analyses.studies.templates import TEMPLATES
from stormtail_service.analyses.studies.templates.draft import Draft
from stormtail_service.merge_patch import patch_between, patched
from stormtail_service.problems import NotFoundError
from stormtail_service.validation import read_body

_WRITTEN = {"steps", "sensitivity", "left_out", "assumptions", "steps_made_from"}


def with_steps(study: StudyRequest, context: Context) -> StudyRequest:
    if study.template is None:
        return study
    if study.steps is not None:
        if study.steps_made_from != _digest(study, context):
            raise InputError(
                "steps_out_of_date",
                "These `steps` were not made from the template's fields as they now stand. Leave "
                "out `steps` to have them made anew, or leave out `template` and its fields.",
            )
        return study
    draft = Draft.of(study, context)
    TEMPLATES[study.template].write(draft)
    return study.model_copy(
        update={
            "steps": draft.steps,
            "sensitivity": draft.sensitivity if study.sensitivity is None else study.sensitivity,
            "left_out": draft.left_out,
            "assumptions": draft.assumptions,
            "steps_made_from": _digest(study, context),
        }
    )


def _digest(study: StudyRequest, context: Context) -> str:
    """Of the data's content, not their ids, so that it holds in another installation."""
    answers = study.answers()
    records = zip(
        [study.data, *(study.join or ())], [answers["data"], *answers.get("join", ())], strict=True
    )
    for data, written in records:
        if isinstance(data, StoredData):
            written["dataset"] = context.dataset(data).hash
    given = patched({}, answers | {"template": study.template})
    return hashlib.sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()[:16]


def revised(stored: dict[str, Any], patch: dict[str, Any], context: Context) -> dict[str, Any]:
    """The request after a merge patch in which `steps` is a map by name.

    A change to the template's answers is made to the steps as they stand, so that edits stay.
    With `steps` null they are made anew.
    """
    study, patch = _by_name(stored), dict(patch)
    if isinstance(patch.get("steps"), list):
        return dict(patched(stored, patch))
    answered = patched(study, {key: patch[key] for key in patch.keys() & {*ANSWERS, "template"}})
    if answered != study and answered.get("template"):
        study = _following(study, answered, context)
    if isinstance(edits := patch.get("steps"), dict):
        added = {name for name, edit in edits.items() if isinstance(edit, dict) and "kind" in edit}
        require_steps("The patch", edits.keys() - added, study["steps"])
    study = patched(study, patch)
    steps = study.get("steps")
    if not isinstance(steps, dict):
        return dict(patched({key: study[key] for key in study.keys() - _WRITTEN}, patch))
    if "sensitivity" not in study and study.get("template"):
        study["sensitivity"] = _written(study, context)["sensitivity"]
    if patch.get("sensitivity") is None:
        study["sensitivity"] = _for_steps(study.get("sensitivity") or [], steps)
    listed = [{"name": name} | s if isinstance(s, dict) else s for name, s in steps.items()]
    return dict(study | {"steps": listed})


def _following(study: dict[str, Any], answered: dict[str, Any], context: Context) -> dict[str, Any]:
    now = _written(answered, context)
    if answered["template"] != study.get("template"):
        return now
    try:
        then = _written(study, context)
    except NotFoundError:
        lost = "The earlier data are gone, so the steps were made anew, without any edits to them."
        return now | {"assumptions": [*now["assumptions"], {"text": lost, "needs_answer": True}]}
    kept = study["steps"]
    steps = patched(kept, patch_between(then["steps"], now["steps"]))
    # A step that the user took out stays out.
    names = [
        n for n in now["steps"] | steps if n in steps and (n in kept or n not in then["steps"])
    ]
    own = (
        {"sensitivity": study["sensitivity"]} if study["sensitivity"] != then["sensitivity"] else {}
    )
    return now | own | {"steps": {name: steps[name] for name in names}}


def _written(study: dict[str, Any], context: Context) -> dict[str, Any]:
    body = json.dumps({key: value for key, value in study.items() if key not in _WRITTEN}).encode()
    asked = read_body(StudyRequest, body, context.limits.max_json_depth)
    return _by_name(with_steps(asked, context).model_dump(mode="json", by_alias=True))


def _by_name(study: dict[str, Any]) -> dict[str, Any]:
    return study | {"steps": {step["name"]: step for step in study["steps"]}}


def _for_steps(variants: list[dict[str, Any]], steps: dict[str, Any]) -> list[dict[str, Any]]:
    """A step that is taken out takes its part in each variant with it."""
    kept = (
        variant | {"steps": {name: p for name, p in variant["steps"].items() if name in steps}}
        for variant in variants
    )
    return [variant for variant in kept if variant["steps"]]
