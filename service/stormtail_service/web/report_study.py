"""What a study's report holds besides what every report does."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from stormtail_service.analyses.contract import Sheet
from stormtail_service.analyses.studies.request import ANSWERS, StudyRequest
from stormtail_service.analyses.studies.result import (
    DesignValue,
    StudyMove,
    StudyResult,
    StudySensitivity,
    StudyStepResult,
)
from stormtail_service.analyses.studies.templates import TEMPLATES
from stormtail_service.client import readable
from stormtail_service.store.jobs import StoredJob
from stormtail_service.web.curl import in_outline, request_of
from stormtail_service.web.history import History
from stormtail_service.web.report_parts import (
    Draw,
    Exhibits,
    Part,
    names_in,
    references,
    settings_of,
    steps_of,
)
from stormtail_service.web.report_settings import Setting, in_words, value_in_words
from stormtail_service.web.report_warnings import answered

# A step's own report has the rest. An analysis lists its figures and tables by their importance.
_FIGURES_A_STEP, _FIGURES_IN_ALL = 4, 40
_TABLES_A_STEP, _VALUES_A_STEP = 6, 200
# The longest table of a step that gives design values, and of one that leads up to them.
_ROWS_OF_A_RESULT, _ROWS_OF_A_CHECK = 200, 40
_CASES_ACROSS = 7

V = TypeVar("V", DesignValue, StudyMove)


@dataclass(frozen=True)
class Chapter:
    """A main step that has a result."""

    step: StudyStepResult
    part: Part
    exhibits: Exhibits
    settings: list[Setting]
    settings_as: str | None
    """An earlier step. If there is one, `settings` are those that differ from its."""
    paragraphs: list[str]
    """Those of its method that no earlier step has."""
    shares_method_with: list[str]


@dataclass(frozen=True)
class Line:
    """A design value, with what becomes of it in each sensitivity case that bears on it."""

    value: DesignValue
    moves: dict[str, StudyMove]

    @property
    def is_its_own_estimate(self) -> bool:
        return self.value.predictive is not None and self.value.predictive == self.value.level.value

    @property
    def varied(self) -> list[float]:
        return [move.after for move in self.moves.values() if move.after is not None]

    @property
    def span(self) -> str:
        if not self.varied or self.value.to_design_to is None:
            return ""
        found = [*self.varied, self.value.to_design_to]
        return " to ".join(dict.fromkeys(map(readable.number, (min(found), max(found)))))


def study_contents(job: StoredJob, past: History, draw: Draw) -> dict[str, Any]:
    study, steps = Part(job), steps_of(job)
    request: StudyRequest = study.done.request
    result: StudyResult = study.done.result
    main = [part for part in steps if part.variant is None]
    names = names_in(job, past) | dict(_names_of(main))
    settings = {part.step: settings_of(part.job, names) for part in main}
    common = _common(settings.values())
    return {
        "title": TEMPLATES[request.template].title if request.template else "Study",
        "study": study,
        "result": result,
        "lines": _lines(result),
        "moved": _first_of_each_step(result.changes.values if result.changes else ()),
        "confidence": _confidence(main, {value.step for value in result.design_values}),
        "cases": _across(result.sensitivity),
        "exhibits": study.exhibits(draw, sheets=()),
        "answers": _answers(request, names),
        "chapters": list(_chapters(result, main, settings, common, draw)),
        "common": common,
        "checks": {step.name for step in request.steps or () if step.is_check},
        "earlier_settings": {s.id: settings_of(s.job, names) for s in past.steps if s.job},
        "doubts": answered(job, past, main),
        "references": references(part.method for part in main),
        "requests": list(_requests(request_of(job))),
        "words": lambda value: value_in_words(value, names),
        "percent": _percent,
    }


def _names_of(main: Sequence[Part]) -> Iterator[tuple[str, str]]:
    for part in main:
        yield part.job.id, f"the step '{part.step}'"
        for output in ("dataset", "series"):
            if isinstance(made := getattr(part.done.result, output, None), str):
                yield made, f"the {output} made by '{part.step}'"


def _answers(request: StudyRequest, names: Mapping[str, str]) -> list[Setting]:
    """What the template was told. What it made of the rest is in each step's settings."""
    given = {name for name in ANSWERS if getattr(request, name) is not None}
    return in_words(request, names, StudyRequest.model_fields.keys() - given)


def _chapters(
    result: StudyResult,
    main: Sequence[Part],
    settings: Mapping[str | None, list[Setting]],
    common: Sequence[Setting],
    draw: Draw,
) -> Iterator[Chapter]:
    told = {step.name: step for step in result.steps}
    most = min(_FIGURES_A_STEP, max(_FIGURES_IN_ALL // max(len(main), 1), 1))
    designing = {value.step for value in result.design_values}
    first_said: dict[str, str] = {}
    for part in main:
        step = told[part.step or ""]
        rows = _ROWS_OF_A_RESULT if step.name in designing else _ROWS_OF_A_CHECK
        said = {text: first_said.setdefault(text, step.name) for text in part.method.paragraphs}
        yield Chapter(
            step,
            part,
            part.exhibits(draw, part.figures[:most], _key_tables(part, rows)),
            *_briefly(step.name, settings, common),
            [text for text, where in said.items() if where == step.name],
            [where for where in dict.fromkeys(said.values()) if where != step.name],
        )


def _common(settings: Iterable[list[Setting]]) -> list[Setting]:
    """The seed and the level of the intervals, if the steps agree on them."""
    every = list(itertools.chain(*settings))
    found = ({row for row in every if row.name == name} for name in ("Confidence", "Seed"))
    return [rows.pop() for rows in found if len(rows) == 1]


def _briefly(
    step: str, settings: Mapping[str | None, list[Setting]], common: Sequence[Setting]
) -> tuple[list[Setting], str | None]:
    """A step's settings, without what has been said of those before it."""
    own, said = [row for row in settings[step] if row not in common], set[tuple[str, str]]()
    for earlier, rows in itertools.takewhile(lambda each: each[0] != step, settings.items()):
        if {row.name for row in rows} == {row.name for row in settings[step]}:
            return [row for row in own if row not in rows], earlier
        said |= {(row.name, row.meaning) for row in rows}
    repeated = [row for row in own if row.is_stated and (row.name, row.meaning) in said]
    return [replace(row, meaning="") if row in repeated else row for row in own], None


def _key_tables(part: Part, most_rows: int) -> list[Sheet]:
    listed = (sheet for sheet in part.sheets if sheet.in_report)
    short = (sheet for sheet in listed if sum(1 for _ in sheet.rows()) <= most_rows)
    return list(itertools.islice(short, _TABLES_A_STEP))


def _lines(result: StudyResult) -> list[Line]:
    moves: dict[object, dict[str, StudyMove]] = {}
    for case in result.sensitivity:
        for move in case.values:
            moves.setdefault((move.step, move.quantity, move.period), {})[case.name] = move
    return [
        Line(value, moves.get((value.step, value.quantity, value.period), {}))
        for value in _first_of_each_step(result.design_values)
    ]


def _first_of_each_step(values: Iterable[V]) -> list[V]:
    by_step: dict[str, list[V]] = {}
    for value in values:
        by_step.setdefault(value.step, []).append(value)
    return [value for own in by_step.values() for value in own[:_VALUES_A_STEP]]


def _confidence(main: Sequence[Part], steps: set[str]) -> dict[str, str]:
    """The level of each step's intervals."""
    levels = {part.step or "": getattr(part.done.request, "confidence", 0.95) for part in main}
    return {step: f"{100 * level:g}%" for step, level in levels.items() if step in steps}


def _across(cases: Sequence[StudySensitivity]) -> list[Sequence[StudySensitivity]]:
    return [cases[start : start + _CASES_ACROSS] for start in range(0, len(cases), _CASES_ACROSS)]


def _percent(move: StudyMove) -> str:
    return "" if move.percent is None else f"{move.percent:+z.1f}%".replace("-", "−")


def _requests(request: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The study's request in pieces, each with its heading."""
    if "template" in request:
        asked = {key: request[key] for key in request if key in {*ANSWERS, "template", "seed"}}
        yield "The template's fields", in_outline(asked)
    elif request["seed"]:
        yield "The seed of each step that has none", in_outline({"seed": request["seed"]})
    for step in request["steps"]:
        yield f"Step '{step['name']}': POST /v1/{step['kind']}", in_outline(step["request"])
    for case in request.get("sensitivity") or ():
        yield f"Case '{case['name']}': a patch on each of these steps", in_outline(case["steps"])
